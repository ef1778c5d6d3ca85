import type { Fields } from './text.js';

export type MemberKind =
  'literal' | 'string' | 'number' | 'bigint' | 'boolean' | 'null' | 'date' | 'file' | 'array' | 'object';

/** One member of a union, with what tells a value of it from the others at a glance. */
export interface Member<Use = (...given: never) => unknown> {
  /** Its validator or its serialiser. */
  readonly use: Use;
  readonly kind: MemberKind;
  /** What the union's tag may be. Without it, anything. */
  readonly tags?: readonly unknown[];
  /** The keys that it must have, and that some other member need not. */
  readonly needs?: readonly string[];
  /** The other keys that it declares. Without it, it may keep any. */
  readonly takes?: readonly string[];
}

/** The kinds of member that each kind of JSON value may be. */
const KINDS: Record<string, readonly MemberKind[]> = {
  string: ['literal', 'bigint', 'date', 'string'],
  number: ['literal', 'number', 'bigint'],
  boolean: ['literal', 'boolean'],
  null: ['null'],
  array: ['array'],
  object: ['object'],
};

function hasAll(fields: Fields, keys: readonly string[] | undefined): boolean {
  if (keys !== undefined) for (const key of keys) if (fields[key] === undefined) return false;
  return true;
}

/** From this many members on, an object's keys are listed once: looking up one that it lacks is slow. */
const MANY = 8;

/** The members of a union, sorted once so that a value is tried only against those that it could be. */
export class Union {
  /** @internal */
  readonly members: readonly Member[];

  readonly #tag: string | undefined;
  readonly #byKind = new Map<string, readonly Member[]>();
  readonly #byTag = new Map<unknown, readonly Member[]>();

  /** `tag` is the property whose literal value says most about which member an object is. */
  constructor(members: readonly Member[], tag?: string) {
    this.members = members;
    this.#tag = tag;
    for (const [name, kinds] of Object.entries(KINDS)) {
      this.#byKind.set(
        name,
        members.filter(({ kind }) => kinds.includes(kind)),
      );
    }
    for (const value of new Set(members.flatMap(({ tags = [] }) => tags))) {
      this.#byTag.set(
        value,
        members.filter(({ kind, tags }) => kind === 'object' && (tags?.includes(value) ?? true)),
      );
    }
  }

  /** @internal Those of a value's kind, and of its tag if that is a known one. */
  alike(value: unknown): readonly Member[] {
    const kind = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    const tagged = kind === 'object' && this.#tag !== undefined && this.#byTag.get((value as Fields)[this.#tag]);
    return tagged || (this.#byKind.get(kind) ?? []);
  }

  /** @internal Those of some members whose keys a value has. */
  complete<Use>(members: readonly Member<Use>[], value: unknown): readonly Member<Use>[] {
    return members.filter(({ needs }) => hasAll(value as Fields, needs));
  }

  /** @internal As `complete`, for a value from JSON, whose keys are all its own. */
  completeInJson<Use>(members: readonly Member<Use>[], value: unknown): readonly Member<Use>[] {
    if (members.length < MANY || members[0]?.kind !== 'object') return this.complete(members, value);
    const present = new Set(Object.keys(value as Fields));
    const isPresent = (key: string): boolean => present.has(key);
    return members.filter(({ needs }) => needs === undefined || needs.every(isPresent));
  }
}
