import type { Written } from '../../core/precheck.js';
import type { ServeStaticOptions } from './index.js';
import { namesOf } from './names.js';

export function precheck(options: Written<ServeStaticOptions>): void {
  for (const key of ['root', 'index', 'fallback'] as const) {
    options.get(key).check((value) => namesOf({ root: '.', [key]: value }));
  }
}
