import type { Written } from '../../core/precheck.js';
import { type IpFilterOptions, ipFilter } from './index.js';

export function precheck(options: Written<IpFilterOptions>): void {
  for (const list of ['allow', 'block', 'limitTo'] as const) {
    for (const item of options.get(list).items) item.check((rule) => ipFilter({ allow: [], [list]: [rule] }));
  }
  options.blame(() => ipFilter({ allow: options.get('allow').or([]), block: options.get('block').or([]) }));
  options.check(ipFilter);
}
