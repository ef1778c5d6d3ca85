import { HttpError } from './errors.js';

// Whatever may keep a target from being its own path. As a plain class it scans a third faster than the exact test.
const MAY_NEED_CARE = /[%?#.\0]/;
const NEEDS_CARE = /[%\0]|\/\./;
const ORIGIN = /^https?:\/\/([^/?#]*)/i;

/** The host of an absolute-form target, which outranks the `Host` header (RFC 9112, section 3.2.2). */
export function hostOfTarget(uri: string): string | undefined {
  return uri.charCodeAt(0) === 0x2f ? undefined : ORIGIN.exec(uri)?.[1];
}

/** The target's path as it was sent. */
export function rawPathOf(uri: string): string {
  const end = uri.indexOf('?');
  const target = end === -1 ? uri : uri.slice(0, end);
  return target.charCodeAt(0) === 0x2f ? target : target.replace(ORIGIN, '') || '/';
}

export function queryOf(uri: string): string {
  const start = uri.indexOf('?');
  return start === -1 ? '' : uri.slice(start + 1);
}

/** The form in which segments are matched: decoded, but for the two characters that would change how a path splits. */
export function escapeSegment(text: string): string {
  return text.replaceAll('%', '%25').replaceAll('/', '%2F');
}

export function unescapeSegment(segment: string): string {
  return segment.includes('%') ? decodeURIComponent(segment) : segment;
}

function normalizeSegment(raw: string): string {
  let text: string;
  try {
    text = unescapeSegment(raw);
  } catch {
    throw new HttpError(400, 'The path has a broken percent escape');
  }
  if (text === '.' || text === '..') throw new HttpError(400, 'The path has a "." or ".." segment');
  if (text.includes('\0')) throw new HttpError(400, 'The path has a NUL character');
  return text === raw ? raw : escapeSegment(text);
}

/** Reads a request target into the one spelling of its path that routes and guards both see. */
export function readPath(uri: string, keepTrailingSlash: boolean): string {
  let path = uri;
  if (uri.charCodeAt(0) !== 0x2f || MAY_NEED_CARE.test(uri)) {
    path = rawPathOf(uri);
    if (!path.startsWith('/') || uri.includes('#')) throw new HttpError(400, 'The request target is not a path');
    if (NEEDS_CARE.test(path)) path = path.split('/').map(normalizeSegment).join('/');
  }
  const last = path.length - 1;
  return !keepTrailingSlash && last > 0 && path.charCodeAt(last) === 0x2f ? path.slice(0, last) : path;
}
