// What the first release's serialisers call. They build strings; today's write bytes to a JsonWriter.
import { NEEDS_ESCAPE } from './json-bytes.js';
import { isPlainObject, isPresent, misfit } from './json-writer.js';
import type { Fields } from './text.js';

type Serializer = (value: unknown) => string;

export function asObject(value: unknown, at: string): Fields {
  return isPlainObject(value) ? value : misfit(at, 'an object');
}

export function asArray(value: unknown, at: string): readonly unknown[] {
  return Array.isArray(value) ? value : misfit(at, 'an array');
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
