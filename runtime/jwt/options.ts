import { StartupError } from '../core/errors.js';
import { TOKEN } from '../core/headers.js';

/** The signature algorithms that a `JwtManager` can use. */
export type JwtAlgorithm = `${'HS' | 'RS' | 'PS' | 'ES'}${256 | 384 | 512}`;

/** The `jwt:` key of routes.yaml, and the options of a `JwtManager`. */
export interface JwtOptions {
  /** An HMAC secret of at least 32 bytes. */
  secret?: string;
  /** The key that verifies tokens: PEM text, or the path of a PEM file. */
  publicKey?: string;
  /** The key that signs tokens: PEM text, or the path of a PEM file. */
  privateKey?: string;
  /** Needed only for another than the key's usual one: HS256, RS256, or the curve's. */
  algorithm?: JwtAlgorithm;
  /** Put in every token made, and required of every token read. */
  issuer?: string;
  /** Put in every token made. A token read must name it, or one of them. */
  audience?: string | string[];
  /**
   * How far clocks may differ: seconds, or a duration such as 30s.
   * @format duration
   * @minimum 0
   */
  leeway?: number | string;
  /** The word before the token in the Authorization header; Bearer unless given. */
  scheme?: string;
  /** A cookie to read the token from when there is no Authorization header. */
  cookie?: string;
  /** Other origins, such as https://app.example, whose pages may write with that cookie. */
  trustedOrigins?: string[];
}

export function checkTokenOptions({ scheme, issuer, audience }: JwtOptions): void {
  if (!TOKEN.test(scheme ?? 'Bearer')) throw new StartupError('jwt.scheme must be one word, such as Bearer');
  // jsonwebtoken would take an empty one to mean that any will do.
  if (issuer === '' || audience?.length === 0) throw new StartupError('jwt.issuer and jwt.audience cannot be empty');
}
