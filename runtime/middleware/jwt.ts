import type { AppContext } from '../core/context.js';
import type { Middleware } from '../core/middleware.js';
import { next } from '../core/outcome.js';
import { requireToken } from '../jwt/authenticate.js';

/** Demands a valid token for all that follows it. */
export function jwt(): { setup(ctx: AppContext): void; handle: Middleware } {
  return {
    setup(ctx) {
      // With no manager, the server must not start.
      ctx.jwt();
    },
    handle(req, _res, ctx) {
      requireToken(req, ctx);
      return next();
    },
  };
}
