// What a member of a union would drop of a JSON object, as far as its keys tell.
import type { Fields } from './text.js';
import type { Member } from './union.js';

export type Keys = Pick<Member, 'needs' | 'takes'>;

/** How many values an object or an array holds, at any depth. */
export function sizeOf(value: object): number {
  let size = 0;
  if (Array.isArray(value)) for (const item of value) size += weightOf(item);
  else for (const key in value) size += weightOf((value as Fields)[key]);
  return size;
}

function weightOf(value: unknown): number {
  return typeof value === 'object' && value !== null ? 1 + sizeOf(value) : 1;
}

function drops({ needs, takes }: Keys, key: string): boolean {
  return takes !== undefined && !takes.includes(key) && !needs?.includes(key);
}

/** The member that declares most of an object's keys, unless all declare as many. */
export function likeliest<Candidate extends Keys>(members: readonly Candidate[], value: Fields): Candidate | undefined {
  const counts = members.map((member) => {
    let count = 0;
    for (const key in value) if (drops(member, key)) count++;
    return count;
  });
  const least = Math.min(...counts);
  return counts.some((count) => count > least) ? members[counts.indexOf(least)] : undefined;
}

export function dropsMoreThan(limit: number, member: Keys, value: Fields): boolean {
  let lost = 0;
  for (const key in value) {
    if (!drops(member, key)) continue;
    lost += lost === limit ? 1 : weightOf(value[key]);
    if (lost > limit) return true;
  }
  return false;
}
