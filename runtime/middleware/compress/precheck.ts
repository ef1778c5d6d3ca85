import type { Written } from '../../core/precheck.js';
import { type CompressOptions, compress } from './index.js';

export function precheck(options: Written<CompressOptions>): void {
  options.check(compress);
}
