import type { Scalar } from '../change.js';

export const TYPES = ['object', 'array', 'string', 'number', 'boolean', 'null'] as const;
export type Type = (typeof TYPES)[number];

export interface Bound {
  readonly value: number;
  readonly isExclusive: boolean;
}

/** An `anyOf` or a `oneOf`. */
export interface Choice {
  readonly members: readonly Schema[];
  readonly isExclusive?: boolean;
  /** The discriminator, and for each member the values of it that select the member. */
  readonly tag?: { readonly name: string; readonly values: readonly (readonly string[])[] } | undefined;
}

/** A keyword that is not reasoned about: it is safe only if it stays the same. */
export interface Opaque {
  readonly keyword: string;
  readonly appliesTo: Type | undefined;
  readonly data: string;
  readonly schemas: readonly Schema[];
}

/** What a schema demands by itself. */
export interface Rules {
  readonly types?: readonly Type[];
  readonly values?: ReadonlySet<Scalar>;
  /** On a number's value, or on the size of anything else. */
  readonly lower?: Partial<Record<Type, readonly Bound[]>>;
  readonly upper?: Partial<Record<Type, readonly Bound[]>>;
  /** An integer is a multiple of 1. */
  readonly multiples?: readonly number[];
  readonly formats?: readonly string[];
  readonly pattern?: string;
  readonly prefixItems?: readonly Schema[];
  readonly items?: Schema;
  readonly uniqueItems?: boolean;
  readonly properties?: ReadonlyMap<string, Schema>;
  readonly required?: readonly string[];
  readonly patternProperties?: ReadonlyMap<string, Schema>;
  readonly additionalProperties?: Schema;
  readonly propertyNames?: Schema;
  /** What a value must not fit. */
  readonly excluded?: readonly Schema[];
  readonly opaque?: readonly Opaque[];
}

/** A JSON Schema with its references resolved, so it may hold itself. */
export interface Schema {
  readonly id: number;
  rules?: Rules | undefined;
  /** `$ref` and `allOf`. */
  all?: readonly Schema[];
  choices?: readonly Choice[];
  /** As canonical JSON. */
  default?: string | undefined;
  readOnly?: boolean | undefined;
  writeOnly?: boolean | undefined;
  /** Fails, saying where the schema is written. */
  fail?: (problem: string) => never;
}

let count = 0;

export function newSchema(content: Omit<Schema, 'id'> = {}): Schema {
  return { id: count++, ...content };
}

export const ANYTHING = newSchema();
export const NOTHING = newSchema({ rules: { types: [] } });
export const TEXT = newSchema({ rules: { types: ['string'] } });

const conjunctions = new WeakMap<Schema, Map<string, Schema>>();

/** The same schemas always give the same object, which is what ends a walk through recursive ones. */
export function allOf(schemas: readonly Schema[]): Schema {
  const all = [...new Set(schemas)].filter((schema) => schema !== ANYTHING).sort((a, b) => a.id - b.id);
  const newest = all.at(-1) ?? ANYTHING;
  if (all.length < 2) return newest;
  const known = conjunctions.get(newest) ?? new Map<string, Schema>();
  const key = all.map(({ id }) => id).join();
  const conjunction = known.get(key) ?? newSchema({ all });
  conjunctions.set(newest, known.set(key, conjunction));
  return conjunction;
}

const annotations = new WeakMap<Schema, Annotations>();
type Annotations = Pick<Schema, 'default' | 'readOnly' | 'writeOnly'>;

/** A schema's own annotations, or else those of what it is made of. */
export function annotationsOf(schema: Schema): Annotations {
  const known = annotations.get(schema);
  if (known !== undefined) return known;
  annotations.set(schema, schema);
  const all = (schema.all ?? []).map(annotationsOf);
  const choices = (schema.choices ?? []).map(({ members }) => members.map(annotationsOf));
  const defaults = new Set([...all, ...choices.flat()].flatMap((part) => part.default ?? []));
  const has = (flag: 'readOnly' | 'writeOnly'): boolean =>
    [schema, ...all].some((part) => part[flag]) ||
    choices.some((members) => members.length > 0 && members.every((member) => member[flag]));
  const found = {
    default: schema.default ?? ([...defaults].sort().join(' or ') || undefined),
    readOnly: has('readOnly'),
    writeOnly: has('writeOnly'),
  };
  annotations.set(schema, found);
  return found;
}
