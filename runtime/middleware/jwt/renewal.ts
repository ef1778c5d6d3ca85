import { StartupError } from '../../core/errors.js';
import { TOKEN } from '../../core/headers.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { toMilliseconds } from '../../core/units.js';
import { type CookieScope, checkCookie, sendCookie } from '../../credentials/cookie.js';
import type { VerifiedToken } from '../../jwt/authenticate.js';
import type { JwtManager } from '../../jwt/manager.js';

/** A sliding expiry for tokens that are in use. */
export interface RenewOptions {
  /**
   * How long a renewed token lasts. A token is renewed when it has less than half of this left.
   * @format duration
   */
  expiresIn: string;
  /**
   * No renewed token lasts beyond this long after the first one was issued.
   * @format duration
   */
  maxAge: string;
  /** The response header for the successor of a token from Authorization; X-Renewed-Token unless given. */
  header?: string;
  /** The attributes for the successor of a token from the cookie. Give those that it was set with. */
  cookie?: CookieScope;
}

/** @internal It reads members of `JwtManager` that the published declarations leave out. */
export class Renewal {
  /** In seconds, as is `#maxAge`. */
  readonly #expiresIn: number;
  readonly #maxAge: number;
  readonly #header: string;
  readonly #cookie: CookieScope;

  constructor({ expiresIn, maxAge, header = 'X-Renewed-Token', cookie = {} }: RenewOptions) {
    this.#expiresIn = toMilliseconds(expiresIn, 'jwt.renew.expiresIn') / 1000;
    this.#maxAge = toMilliseconds(maxAge, 'jwt.renew.maxAge') / 1000;
    this.#header = header;
    this.#cookie = cookie;
    if (this.#expiresIn < 1 || this.#expiresIn > this.#maxAge) {
      throw new StartupError('jwt.renew.expiresIn must be from 1s to jwt.renew.maxAge');
    }
    if (!TOKEN.test(header)) throw new StartupError('jwt.renew.header must be the name of a header');
  }

  /** Stops start-up if this manager's tokens could not be renewed. */
  check({ canSign, cookie }: Pick<JwtManager, 'canSign' | 'cookie'>): void {
    if (!canSign) throw new StartupError('jwt.renew needs a key that can sign: a secret or a privateKey');
    if (cookie !== undefined) checkCookie(cookie, this.#cookie, 'jwt.renew.cookie');
  }

  /** Sends the token's successor back by the way that the token came, if one is due. */
  offer({ manager, claims, source }: VerifiedToken, req: Request, res: Response): void {
    const now = Date.now() / 1000;
    // A guard may have refused this user, who must not be kept logged in by trying.
    if (res.status >= 400 || claims.exp - now >= this.#expiresIn / 2) return;
    const began = claims.auth_time ?? claims.iat;
    // With no beginning to count from, there could be no cap.
    if (typeof began !== 'number' || !(began <= now + manager.leeway)) return;
    const exp = Math.floor(Math.min(now + this.#expiresIn, began + this.#maxAge));
    if (exp <= Math.max(claims.exp, now)) return;

    const name = source === 'cookie' ? manager.cookie : undefined;
    // What a handler has set stands, as when it logs the user out.
    const isAnswered = [...res.headers].some(([header, value]) =>
      name === undefined
        ? header === this.#header.toLowerCase()
        : header === 'set-cookie' && value.startsWith(`${name}=`),
    );
    if (isAnswered) return;
    const value = manager.encode({ ...claims, auth_time: began, iat: Math.floor(now), exp });
    if (name === undefined) {
      res.headers.set(this.#header, value);
      res.headers.set('cache-control', 'no-store');
    } else {
      sendCookie(req, res, { ...this.#cookie, name, value, maxAge: Math.ceil(exp - now) });
    }
  }
}
