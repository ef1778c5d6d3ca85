import { StartupError } from '../../core/errors.js';
import { toMilliseconds } from '../../core/units.js';
import { type CookieScope, checkCookie } from '../../credentials/cookie.js';
import { checkedOrigins } from '../../credentials/cross-site.js';
import { checkSecretLength } from '../../credentials/secret.js';

/** The session's cookie. */
export interface SessionCookieOptions extends CookieScope {
  /** The cookie's name; session unless given. */
  name?: string;
}

/** The options of `session`. */
export interface SessionOptions {
  /** At least 32 bytes, such as `openssl rand -hex 32` prints. Of a list, the first seals and all of them open. */
  secret: string | string[];
  /**
   * A session ends after this long without a request; 1d unless given.
   * @format duration
   */
  idle?: string;
  /**
   * A session ends this long after it began, however busy it is; 30d unless given.
   * @format duration
   */
  maxAge?: string;
  /** The cookie's name and attributes. */
  cookie?: SessionCookieOptions;
  /** Other origins, such as https://app.example, whose pages may write. */
  trustedOrigins?: string[];
  /**
   * Keeps the values in Redis rather than in the cookie: redis://user:password@host:port/database.
   * @peer ioredis
   */
  redis?: string;
}

/** The options with their defaults filled in, in milliseconds. */
export interface SessionSettings {
  readonly secrets: readonly [string, ...string[]];
  readonly idle: number;
  readonly maxAge: number;
  readonly cookie: CookieScope & { readonly name: string };
  readonly trustedOrigins: readonly string[];
}

// Browsers keep no cookie for longer.
const MAX_LIFETIME = 400 * 86_400_000;

function lifetime(text: string, option: string): number {
  const milliseconds = toMilliseconds(text, option);
  if (milliseconds >= 1000 && milliseconds <= MAX_LIFETIME) return milliseconds;
  throw new StartupError(`${option} must be from 1s to 400d`);
}

export function sessionSettingsOf(options: SessionOptions): SessionSettings {
  const [first = '', ...older] = [options.secret].flat();
  for (const secret of [first, ...older]) checkSecretLength(secret, 'session.secret');
  const cookie = { ...options.cookie, name: options.cookie?.name ?? 'session' };
  checkCookie(cookie.name, cookie, 'session.cookie');
  return {
    secrets: [first, ...older],
    idle: lifetime(options.idle ?? '1d', 'session.idle'),
    maxAge: lifetime(options.maxAge ?? '30d', 'session.maxAge'),
    cookie,
    trustedOrigins: checkedOrigins(options.trustedOrigins, 'session.trustedOrigins'),
  };
}
