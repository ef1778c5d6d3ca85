import { StartupError } from '../../core/errors.js';
import type { Middleware } from '../../core/middleware.js';
import type { Outcome } from '../../core/outcome.js';
import { next } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { stateKey } from '../../core/state-store.js';
import { applyDefaults, checkDefaults, type HeaderDefaults } from '../../response-headers/defaults.js';

/** Each option is a header's value, or `false` to leave that header out. */
export interface SecureHeadersOptions {
  /** `Content-Security-Policy`. By default a page loads only from its own origin, with no inline script or style. */
  readonly contentSecurityPolicy?: string | false;
  /** `Strict-Transport-Security`. `max-age=31536000` unless given. */
  readonly strictTransportSecurity?: string | false;
  /** `X-Content-Type-Options`. `nosniff` unless given. */
  readonly contentTypeOptions?: string | false;
  /** `X-Frame-Options`. `SAMEORIGIN` unless given. */
  readonly frameOptions?: string | false;
  /** `Referrer-Policy`. `same-origin` unless given. */
  readonly referrerPolicy?: string | false;
  /** `Cross-Origin-Opener-Policy`. `same-origin` unless given. */
  readonly crossOriginOpenerPolicy?: string | false;
  /** `Cross-Origin-Resource-Policy`. `same-origin` unless given. */
  readonly crossOriginResourcePolicy?: string | false;
}

const OWN_ORIGIN_ONLY =
  "default-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'self'; object-src 'none'";

const HEADERS: readonly (readonly [option: keyof SecureHeadersOptions, name: string, value: string])[] = [
  ['contentSecurityPolicy', 'content-security-policy', OWN_ORIGIN_ONLY],
  ['strictTransportSecurity', 'strict-transport-security', 'max-age=31536000'],
  ['contentTypeOptions', 'x-content-type-options', 'nosniff'],
  ['frameOptions', 'x-frame-options', 'SAMEORIGIN'],
  // Under `no-referrer` a page's own forms send "Origin: null", which looks like a cross-site write.
  ['referrerPolicy', 'referrer-policy', 'same-origin'],
  ['crossOriginOpenerPolicy', 'cross-origin-opener-policy', 'same-origin'],
  ['crossOriginResourcePolicy', 'cross-origin-resource-policy', 'same-origin'],
];

const Innermost = stateKey<HeaderDefaults>('secureHeaders');

/**
 * Sets the headers that tell a browser to be strict, on every response that lacks them.
 *
 * @example secureHeaders: { frameOptions: DENY, crossOriginResourcePolicy: false }
 */
export function secureHeaders(options: SecureHeadersOptions = {}): { early: Middleware; handle: Middleware } {
  const chosen = HEADERS.flatMap(([option, name, usual]): HeaderDefaults => {
    // From the environment, `false` arrives as text.
    const value = String(options[option] ?? usual).trim();
    if (value === '') throw new StartupError(`secureHeaders.${option} is empty. Write false to leave the header out.`);
    return value === 'false' ? [] : [[name, value]];
  });
  const defaults = checkDefaults('secureHeaders', chosen);
  return {
    early(req: Request, res: Response): Outcome {
      // One hook serves all listings, so that an outer one cannot put back what an inner one left out.
      if (req.tryGetState(Innermost) === undefined) res.beforeSend(() => applyDefaults(res, req.getState(Innermost)));
      req.setState(Innermost, defaults);
      return next();
    },
    handle: next,
  };
}
