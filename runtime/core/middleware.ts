import type { AppContext } from './context.js';
import type { Outcome } from './outcome.js';
import type { Inputs, Request } from './request.js';
import type { Response } from './response.js';

/**
 * A function for `use`. Write `Middleware<Promise<Outcome>>` for an async one: the compiler awaits only what it must.
 * `Declared` is what it declares of the request, as in `Request<...>`.
 */
export type Middleware<Result extends Outcome | Promise<Outcome> = Outcome, Declared extends Inputs = Inputs> = (
  req: Request<Declared>,
  res: Response,
  ctx: AppContext,
) => Result;

/** Middleware with a life cycle. */
export interface MiddlewareObject<Result extends Outcome | Promise<Outcome> = Outcome> {
  /** Runs at its place in the chain. */
  handle: Middleware<Result>;
  /** Runs ahead of the whole chain, guards included, wherever the middleware is listed. */
  early?: Middleware<Result>;
  /** Runs once, before the server listens. To clean up, call `ctx.onClose`. */
  setup?: (ctx: AppContext) => void | Promise<void>;
}
