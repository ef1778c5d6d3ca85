import type { AppContext } from '../../core/context.js';
import { StartupError } from '../../core/errors.js';
import type { Middleware } from '../../core/middleware.js';
import type { Outcome } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { ServerSettings } from '../../core/settings.js';
import { toMilliseconds } from '../../core/units.js';
import { boundedCheck } from './check.js';
import { checkDrain, drainAtShutdown } from './drain.js';

/** The options of `health`. All but `probe` are for readiness. */
export interface HealthOptions {
  /** Liveness says that the process answers. Readiness says that it should be sent requests. */
  probe: 'liveness' | 'readiness';
  /** The server is not ready while this returns false, throws or runs out of time, when its signal aborts. */
  check?: (ctx: AppContext, signal: AbortSignal) => unknown;
  /**
   * How long the check may take; 1s unless given, and at most 1m.
   * @format duration
   */
  timeout?: string;
  /**
   * How long the server goes on accepting, while not ready, once shutdown begins; 0s unless given. It counts towards
   * server.shutdownTimeout.
   * @format duration
   */
  drain?: string;
}

interface Probe {
  setup(ctx: AppContext): void;
  handle: Middleware<Outcome | Promise<Outcome>>;
}

const MAX_TIMEOUT = 60_000;

function answer(res: Response, status: 'ok' | 'unavailable' | 'stopping'): Outcome {
  res.headers.set('cache-control', 'no-store');
  return res.setStatus(status === 'ok' ? 200 : 503).finishJson({ status });
}

function readiness(options: HealthOptions): Probe {
  const drain = toMilliseconds(options.drain ?? '0s', 'health.drain');
  const timeout = toMilliseconds(options.timeout ?? '1s', 'health.timeout');
  if (timeout < 1 || timeout > MAX_TIMEOUT) throw new StartupError('health.timeout must be from 1ms to 1m');
  const check = options.check && boundedCheck(options.check, timeout);
  let isStopping = (): boolean => false;
  return {
    setup(ctx: AppContext): void {
      if (drain > 0) checkDrain(drain, ctx.getState(ServerSettings).shutdownTimeout);
      isStopping = drainAtShutdown(ctx, drain);
    },
    async handle(_req: Request, res: Response, ctx: AppContext): Promise<Outcome> {
      const isWell = check === undefined || isStopping() || (await check(ctx));
      // Shutdown may have begun while the check ran.
      return answer(res, isStopping() ? 'stopping' : isWell ? 'ok' : 'unavailable');
    },
  };
}

/** A handler for probes. Liveness is always 200. Readiness is 503 while its check fails, and once shutdown begins. */
export function health(options: HealthOptions = { probe: 'liveness' }): Probe {
  if (options.probe === 'readiness') return readiness(options);
  if ((options.check ?? options.timeout ?? options.drain) !== undefined) {
    throw new StartupError('health takes check, timeout and drain only with "probe: readiness"');
  }
  return { setup(): void {}, handle: (_req, res) => answer(res, 'ok') };
}
