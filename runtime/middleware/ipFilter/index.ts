import type { AppContext } from '../../core/context.js';
import { HttpError, StartupError } from '../../core/errors.js';
import type { Middleware } from '../../core/middleware.js';
import { end, next, type Outcome } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { addressMatcher } from './addresses.js';
import { pathMatcher } from './paths.js';

/** The options of `ipFilter`. A rule is an address, a CIDR range, `loopback`, or a glob with `?` and `*`. */
export interface IpFilterOptions {
  /** Only these addresses, CIDR ranges or globs get in. An empty list lets nobody in. */
  allow?: string[];
  /** These addresses, CIDR ranges or globs are refused, even if allowed. */
  block?: string[];
  /**
   * Globs of the paths to filter, such as /admin/*; every path unless given.
   * @minItems 1
   */
  limitTo?: string[];
  /** Hears of each request that passes the filter. It is not waited for. */
  onAllow?: (req: Request, res: Response, ctx: AppContext) => unknown;
  /** Hears of each refusal, and may set its answer. Whatever it returns, the request goes no further. */
  onBlock?: (req: Request, res: Response, ctx: AppContext) => unknown;
}

function requireAnswer(res: Response): void {
  if (res.ended || res.body !== undefined || res.file !== undefined) return;
  if (res.status >= 400 && res.status !== 403) throw new HttpError(res.status);
  throw new HttpError(403, 'This address is not allowed');
}

function refuse(req: Request, res: Response, ctx: AppContext, onBlock: IpFilterOptions['onBlock']): Outcome {
  res.reset();
  res.status = 403;
  const result = onBlock?.(req, res, ctx);
  // Waiting just before the answer goes keeps the chain synchronous for the requests that pass.
  if (result instanceof Promise) res.beforeSend(() => result.then(() => requireAnswer(res)));
  else requireAnswer(res);
  return end();
}

/** Refuses clients by `req.ip`, with 403. One whose address is not known is always refused. */
export function ipFilter({ allow, block, limitTo, onAllow, onBlock }: IpFilterOptions): Middleware {
  if (allow === undefined && block === undefined) throw new StartupError('ipFilter needs "allow" or "block"');
  const isAllowed = allow === undefined ? () => true : addressMatcher(allow, 'ipFilter.allow');
  const isBlocked = block === undefined ? () => false : addressMatcher(block, 'ipFilter.block');
  const isFiltered = limitTo === undefined ? () => true : pathMatcher(limitTo, 'ipFilter.limitTo');

  return function filterAddress(req, res, ctx) {
    if (!isFiltered(req.path)) return next();
    const { ip } = req;
    if (ip === '' || isBlocked(ip) || !isAllowed(ip)) return refuse(req, res, ctx, onBlock);
    const result = onAllow?.(req, res, ctx);
    if (result instanceof Promise) result.catch((err) => ctx.log.error({ err }, 'The onAllow of ipFilter failed'));
    return next();
  };
}
