import { HttpError } from '../core/errors.js';
import { MAX_DEPTH } from '../core/parse.js';

export type Fields = Record<string, unknown>;
export type Entries = Iterable<readonly [name: string, value: unknown]>;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
// The time to read one grows faster than its length.
export const BIG_INTEGER = /^-?\d{1,100}$/;
export const BIG_INTEGER_HINT = 'a whole number of at most 100 digits, as text';
const BOOLEANS = new Map([
  ['true', true],
  ['on', true],
  ['1', true],
  ['false', false],
  ['off', false],
  ['0', false],
]);

/** Decimal notation only. A whole number too long for a double is refused rather than rounded to a neighbour. */
export function textToNumber(text: string): number | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || (Number.isFinite(number) && /[.e]/i.test(text)) ? number : undefined;
}

/** Takes what checkboxes, PHP and Python send too. */
export function textToBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

/** A date input sends a day alone, and a "+" that was not escaped arrives as a space. */
export function textToDateTime(text: string): string {
  return text.length === 10 ? `${text}T00:00:00Z` : text.replace(/(:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)/, '$1+');
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The items of `a[0]`, `a[1]`, which are gathered under their numbers. Gaps close, so an index cannot cost memory. */
export function numberedItems(value: unknown): unknown[] | undefined {
  return isFields(value) && Object.keys(value).every((key) => /^\d{1,9}$/.test(key)) ? Object.values(value) : undefined;
}

/** The items of text such as `a, b`, which may also be repeated. Nothing if it is not text. */
export function splitItems(value: unknown, separator: string): string[] | undefined {
  const texts = [value].flat();
  if (!texts.every((text) => typeof text === 'string')) return undefined;
  return texts.flatMap((text) => text.split(separator).map((item) => item.trim())).filter((item) => item !== '');
}

function keysOf(name: string, nests: boolean): string[] {
  if (!name.endsWith(']')) return [name];
  const [, first, brackets] = (nests ? /^([^[\]]+)((?:\[[^[\]]*\])+)$/ : /^(.+)(\[\d*\])$/s).exec(name) ?? [];
  return first === undefined || brackets === undefined ? [name] : [first, ...brackets.slice(1, -1).split('][')];
}

/**
 * Gathers named fields into an object. A repeated name, `a[]` and `a[0]` make a list. With `nests`, `a[b]` makes an
 * object. Values stay text: only the declared type converts them.
 */
export function gatherFields(entries: Entries, nests: boolean): Fields {
  const root: Fields = {};
  for (const [name, value] of entries) {
    const keys = keysOf(name, nests);
    const isItem = keys.length > 1 && keys.at(-1) === '' && keys.pop() === '';
    const last = keys.pop() as string;
    if (keys.length >= MAX_DEPTH) throw new HttpError(400, `A field is nested more than ${MAX_DEPTH} levels deep`);
    if (keys.includes('')) throw new HttpError(400, 'A list of objects needs numbers in its field names: a[0][b]');
    if (last === '__proto__' || keys.includes('__proto__')) continue;

    const clash = (): HttpError =>
      new HttpError(400, 'One field name is used both for a value and for fields within it');
    let fields = root;
    for (const key of keys) {
      if (!Object.hasOwn(fields, key)) fields[key] = {};
      const inner = fields[key];
      if (!isFields(inner)) throw clash();
      fields = inner;
    }
    const earlier = Object.hasOwn(fields, last) ? fields[last] : undefined;
    if (isFields(earlier)) throw clash();
    if (Array.isArray(earlier)) earlier.push(value);
    else if (earlier !== undefined) fields[last] = [earlier, value];
    else fields[last] = isItem ? [value] : value;
  }
  return root;
}
