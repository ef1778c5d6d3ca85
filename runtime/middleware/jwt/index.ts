import type { AppContext } from '../../core/context.js';
import type { Middleware } from '../../core/middleware.js';
import type { Outcome } from '../../core/outcome.js';
import { next } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { requireToken } from '../../jwt/authenticate.js';
import { Renewal, type RenewOptions } from './renewal.js';

export type { RenewOptions };

/** The options of the `jwt` built-in. The key, and where tokens are read from, go under the top-level `jwt:`. */
export interface JwtGuardOptions {
  /** Sends a fresh token back when the request's own is about to expire. */
  renew?: RenewOptions;
}

/** Demands a valid token for all that follows it. */
export function jwt(options: JwtGuardOptions = {}): { setup(ctx: AppContext): void; handle: Middleware } {
  const renewal = options.renew && new Renewal(options.renew);
  return {
    setup(ctx: AppContext): void {
      // With no manager, the server must not start.
      const manager = ctx.jwt();
      renewal?.check(manager);
    },
    handle(req: Request, res: Response, ctx: AppContext): Outcome {
      const token = requireToken(req, ctx);
      if (renewal !== undefined) res.beforeSend(() => renewal.offer(token, req, res));
      return next();
    },
  };
}
