import type { Position } from '../diagnostics/diagnostics.js';
import { groupBy } from '../text.js';

export type Literal = string | number | boolean;

/** Formats that only the options of routes.yaml may have. */
export const OPTION_FORMATS = ['size', 'duration'];

/** What `@provide` can ask for: the OpenAPI document, a name for the factory's place, or the guarded paths below it. */
export const PROVISIONS = ['openapi', 'name', 'guarded'] as const;
export type Provision = (typeof PROVISIONS)[number];

/** Constraints from JSDoc tags, under JSON Schema's names. */
export interface Rules {
  readonly minLength?: number;
  readonly maxLength?: number;
  /** All must match. */
  readonly patterns?: readonly string[];
  readonly format?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly integer?: boolean;
  readonly minItems?: number;
  readonly maxItems?: number;
  /** `@exp`: seconds since 1970, in the future. */
  readonly exp?: boolean;
}

/**
 * A TypeScript type, reduced to what can be checked at run time. Validators, serialisers, OpenAPI, the client and
 * the options of routes.yaml all read this one model. `nominal` marks enums and brands, which no literal fits.
 */
export type TypeModel =
  | { readonly kind: 'unknown' | 'null' | 'boolean' | 'date' | 'file' }
  | { readonly kind: 'string' | 'number'; readonly rules: Rules; readonly nominal?: boolean }
  | { readonly kind: 'literal'; readonly value: Literal; readonly nominal?: boolean }
  | { readonly kind: 'array'; readonly item: TypeModel; readonly rules: Rules }
  | {
      readonly kind: 'tuple';
      readonly items: readonly TypeModel[];
      readonly required: number;
      readonly rest?: TypeModel;
    }
  | { readonly kind: 'union'; readonly members: readonly TypeModel[] }
  | ObjectModel
  | { readonly kind: 'ref'; readonly definition: Definition }
  /** An instance with a `toJSON` method. It can go out, but not come in. */
  | { readonly kind: 'toJSON'; readonly name: string; readonly result: TypeModel }
  | { readonly kind: 'function'; readonly text: string }
  /** `reason` completes "... has a type that". */
  | { readonly kind: 'unusable'; readonly reason: string; readonly isAny?: boolean };

export interface ObjectModel {
  readonly kind: 'object';
  readonly properties: readonly Property[];
  /** An index signature: what other keys hold, and a pattern that they match. */
  readonly extra?: { readonly value: TypeModel; readonly keyPattern: string | undefined } | undefined;
  /** A method or a private member, for want of which plain data cannot be this type. */
  readonly behaviour?: string | undefined;
}

export interface Property {
  readonly name: string;
  readonly type: TypeModel;
  readonly optional: boolean;
  readonly at: Position | undefined;
  readonly description: string | undefined;
  readonly deprecated: boolean;
  /** From `@default`, as JSON. */
  readonly defaultValue?: unknown;
  /** From `@peer`: the packages that must be installed for this option to be given. */
  readonly peers?: readonly string[];
  /** From `@provide`: what the compiler passes if this option is not given. */
  readonly provision?: Provision | undefined;
  /** The first tag on it that only claims may have. */
  readonly claimTag?: { readonly name: string; readonly at: Position } | undefined;
}

/** A type that is written out once and referred to: every object with properties, and all that is named or recursive. */
export interface Definition {
  /** Its own name, if it has one. Not yet unique. */
  name: string | undefined;
  /** The file that declares it. */
  module: string | undefined;
  description: string | undefined;
  type: TypeModel;
}

export function resolved(type: TypeModel): TypeModel {
  return type.kind === 'ref' ? resolved(type.definition.type) : type;
}

/** What a value of the type may be, with nested unions flattened. References to other kinds of type are kept. */
export function alternativesOf(type: TypeModel): TypeModel[] {
  const target = resolved(type);
  return target.kind === 'union' ? target.members.flatMap(alternativesOf) : [type];
}

/** The properties of an object. Of a union of objects: each one's, optional unless all of them have it. */
export function propertiesOf(type: TypeModel): Property[] {
  const objects = alternativesOf(type)
    .map(resolved)
    .filter((choice) => choice.kind === 'object');
  const byName = groupBy(
    objects.flatMap(({ properties }) => properties),
    ({ name }) => name,
  );
  return [...byName.values()].map((namesakes) => {
    const first = namesakes[0] as Property;
    if (objects.length === 1) return first;
    const optional = namesakes.length < objects.length || namesakes.some((property) => property.optional);
    return { ...first, optional, type: { kind: 'union', members: namesakes.map((property) => property.type) } };
  });
}

/** The types directly inside one, each with the key that leads to it. */
export function partsOf(type: TypeModel): { key: string; type: TypeModel; property?: Property }[] {
  switch (type.kind) {
    case 'array':
      return [{ key: '[]', type: type.item }];
    case 'tuple':
      return [...type.items, ...(type.rest ? [type.rest] : [])].map((item, index) => ({
        key: `[${index}]`,
        type: item,
      }));
    case 'union':
      return type.members.map((member) => ({ key: '', type: member }));
    case 'object':
      return [
        ...type.properties.map((property) => ({ key: `.${property.name}`, type: property.type, property })),
        ...(type.extra ? [{ key: '[key]', type: type.extra.value }] : []),
      ];
    case 'ref':
      return [{ key: '', type: type.definition.type }];
    case 'toJSON':
      return [{ key: '', type: type.result }];
    default:
      return [];
  }
}

/** Whether a type, or any that it holds at any depth, passes a test. */
export function contains(type: TypeModel, test: (type: TypeModel) => boolean, seen = new Set<TypeModel>()): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  return test(type) || partsOf(type).some((part) => contains(part.type, test, seen));
}

/** A type in the words of an error message. */
export function describeType(type: TypeModel): string {
  const words = alternativesOf(type).map(resolved).map(describeOne);
  const distinct = [...new Set(words)];
  const shown = distinct.length > 12 ? [...distinct.slice(0, 11), `one of ${distinct.length - 11} more`] : distinct;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}`;
}

function describeOne(type: TypeModel): string {
  switch (type.kind) {
    case 'literal':
      return JSON.stringify(type.value);
    case 'null':
      return 'null';
    case 'number':
      return type.rules.integer ? 'an integer' : 'a number';
    case 'date':
      return 'a date and time';
    case 'array':
    case 'tuple':
      return 'an array';
    case 'string':
    case 'boolean':
    case 'file':
    case 'function':
      return `a ${type.kind}`;
    default:
      return 'an object';
  }
}
