import type { AppContext } from '../../core/context.js';
import { StartupError } from '../../core/errors.js';

interface Drain {
  milliseconds: number;
  waiting: Promise<void> | undefined;
}

/** One for each app, whose contexts all share a stop signal. */
const drains = new WeakMap<AbortSignal, Drain>();

export function checkDrain(drain: number, shutdownTimeout: number): void {
  if (drain === 0 || drain < shutdownTimeout) return;
  throw new StartupError('health.drain must be shorter than server.shutdownTimeout, or requests would be cut off');
}

/**
 * Keeps the listener open for a time once shutdown begins, and gives a function that says whether it has begun.
 * Shutdown hooks run in turn, so an app's probes share one wait: they turn together, and their times do not add up.
 */
export function drainAtShutdown(ctx: AppContext, milliseconds: number): () => boolean {
  const drain = drains.get(ctx.stopSignal) ?? { milliseconds, waiting: undefined };
  drains.set(ctx.stopSignal, drain);
  drain.milliseconds = Math.max(drain.milliseconds, milliseconds);
  ctx.onShutdown(() => {
    drain.waiting ??= new Promise((resolve) => setTimeout(resolve, drain.milliseconds));
    return drain.waiting;
  });
  return () => drain.waiting !== undefined;
}
