import type { Direction, Scalar } from '../change.js';
import { isRequired } from './context.js';
import { shapesOf, valuesOf } from './expand.js';
import type { Shape } from './shape.js';

/** Tags are at the top of an object, or just below. Looking no further also ends recursion. */
const MAX_TAG_DEPTH = 2;

/** Whether it is certain that no value has both shapes. */
export function areDisjoint(a: Shape, b: Shape, direction: Direction | undefined, depth = 0): boolean {
  if (a.type !== b.type || a.lower.value > b.upper.value || b.lower.value > a.upper.value) return true;
  if (a.values !== undefined) return ![...a.values].some((value) => b.admits(value));
  if (b.values !== undefined) return ![...b.values].some((value) => a.admits(value));
  if (a.type !== 'object' || depth === MAX_TAG_DEPTH) return false;
  const differsIn = (owner: Shape, name: string): boolean => {
    const others = shapesOf(b.field(name));
    const isApart = (own: Shape): boolean => others.every((other) => areDisjoint(own, other, direction, depth + 1));
    return isRequired(owner, name, direction) && shapesOf(a.field(name)).every(isApart);
  };
  return (
    [...a.required].some((name) => differsIn(a, name)) ||
    [...b.required].some((name) => !a.required.has(name) && differsIn(b, name))
  );
}

export interface Tag {
  readonly name: string;
  readonly values: readonly Scalar[];
}

/** A required field of an object by whose value some members of a union differ. */
export function tagOf(shape: Shape, members: readonly Shape[]): Tag | undefined {
  if (shape.type !== 'object' || members.length < 2) return undefined;
  for (const name of shape.required) {
    const values = valuesOf(shape.field(name));
    if (values === undefined) continue;
    const theirs = members.map((member) => valuesOf(member.field(name))?.join());
    if (!theirs.includes(undefined) && new Set(theirs).size > 1) return { name, values };
  }
  return undefined;
}

/** The members, first the one whose fields are most like those of a shape. */
export function byLikeness(shape: Shape, members: readonly Shape[]): Shape[] {
  const likeness = (member: Shape): number => {
    const shared = [...member.names].filter((name) => shape.names.has(name)).length;
    return shared / (member.names.size + shape.names.size - shared || 1);
  };
  return members
    .map((member) => ({ member, score: likeness(member) }))
    .sort((a, b) => b.score - a.score)
    .map(({ member }) => member);
}
