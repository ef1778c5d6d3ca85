import { TextDecoder } from 'node:util';
import { HttpError } from './errors.js';

export const MAX_DEPTH = 64;
export const MAX_FIELDS = 1000;

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function decoderFor(contentType: string | null): TextDecoder {
  const charset = contentType?.includes(';') ? /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType)?.[1] : undefined;
  if (charset === undefined || /^utf-?8$/i.test(charset)) return utf8;
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw new HttpError(415, 'The charset in Content-Type is not supported; send UTF-8');
  }
}

/** Decodes a whole text. A byte-order mark outranks the label, as it does in browsers. */
export function decodeText(bytes: Uint8Array, contentType: string | null, what = 'The body'): string {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return decodeWith(utf8, bytes.subarray(3), what);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return decodeWith(decoderFor(';charset=utf-16le'), bytes, what);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return decodeWith(decoderFor(';charset=utf-16be'), bytes, what);
  return decodeWith(decoderFor(contentType), bytes, what);
}

function decodeWith(decoder: TextDecoder, bytes: Uint8Array, what: string): string {
  try {
    return decoder.decode(bytes);
  } catch {
    throw new HttpError(400, `${what} is not valid ${decoder.encoding.toUpperCase()}`);
  }
}

/** Drops `__proto__` keys and limits nesting, so that no later walk or merge of the value can be turned on the app. */
function disarm(value: object, depth: number): void {
  if (depth > MAX_DEPTH) throw new HttpError(400, `The body is nested more than ${MAX_DEPTH} levels deep`);
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item === 'object' && item !== null) disarm(item, depth + 1);
    return;
  }
  const fields = value as Record<string, unknown>;
  for (const key in fields) {
    const field = fields[key];
    if (key === '__proto__') delete fields[key];
    else if (typeof field === 'object' && field !== null) disarm(field, depth + 1);
  }
}

export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The engine's message quotes the input, so only its position is passed on.
    const position = /at position \d+/.exec(String(error))?.[0];
    if (text.trim() === '') throw new HttpError(400, 'The body is empty, and JSON was expected');
    throw new HttpError(400, `The body is not valid JSON${position === undefined ? '' : ` (${position})`}`);
  }
  if (typeof value === 'object' && value !== null) disarm(value, 1);
  return value;
}

/**
 * Reads URL-encoded fields from text with one character a byte. Unlike `URLSearchParams`, it refuses bytes that are
 * not in the charset rather than replacing them.
 */
export function parseFields(raw: string, contentType: string | null, what: string): [string, string][] {
  const decode = (part: string): string => {
    if (!/[%+\x80-\xff]/.test(part)) return part;
    const unescaped = part
      .replaceAll('+', ' ')
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
    return decodeWith(decoderFor(contentType), Buffer.from(unescaped, 'latin1'), what);
  };
  const fields: [string, string][] = [];
  for (const [pair] of raw.matchAll(/[^&]+/g)) {
    if (fields.length === MAX_FIELDS) throw new HttpError(400, `${what} has more than ${MAX_FIELDS} fields`);
    const equals = pair.indexOf('=');
    fields.push(equals === -1 ? [decode(pair), ''] : [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))]);
  }
  return fields;
}
