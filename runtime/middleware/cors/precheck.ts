import type { Written } from '../../core/precheck.js';
import { type CorsOptions, cors } from './index.js';

export function precheck(options: Written<CorsOptions>): void {
  const credentials = options.get('credentials').or(false);
  for (const list of ['origins', 'headers', 'expose'] as const) {
    for (const item of options.get(list).items)
      item.check((text) => cors({ origins: [], credentials, [list]: [text] }));
  }
  options.check(cors);
}
