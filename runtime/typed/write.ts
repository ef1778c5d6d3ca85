import type { Fields } from './text.js';

/** A generated function that writes the JSON of one type. */
export type Serializer = (value: unknown) => string;

// All that JSON.stringify would escape, and surrogates, which it escapes when they stand alone.
const NEEDS_ESCAPE = /[^\x20\x21\x23-\x5b\x5d-\ud7ff\ue000-\uffff]/;

/** A value that is not what its type says may hold anything, so none of it goes out. `at` names the property. */
export function misfit(at: string, expected: string): never {
  throw new TypeError(`The response does not fit its declared type: ${at} is not ${expected}`);
}

export function asObject(value: unknown, at: string): Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
    ? (value as Fields)
    : misfit(at, 'an object');
}

export function asArray(value: unknown, at: string): readonly unknown[] {
  return Array.isArray(value) ? value : misfit(at, 'an array');
}

export function isPresent(value: unknown): boolean {
  return value !== undefined && value !== null;
}

export function callToJson(value: unknown, at: string): unknown {
  const { toJSON } = asObject(value, at);
  return typeof toJSON === 'function' ? toJSON.call(value) : misfit(at, 'an object with toJSON');
}

/** What stands between a string's quotes. */
export function escapeString(value: unknown, at: string): string {
  if (typeof value !== 'string') return misfit(at, 'a string');
  return NEEDS_ESCAPE.test(value) ? JSON.stringify(value).slice(1, -1) : value;
}

export function writeString(value: unknown, at: string): string {
  return `"${escapeString(value, at)}"`;
}

export function writeNumber(value: unknown, at: string): string {
  return Number.isFinite(value) ? `${value}` : misfit(at, 'a finite number');
}

export function writeBoolean(value: unknown, at: string): string {
  if (typeof value !== 'boolean') return misfit(at, 'a boolean');
  return value ? 'true' : 'false';
}

export function writeNull(value: unknown, at: string): string {
  return isPresent(value) ? misfit(at, 'null') : 'null';
}

export function writeDate(value: unknown, at: string): string {
  return value instanceof Date && !Number.isNaN(value.getTime())
    ? `"${value.toISOString()}"`
    : misfit(at, 'a valid Date');
}

export function writeOneOf(value: unknown, at: string, choices: readonly unknown[]): string {
  if (!choices.includes(value)) return misfit(at, 'one of its literals');
  return typeof value === 'string' ? writeString(value, at) : `${value}`;
}

export function writeUnknown(value: unknown): string {
  return JSON.stringify(value) ?? 'null';
}

/** What each member made of each value, while the outermost union is being written. */
let written: Map<Serializer, Map<unknown, string | undefined>> | undefined;

function attempt(member: Serializer, value: unknown, memory: NonNullable<typeof written>): string | undefined {
  const known = memory.get(member) ?? new Map<unknown, string | undefined>();
  memory.set(member, known);
  if (!known.has(value)) {
    try {
      known.set(value, member(value));
    } catch {
      known.set(value, undefined);
    }
  }
  return known.get(value);
}

/** For objects that no property tells apart: of the members that fit, the one that keeps most. */
export function writeUnion(value: unknown, at: string, members: readonly Serializer[]): string {
  const outer = written;
  const { stackTraceLimit } = Error;
  const memory = outer ?? new Map();
  written = memory;
  // A misfit is expected here, and its stack trace would be most of the cost.
  Error.stackTraceLimit = 0;
  let best: string | undefined;
  try {
    for (const member of members) {
      const json = attempt(member, value, memory);
      if (json !== undefined && json.length > (best?.length ?? 0)) best = json;
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    written = outer;
  }
  return best ?? misfit(at, 'any member of its union');
}
