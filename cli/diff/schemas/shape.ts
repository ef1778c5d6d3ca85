import type { Scalar } from '../change.js';
import { matches } from './patterns.js';
import { allOf, type Bound, type Opaque, type Rules, type Schema, type Type } from './schema.js';

/** A range of integers up to this long is compared value by value, so that it can equal an enum. */
const MAX_LISTED_INTEGERS = 64;

const WIDER_FORMATS = new Map([
  ['int32', ['int64']],
  ['float', ['double']],
  ['uri', ['uri-reference', 'iri', 'iri-reference']],
  ['email', ['idn-email']],
  ['hostname', ['idn-hostname']],
]);

export function typeOfValue(value: Scalar): Type {
  return value === null ? 'null' : (typeof value as Type);
}

/** Whether a bound leaves out all that another does. `sign` is 1 for lower bounds and -1 for upper ones. */
export function isAsTight(bound: Bound, other: Bound, sign: 1 | -1): boolean {
  if (bound.value === other.value) return bound.isExclusive || !other.isExclusive;
  return bound.value * sign > other.value * sign;
}

let count = 0;

/** The values of one type that obey all of some rules. A schema is a union of shapes. */
export class Shape {
  readonly id = count++;
  readonly type: Type;
  readonly rules: readonly Rules[];
  /** Of a number's value, or of the size of anything else. */
  readonly lower: Bound;
  readonly upper: Bound;
  /** All its values, if they are few. */
  readonly values: ReadonlySet<Scalar> | undefined;
  #names: ReadonlySet<string> | undefined;
  #required: ReadonlySet<string> | undefined;

  constructor(type: Type, rules: readonly Rules[]) {
    this.type = type;
    this.rules = rules;
    this.lower = this.#tightest('lower', 1);
    this.upper = this.#tightest('upper', -1);
    const listed = this.#listed();
    this.values = listed && new Set(listed.filter((value) => typeOfValue(value) === type && this.#obeys(value)));
  }

  get isEmpty(): boolean {
    return this.values?.size === 0 || this.lower.value > this.upper.value;
  }

  get multiples(): number[] {
    return this.type === 'number' ? this.rules.flatMap(({ multiples }) => multiples ?? []) : [];
  }

  get isInteger(): boolean {
    return this.multiples.some(Number.isInteger);
  }

  get patterns(): string[] {
    return this.type === 'string' ? [...new Set(this.rules.flatMap(({ pattern }) => pattern ?? []))] : [];
  }

  get formats(): string[] {
    const formats = new Set(this.rules.flatMap((rules) => rules.formats ?? []));
    const isNumeric = (format: string): boolean => /^(u?int\d+|float|double|decimal)$/.test(format);
    return [...formats].filter((format) => this.type === 'string' || (this.type === 'number' && isNumeric(format)));
  }

  get excluded(): Schema[] {
    return this.rules.flatMap(({ excluded }) => excluded ?? []);
  }

  get opaque(): Opaque[] {
    return this.rules
      .flatMap(({ opaque }) => opaque ?? [])
      .filter(({ appliesTo = this.type }) => appliesTo === this.type);
  }

  get prefixLength(): number {
    return Math.max(0, ...this.rules.map(({ prefixItems = [] }) => prefixItems.length));
  }

  get required(): ReadonlySet<string> {
    this.#required ??= new Set(this.rules.flatMap(({ required }) => required ?? []));
    return this.#required;
  }

  /** The fields that it names. */
  get names(): ReadonlySet<string> {
    this.#names ??= new Set([
      ...this.rules.flatMap(({ properties }) => [...(properties?.keys() ?? [])]),
      ...this.required,
    ]);
    return this.#names;
  }

  get keyPatterns(): string[] {
    return this.rules.flatMap(({ patternProperties }) => [...(patternProperties?.keys() ?? [])]);
  }

  /** It stands for `unknown`, whose fields all travel though none is declared. */
  get isFree(): boolean {
    return this.rules.every(({ types, properties }) => types === undefined && properties === undefined);
  }

  hasFormat(format: string): boolean {
    return this.formats.some((own) => own === format || WIDER_FORMATS.get(own)?.includes(format));
  }

  /** Formats, exclusions and opaque keywords aside. */
  admits(value: Scalar): boolean {
    return this.values?.has(value) ?? (typeOfValue(value) === this.type && this.#obeys(value));
  }

  item(index: number): Schema {
    return allOf(this.rules.flatMap(({ prefixItems, items }) => prefixItems?.[index] ?? items ?? []));
  }

  /** What is declared for a field: by its name, by a pattern that it matches, or for all the rest. */
  declared(name: string | undefined, isMatch: (pattern: string) => boolean): Schema[] {
    return this.rules.flatMap(({ properties, patternProperties, additionalProperties }) => {
      const named = name === undefined ? undefined : properties?.get(name);
      const matched = [...(patternProperties ?? [])].flatMap(([pattern, schema]) => (isMatch(pattern) ? [schema] : []));
      if (named !== undefined) return [named, ...matched];
      return matched.length > 0 ? matched : (additionalProperties ?? []);
    });
  }

  declaredFor(name: string): Schema[] {
    return this.declared(name, (pattern) => matches(pattern, name));
  }

  field(name: string): Schema {
    return allOf(this.declaredFor(name));
  }

  with(rules: Rules): Shape {
    return new Shape(this.type, [...this.rules, rules]);
  }

  #tightest(end: 'lower' | 'upper', sign: 1 | -1): Bound {
    const isSize = this.type !== 'number';
    let tightest: Bound = { value: isSize && sign === 1 ? 0 : -sign * Infinity, isExclusive: false };
    for (const bound of this.rules.flatMap((rules) => rules[end]?.[this.type] ?? [])) {
      if (isAsTight(bound, tightest, sign)) tightest = bound;
    }
    if (!this.isInteger || Math.abs(tightest.value) > Number.MAX_SAFE_INTEGER) return tightest;
    const inward = tightest.value * sign;
    return { value: sign * (tightest.isExclusive ? Math.floor(inward) + 1 : Math.ceil(inward)), isExclusive: false };
  }

  #listed(): Scalar[] | undefined {
    const listed = this.rules.find(({ values }) => values !== undefined)?.values;
    if (listed !== undefined) return [...listed];
    if (this.type === 'null') return [null];
    if (this.type === 'boolean') return [true, false];
    const length = this.upper.value - this.lower.value + 1;
    if (!this.isInteger || !(length <= MAX_LISTED_INTEGERS)) return undefined;
    return Array.from({ length }, (_, index) => this.lower.value + index);
  }

  #obeys(value: Scalar): boolean {
    if (this.rules.some(({ values }) => values?.has(value) === false)) return false;
    if (typeof value !== 'string' && typeof value !== 'number') return true;
    const point = { value: typeof value === 'string' ? [...value].length : value, isExclusive: false };
    if (!isAsTight(point, this.lower, 1) || !isAsTight(point, this.upper, -1)) return false;
    return typeof value === 'string'
      ? this.patterns.every((pattern) => matches(pattern, value))
      : this.multiples.every((step) => isMultiple(value, step));
  }
}

/** Allows for rounding, as 0.3 / 0.1 is not quite 3. */
export function isMultiple(value: number, step: number): boolean {
  if (Number.isInteger(step)) return value % step === 0;
  const quotient = value / step;
  return Math.abs(quotient - Math.round(quotient)) <= 4 * Number.EPSILON * Math.abs(quotient);
}
