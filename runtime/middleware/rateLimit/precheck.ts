import type { Written, WrittenApp } from '../../core/precheck.js';
import type { RateLimitOptions } from './index.js';
import { checkSameTerms, termsOf } from './terms.js';

const GOOD: RateLimitOptions = { limit: 1, window: '1s', name: 'limiter' };
const TERMS = ['limit', 'window', 'maxKeys', 'redis'] as const;

export function precheck(options: Written<RateLimitOptions>, { earlier }: WrittenApp<RateLimitOptions>): void {
  const redis = options.secret('redis');
  for (const key of TERMS) options.get(key).check((value) => termsOf({ ...GOOD, [key]: value }));
  options.get('name').check((name) => termsOf({ ...GOOD, name, redis: redis.or('redis://host') }));

  const name = options.get('name').or('');
  const first = name && earlier.find((other) => other.get('name').or('') === name);
  if (!name || !first) return;
  for (const key of TERMS) {
    const term = (of: Written<RateLimitOptions>): string =>
      JSON.stringify(termsOf({ ...GOOD, [key]: of.get(key).value }));
    options.get(key).blame(() => checkSameTerms(name, term(first), term(options)));
  }
}
