import { StartupError } from '../core/errors.js';
import type { Request } from '../core/request.js';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/**
 * Whether a browser made this request on behalf of another origin, and it could change something. Cookies ride along
 * on such a request without the user's say. A WebSocket handshake counts, since the same-origin policy does not
 * cover it.
 */
export function isCrossSiteWrite(req: Request, trustedOrigins: readonly string[] = []): boolean {
  if (SAFE_METHODS.has(req.method) && !/websocket/i.test(req.headers.get('upgrade') ?? '')) return false;
  const origin = req.headers.get('origin')?.toLowerCase();
  if (trustedOrigins.some((trusted) => trusted.toLowerCase() === origin)) return false;
  const site = req.headers.get('sec-fetch-site');
  if (site !== null) return site !== 'same-origin' && site !== 'none';
  // With neither header, the client is not a browser.
  return origin !== undefined && origin.replace(/^https?:\/\//, '') !== req.host;
}

/** An entry with a path or a wildcard would never match, and its pages would be refused without a word. */
export function checkedOrigins(origins: readonly string[] | undefined, option: string): readonly string[] {
  const wrong = origins?.find((origin) => !/^[a-z][a-z\d+.-]*:\/\/[^\s/?#@*]+$/i.test(origin));
  if (wrong === undefined) return origins ?? [];
  throw new StartupError(`${option}: ${JSON.stringify(wrong)} is not an origin such as https://app.example`);
}
