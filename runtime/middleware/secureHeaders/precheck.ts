import type { Written } from '../../core/precheck.js';
import { type SecureHeadersOptions, secureHeaders } from './index.js';

export function precheck(options: Written<SecureHeadersOptions>): void {
  for (const { value: key } of options.keys) {
    options.get(key as keyof SecureHeadersOptions).check((value) => secureHeaders({ [key]: value }));
  }
}
