import { StartupError } from '../../core/errors.js';
import { toMilliseconds, within } from '../../core/units.js';
import { type RedisAddress, readRedisUrl } from '../../redis/address.js';
import type { Quota } from './counter.js';
import type { RateLimitOptions } from './index.js';

type Terms = readonly [quota: Quota, maxKeys: number, address: RedisAddress | undefined];

/** What is counted, and where. */
export function termsOf({ name, limit, window, maxKeys, redis }: RateLimitOptions): Terms {
  const milliseconds = toMilliseconds(window, 'rateLimit.window');
  if (milliseconds === 0 || milliseconds % 1000 !== 0 || milliseconds > 366 * 86_400_000) {
    throw new StartupError('rateLimit.window must be a whole number of seconds, from 1s to 366d');
  }
  if (redis !== undefined && !name) throw new StartupError('With redis, rateLimit needs a name');
  return [
    { name: name ?? '', limit: within(limit, 'rateLimit.limit', 1, 2 ** 31), window: milliseconds },
    within(maxKeys ?? 100_000, 'rateLimit.maxKeys', 1, 10_000_000),
    redis === undefined ? undefined : readRedisUrl(redis, 'rateLimit.redis'),
  ];
}

/** Each is the JSON of some terms. */
export function checkSameTerms(name: string, first: string, later: string): void {
  if (first === later) return;
  throw new StartupError(`Each rateLimit named "${name}" must have the same limit, window, maxKeys and redis`);
}
