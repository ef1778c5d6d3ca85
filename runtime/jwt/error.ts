import { HttpError } from '../core/errors.js';

/** Why a token was refused. */
export type JwtErrorKind = 'missing' | 'invalid' | 'expired' | 'notYetValid' | 'claims';

const MESSAGES: Record<JwtErrorKind, string> = {
  missing: 'A token is required',
  invalid: 'The token is not valid',
  expired: 'The token has expired',
  notYetValid: 'The token is not valid yet',
  claims: 'The token lacks the required claims',
};

/** A refused token. Left uncaught, it is a 401 with `WWW-Authenticate`. */
export class JwtError extends HttpError {
  /** The class's name, for logs. */
  override name = 'JwtError';
  /** Why the token was refused. */
  readonly kind: JwtErrorKind;

  /** `scheme` is the one that `WWW-Authenticate` asks for; `Bearer` unless given. */
  constructor(kind: JwtErrorKind, options: { readonly scheme?: string; readonly cause?: unknown } = {}) {
    const { scheme = 'Bearer', ...rest } = options;
    // RFC 6750, section 3.1: a request with no token gets no error code.
    const challenge = kind === 'missing' ? scheme : `${scheme} error="invalid_token"`;
    super(401, MESSAGES[kind], { ...rest, headers: { 'www-authenticate': challenge } });
    this.kind = kind;
  }
}
