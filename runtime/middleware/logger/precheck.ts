import type { Written } from '../../core/precheck.js';
import type { LoggerOptions } from './index.js';
import { checkIdHeader } from './request-id.js';

export function precheck(options: Written<LoggerOptions>): void {
  options.get('idHeader').check(checkIdHeader);
}
