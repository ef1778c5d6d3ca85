import jsonwebtoken, { type SignOptions, type VerifyOptions } from 'jsonwebtoken';
import { StartupError } from '../core/errors.js';
import { toMilliseconds } from '../core/units.js';
import { checkedOrigins } from '../credentials/cross-site.js';
import { JwtError, type JwtErrorKind } from './error.js';
import { type Keys, loadKeys } from './keys.js';
import { checkTokenOptions, type JwtOptions } from './options.js';

/** The claims of a token from `generateSimple`. */
export interface SimpleClaims {
  /**
   * Whom the token is about.
   * @required
   */
  sub: string;
  /**
   * When it expires, in seconds since 1970.
   * @exp
   */
  exp: number;
}

/** A verified token's claims. Of their types, only that of `exp` is known. */
export interface JwtPayload {
  /** When the token expires, in seconds since 1970. */
  exp: number;
  [claim: string]: unknown;
}

const MAX_TOKEN_LENGTH = 16_384;

function toSeconds(time: number | string, option: string): number {
  return typeof time === 'number' ? time : toMilliseconds(time, option) / 1000;
}

function kindOf(error: unknown): JwtErrorKind {
  if (error instanceof jsonwebtoken.TokenExpiredError) return 'expired';
  return error instanceof jsonwebtoken.NotBeforeError ? 'notYetValid' : 'invalid';
}

/**
 * Signs and verifies tokens with one key and one algorithm.
 *
 * @example ctx.jwt().encode({ sub: user.id }, { expiresIn: '15m' });
 */
export class JwtManager {
  /** @internal */
  readonly scheme: string;
  /** @internal */
  readonly cookie: string | undefined;
  /** @internal */
  readonly trustedOrigins: readonly string[];
  /** @internal In seconds. */
  readonly leeway: number;

  readonly #keys: Keys;
  readonly #signOptions: SignOptions;
  readonly #verifyOptions: VerifyOptions;
  readonly #standardClaims: object;

  /** Takes an HMAC secret, or options. A weak key, or options that do not fit together, throw. */
  constructor(secretOrOptions: string | JwtOptions) {
    const options = typeof secretOrOptions === 'string' ? { secret: secretOrOptions } : (secretOrOptions ?? {});
    const { issuer, audience } = options;
    this.#keys = loadKeys(options);
    this.scheme = options.scheme ?? 'Bearer';
    this.cookie = options.cookie;
    this.trustedOrigins = checkedOrigins(options.trustedOrigins, 'jwt.trustedOrigins');
    this.leeway = toSeconds(options.leeway ?? 0, 'jwt.leeway');
    if (!(this.leeway >= 0 && Number.isFinite(this.leeway))) throw new StartupError('jwt.leeway must be 0 or more');
    checkTokenOptions(options);
    this.#standardClaims = { iss: issuer, aud: audience };
    this.#signOptions = { algorithm: this.#keys.algorithm };
    this.#verifyOptions = {
      algorithms: [this.#keys.algorithm],
      clockTolerance: this.leeway,
      issuer,
      audience: audience as VerifyOptions['audience'],
    };
  }

  /** @internal */
  get canSign(): boolean {
    return this.#keys.signing !== undefined;
  }

  /** A token with `SimpleClaims`, good for that many hours. */
  generateSimple(subject: string, hours: number): string {
    return this.encode({ sub: subject }, { expiresIn: hours * 3600 });
  }

  /** Signs claims. A token must expire: give `expiresIn` (seconds, or a duration such as `15m`) or an `exp` claim. */
  encode(claims: object, options: { readonly expiresIn?: number | string } = {}): string {
    const { signing } = this.#keys;
    if (signing === undefined) throw new Error('This JwtManager has no privateKey, so it can only verify');
    const payload: { exp?: unknown } = { ...this.#standardClaims, ...claims };
    if (options.expiresIn !== undefined) {
      payload.exp = Math.floor(Date.now() / 1000 + toSeconds(options.expiresIn, 'expiresIn'));
    }
    if (!Number.isFinite(payload.exp)) throw new TypeError('A token must expire: give expiresIn, or an exp claim');
    return jsonwebtoken.sign(payload, signing, this.#signOptions);
  }

  /** Verifies a token, or throws a `JwtError`. `validate` refuses it by throwing or by returning false. */
  decode<Claims extends object = JwtPayload>(token: string, validate?: (claims: Claims) => unknown): Claims {
    const { scheme } = this;
    let claims: { exp?: unknown };
    try {
      if (token.length > MAX_TOKEN_LENGTH) throw new RangeError('The token is too long');
      claims = jsonwebtoken.verify(token, this.#keys.verifying, this.#verifyOptions) as object;
    } catch (cause) {
      throw new JwtError(kindOf(cause), { scheme, cause });
    }
    if (!Number.isFinite(claims.exp)) throw new JwtError('invalid', { scheme });
    if (validate === undefined) return claims as Claims;

    let verdict: unknown;
    try {
      verdict = validate(claims as Claims);
    } catch (cause) {
      throw cause instanceof JwtError ? cause : new JwtError('claims', { scheme, cause });
    }
    if (verdict instanceof Promise) {
      verdict.catch(() => {});
      throw new TypeError('The validate function of decode() must not be async');
    }
    if (verdict !== undefined && !verdict) throw new JwtError('claims', { scheme });
    return claims as Claims;
  }
}
