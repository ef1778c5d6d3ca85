import { formatPath, HttpError, type InputIssue, MAX_ISSUES, ValidationError } from '../core/errors.js';
import { MAX_DEPTH, parseJson } from '../core/parse.js';
import { FORMATS, isDateTime } from './formats.js';
import { type Fields, isFields, numberedItems, textToBoolean, textToDateTime, textToNumber } from './text.js';

/** Where a value stands in its parent; nothing for the whole input. */
export type Key = string | number | undefined;

/** A generated function. It gives a clean copy of the value, which counts only if `check` heard of no fault. */
export type Validator = (value: unknown, key: Key, check: Check) => unknown;

/** JSON is never converted. Text is, by the declared type alone; in a form, an empty field is also one left out. */
export type Notation = 'json' | 'text' | 'form';

interface Issue {
  readonly keys: readonly (string | number)[];
  readonly message: string;
  /** The value is of another kind altogether, rather than a flawed one of the right kind. */
  readonly isOtherKind: boolean;
}

interface Attempt {
  readonly output: unknown;
  readonly issues: readonly Issue[] | undefined;
}

/** How much of the input made it into the output. */
function keptOf(input: unknown, output: unknown): number {
  if (typeof input !== 'object' || input === null || typeof output !== 'object' || output === null) return 0;
  let kept = 0;
  for (const [key, value] of Object.entries(input)) {
    if (Object.hasOwn(output, key)) kept += 1 + keptOf(value, (output as Fields)[key]);
  }
  return kept;
}

/** What generated validators stand on: one test for each kind of value, and the faults so far with their paths. */
export class Check {
  /** @internal */
  issues: Issue[] | undefined = undefined;
  /** @internal */
  hasExpired = false;

  readonly #notation: Notation;
  readonly #leeway: number;
  readonly #keys: Key[] = [];
  /** Inside a list that a lone text field stood for, which must not stand for one again. */
  #wrappedAt = -1;
  #attempts: Map<Validator, Map<unknown, Attempt>> | undefined;

  /** @internal */
  constructor(notation: Notation, leeway = 0) {
    this.#notation = notation;
    this.#leeway = leeway;
  }

  /** For `@exp`: whether a time, in seconds since 1970, has come. */
  isPast(seconds: number): boolean {
    const isPast = seconds + this.#leeway <= Date.now() / 1000;
    this.hasExpired ||= isPast;
    return isPast;
  }

  /** Notes a fault. The message never holds the value. */
  fail(key: Key, message: string, isOtherKind = false): undefined {
    this.issues ??= [];
    if (this.issues.length < MAX_ISSUES) {
      this.issues.push({ keys: [...this.#keys, key].filter((part) => part !== undefined), message, isOtherKind });
    }
    return undefined;
  }

  #expected(value: unknown, key: Key, what: string): undefined {
    if (value === undefined) return this.fail(key, 'is required', true);
    const isRepeated = this.#notation !== 'json' && Array.isArray(value);
    return this.fail(key, isRepeated ? 'must be given once' : `must be ${what}`, true);
  }

  #text(value: unknown): string | undefined {
    return this.#notation !== 'json' && typeof value === 'string' ? value : undefined;
  }

  /** Whether an optional value, of a type that has no empty text, was left out. */
  isBlank(value: unknown): boolean {
    return value === undefined || (value === '' && this.#notation === 'form');
  }

  /** Whether a value is null, for a type that has no other use for such text. */
  isNull(value: unknown): boolean {
    return value === null || (this.#notation !== 'json' && (value === '' || value === 'null'));
  }

  null(value: unknown, key: Key): null | undefined {
    return this.isNull(value) ? null : this.#expected(value, key, 'null');
  }

  string(value: unknown, key: Key): string | undefined {
    return typeof value === 'string' ? value : this.#expected(value, key, 'a string');
  }

  number(value: unknown, key: Key): number | undefined {
    if (Number.isFinite(value)) return value as number;
    return textToNumber(this.#text(value) ?? '') ?? this.#expected(value, key, 'a number');
  }

  boolean(value: unknown, key: Key): boolean | undefined {
    if (typeof value === 'boolean') return value;
    return textToBoolean(this.#text(value) ?? '') ?? this.#expected(value, key, 'true or false');
  }

  date(value: unknown, key: Key): Date | undefined {
    const { description } = FORMATS['date-time'];
    if (typeof value !== 'string') return this.#expected(value, key, description);
    const text = this.#notation === 'json' ? value : textToDateTime(value);
    if (!isDateTime(text)) return this.fail(key, `must be ${description}`);
    // Date reads "+02:00" for certain, but not "+02", and not a space before the time.
    return new Date(
      text.endsWith('Z') && text[10] === 'T'
        ? text
        : `${text.slice(0, 10)}T${text.slice(11)}`.replace(/([+-]\d\d)$/, '$1:00'),
    );
  }

  file(value: unknown, key: Key): unknown {
    return value instanceof Blob ? value : this.#expected(value, key, 'a file');
  }

  oneOf<const T>(value: unknown, key: Key, choices: readonly T[]): T | undefined {
    if (choices.includes(value as T)) return value as T;
    const text = this.#text(value);
    const readings: unknown[] = text === undefined ? [] : [textToNumber(text), textToBoolean(text)];
    const choice = choices.find((candidate) => readings.includes(candidate));
    if (choice !== undefined) return choice;
    const listed = choices.slice(0, 20).map((candidate) => JSON.stringify(candidate));
    const what =
      choices.length === 1 ? `${listed[0]}` : `one of ${listed.join(', ')}${choices.length > 20 ? ', ...' : ''}`;
    return this.#expected(value, key, what);
  }

  /** Goes into an object, until `leave`. */
  enterObject(value: unknown, key: Key): Fields | undefined {
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    const fields = isObject && this.#notation === 'json' ? (value as Fields) : this.fieldsOf(value, key);
    if (fields !== undefined) this.#keys.push(key);
    return fields;
  }

  /** An object, without going into it. In a form it may come as JSON text, which is how OpenAPI tools send it. */
  fieldsOf(value: unknown, key: Key): Fields | undefined {
    // JSON text in a form may hold more JSON text, so no one parse bounds the depth.
    if (this.#keys.length > MAX_DEPTH) throw new HttpError(400, `A field is nested more than ${MAX_DEPTH} levels deep`);
    let fields = value;
    try {
      if (this.#notation === 'form' && this.#text(value)?.startsWith('{')) fields = parseJson(value as string);
    } catch {
      // Then it is just text, and refused below.
    }
    return isFields(fields) ? fields : this.#expected(value, key, 'an object');
  }

  /** Goes into an array, until `leave`. Text cannot tell a list of one from its item, or an empty one from none. */
  enterArray(value: unknown, key: Key): readonly unknown[] | undefined {
    let items = Array.isArray(value) ? value : undefined;
    if (items === undefined && this.#notation !== 'json' && value !== null) {
      items = value === undefined ? [] : numberedItems(value);
      if (items === undefined && key !== undefined && this.#wrappedAt !== this.#keys.length) {
        this.#wrappedAt = this.#keys.length + 1;
        items = [value];
      }
    }
    if (items === undefined) return this.#expected(value, key, 'an array');
    this.#keys.push(key);
    return items;
  }

  leave<T>(output: T): T {
    if (this.#wrappedAt === this.#keys.length) this.#wrappedAt = -1;
    this.#keys.pop();
    return output;
  }

  /** Reports the property by which the members of a union are told apart. */
  tagOf<const T>(fields: Fields, key: Key, tag: string, choices: readonly T[]): T | undefined {
    this.#keys.push(key);
    return this.leave(this.oneOf(own(fields, tag), tag, choices));
  }

  /** Tries each member. Of those that fit, the one that drops least is taken. */
  union(value: unknown, key: Key, expected: string, members: readonly Validator[]): unknown {
    const attempts: Attempt[] = [];
    for (const member of members) {
      const attempt = this.#attempt(member, value, key);
      if (attempt.issues === undefined && typeof value !== 'object') return attempt.output;
      attempts.push(attempt);
    }
    const [first, ...others] = attempts.filter(({ issues }) => issues === undefined).map(({ output }) => output);
    if (first !== undefined) {
      return others.reduce((best, other) => (keptOf(value, other) > keptOf(value, best) ? other : best), first);
    }

    const depth = [...this.#keys, key].filter((part) => part !== undefined).length;
    const near = attempts.flatMap(({ issues = [] }) =>
      issues[0]?.isOtherKind && issues[0].keys.length === depth ? [] : [issues],
    );
    const [nearest, rival] = near.sort((a, b) => a.length - b.length);
    if (nearest === undefined) return this.#expected(value, key, expected);
    if (rival?.length === nearest.length) return this.fail(key, 'fits none of the forms that it may have');
    this.issues = [...(this.issues ?? []), ...nearest].slice(0, MAX_ISSUES);
    return undefined;
  }

  /** Remembered, or a recursive union would take exponential time over a deep value. */
  #attempt(member: Validator, value: unknown, key: Key): Attempt {
    const isNested = (typeof value === 'object' && value !== null) || this.#notation === 'form';
    let known = this.#attempts?.get(member);
    const identity = typeof value === 'object' ? value : isNested && [...this.#keys, key, value].join('\0');
    const remembered = isNested ? known?.get(identity) : undefined;
    if (remembered !== undefined) return remembered;

    const earlier = this.issues;
    this.issues = undefined;
    const attempt = { output: member(value, key, this), issues: this.issues };
    this.issues = earlier;
    if (isNested) {
      this.#attempts ??= new Map();
      known = this.#attempts.get(member) ?? new Map();
      this.#attempts.set(member, known.set(identity, attempt));
    }
    return attempt;
  }
}

/** A property that the object has itself, for names such as `constructor` that every object inherits. */
export function own(fields: Fields, name: string): unknown {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** The keys that an index signature covers. */
export function otherKeys(fields: Fields, declared: readonly string[] = [], pattern?: RegExp): string[] {
  return Object.keys(fields).filter(
    (key) => key !== '__proto__' && !declared.includes(key) && (pattern?.test(key) ?? true),
  );
}

/** JSON Schema counts characters, not UTF-16 units. Most texts are settled without counting. */
export function isShorter(text: string, characters: number): boolean {
  return text.length < characters || (text.length < 2 * characters && [...text].length < characters);
}

export function isLonger(text: string, characters: number): boolean {
  return !isShorter(text, characters + 1);
}

/** Runs a validator, and throws the 400 if it found a fault. */
export function validate(
  validator: Validator,
  value: unknown,
  place: InputIssue['in'],
  notation: Notation = 'json',
): unknown {
  const check = new Check(notation);
  const output = validator(value, undefined, check);
  if (check.issues === undefined) return output;
  throw new ValidationError(check.issues.map(({ keys, message }) => ({ in: place, path: formatPath(keys), message })));
}
