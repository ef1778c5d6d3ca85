import type { Written, WrittenApp } from '../../core/precheck.js';
import { toMilliseconds } from '../../core/units.js';
import { checkDrain } from './drain.js';
import { type HealthOptions, health } from './index.js';

export function precheck(options: Written<HealthOptions>, app: WrittenApp<HealthOptions>): void {
  // Readiness takes all that liveness does.
  const probe = options.get('probe').or('readiness');
  options.get('check').check((check) => health({ probe, check }));
  for (const key of ['timeout', 'drain'] as const) {
    const time = options.get(key);
    time.blame(() => health({ probe, [key]: time.or('1s') }));
  }
  options.get('drain').check((drain) => checkDrain(toMilliseconds(drain, 'health.drain'), app.shutdownTimeout()));
  options.check(health);
}
