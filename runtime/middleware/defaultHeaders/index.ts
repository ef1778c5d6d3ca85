import type { Middleware } from '../../core/middleware.js';
import type { Outcome } from '../../core/outcome.js';
import { next } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { applyDefaults, checkDefaults } from '../../response-headers/defaults.js';

/** Header names, each with its value. */
export type DefaultHeadersOptions = Readonly<Record<string, string>>;

/**
 * Sets headers on every response that lacks them, errors included.
 *
 * @example defaultHeaders: { x-api-version: 2.10 }
 */
export function defaultHeaders(headers: DefaultHeadersOptions): { early: Middleware; handle: Middleware } {
  const defaults = checkDefaults('defaultHeaders', Object.entries(headers));
  const fillIn = (res: Response): void => applyDefaults(res, defaults);
  return {
    early(_req: Request, res: Response): Outcome {
      res.beforeSend(fillIn);
      return next();
    },
    handle: next,
  };
}
