import { serializeCookie } from '../core/cookies.js';
import { StartupError } from '../core/errors.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';

/** Where a browser sends a cookie that proves who its user is. It is always `HttpOnly`. */
export interface CookieScope {
  /** Shares the cookie with this domain's subdomains. */
  domain?: string;
  /** The paths that get the cookie; / unless given. */
  path?: string;
  /** Whether it needs HTTPS. Unless given it does, except when the request is plain HTTP to localhost. */
  secure?: boolean;
  /** Which requests from other sites carry it; lax unless given. */
  sameSite?: 'strict' | 'lax' | 'none';
}

const LOOPBACK_HOST = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/;

/** Stops start-up for a cookie that could not be written, or that browsers would drop without a word. */
export function checkCookie(name: string, scope: CookieScope, option: string): void {
  try {
    serializeCookie(name, '', scope);
  } catch (error) {
    throw new StartupError(`${option}: ${(error as Error).message}`);
  }
  if (scope.secure === false && (scope.sameSite === 'none' || /^__(Host|Secure)-/.test(name))) {
    throw new StartupError(`${option}: with sameSite none, or a __Host- or __Secure- name, a cookie must be secure`);
  }
  if (name.startsWith('__Host-') && (scope.domain !== undefined || (scope.path ?? '/') !== '/')) {
    throw new StartupError(`${option}: a __Host- cookie cannot have a domain or a path`);
  }
}

/** Sets the cookie, on a response that no cache may then keep. */
export function sendCookie(
  req: Request,
  res: Response,
  cookie: CookieScope & { readonly name: string; readonly value: string; readonly maxAge: number },
): void {
  // The scheme alone would not do: behind a proxy that is not listed as trusted, HTTPS looks like HTTP.
  const isLocal = req.scheme === 'http' && LOOPBACK_HOST.test(req.host);
  const { name, value, secure = isLocal ? undefined : true, ...rest } = cookie;
  res.setCookie(name, value, { ...rest, secure });
  res.headers.set('cache-control', 'no-store');
}
