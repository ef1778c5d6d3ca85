import type { Middleware, Request } from 'feather-http';

/** Makes a handler that answers with some text. */
export function say(text: string): Middleware {
  return (_req, res) => res.finishText(text);
}

export function isBeta(req: Request): boolean {
  return req.headers.has('x-beta');
}

export function hasCookie(name: string): (req: Request) => boolean {
  return (req) => req.cookie(name) !== undefined;
}
