import type { Counter, Quota } from './counter.js';

const SWEEP_INTERVAL = 1000;
// No digest is empty.
const OVERFLOW = '';

/**
 * Fixed windows for at most `maxKeys` clients. The memory store of rate-limiter-flexible has no bound, and keeps a
 * timer for each key. At the bound newcomers share one count: to drop a count would let a flood wipe it.
 */
export function memoryCounter({ limit, window }: Quota, maxKeys: number, onFull: () => void): Counter {
  // All windows are of one length, so they end in the order of the map.
  const windows = new Map<string, { count: number; readonly ends: number }>();
  let nextSweep = 0;

  function sweep(now: number): void {
    nextSweep = now + SWEEP_INTERVAL;
    for (const [key, { ends }] of windows) {
      if (ends > now) return;
      windows.delete(key);
    }
  }

  return (client) => {
    const now = performance.now();
    if (now >= nextSweep) sweep(now);
    const key = windows.size < maxKeys || windows.has(client) ? client : OVERFLOW;
    let current = windows.get(key);
    if (current === undefined || current.ends <= now) {
      current = { count: 0, ends: now + window };
      windows.delete(key);
      windows.set(key, current);
      if (key === OVERFLOW) onFull();
    }
    return ++current.count > limit ? current.ends - now : 0;
  };
}
