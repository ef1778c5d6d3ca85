import { mediaTypeOf } from '../core/headers.js';
import type { Request } from '../core/request.js';

/** `when.host`. The port counts only if the pattern has one; `*.example.com` is any subdomain. */
export function hostIs(req: Request, pattern: string): boolean {
  const wanted = pattern.toLowerCase();
  const host = /:\d+$/.test(wanted) ? req.host : req.host.replace(/:\d*$/, '');
  // "example.com." is the same host, and must not slip past a scope that guards it.
  const name = host.replace(/\.(?=(:\d+)?$)/, '');
  return wanted.startsWith('*.') ? name.endsWith(wanted.slice(1)) : name === wanted;
}

/** `when.contentType`. Parameters do not count; `text/*` is any subtype. */
export function contentTypeIs(req: Request, pattern: string): boolean {
  const wanted = mediaTypeOf(pattern);
  const actual = mediaTypeOf(req.headers.get('content-type'));
  if (wanted === '*/*') return actual !== '';
  return wanted.endsWith('/*') ? actual.startsWith(wanted.slice(0, -1)) : actual === wanted;
}

/** A predicate's answer. A promise is truthy, so anything but a boolean is an error rather than a yes. */
export function holds(answer: unknown): boolean {
  if (typeof answer === 'boolean') return answer;
  // Nobody will await it, and its rejection must not end the process.
  if (answer instanceof Promise) answer.catch(() => {});
  throw new TypeError('A "when" predicate must return true or false');
}
