import type { Settings } from '../core/settings.js';

/** The limits that every transport keeps, in bytes and milliseconds. */
export type Limits = Pick<Settings, 'maxHeaderSize' | 'readTimeout' | 'keepAlive'>;

/** An idle connection stays this much longer than was advertised, so that the client is the one to close it. */
export const KEEP_ALIVE_MARGIN_MS = 1000;

/** How often time limits are looked at. */
export function sweepInterval({ readTimeout }: Limits): number {
  return Math.max(5, Math.min(500, Math.floor(readTimeout / 10)));
}
