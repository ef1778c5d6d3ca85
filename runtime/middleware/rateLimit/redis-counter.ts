import type { RateLimiterRes } from 'rate-limiter-flexible';
import RateLimiterRedis from 'rate-limiter-flexible/lib/RateLimiterRedis.js';
import type { RedisConnection } from '../../redis/connection.js';
import type { Counter, Quota } from './counter.js';

/** The library rejects both for a client over its limit and for a failure of Redis. */
function waitOf(rejection: RateLimiterRes | Error): number {
  if (rejection instanceof Error) throw rejection;
  return Math.max(1, rejection.msBeforeNext);
}

/** Fixed windows that every process with the same quota shares. */
export function redisCounter({ name, limit, window }: Quota, redis: RedisConnection): Counter {
  const duration = window / 1000;
  const keyPrefix = `feather:rate:1:${name}:${duration}`;
  const limiter = new RateLimiterRedis({ storeClient: redis.client, keyPrefix, points: limit, duration });
  return (key) => redis.run(() => limiter.consume(key).then(() => 0, waitOf));
}
