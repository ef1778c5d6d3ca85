import type { Written } from '../../core/precheck.js';
import { type DefaultHeadersOptions, defaultHeaders } from './index.js';

export function precheck(headers: Written<DefaultHeadersOptions>): void {
  for (const key of headers.keys) {
    key.check((name) => defaultHeaders({ [name]: '' }));
    key.check((name) => headers.get(name).check((value) => defaultHeaders({ [name]: value })));
  }
}
