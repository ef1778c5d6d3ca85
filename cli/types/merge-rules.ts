import type { Rules } from '../model/types.js';
import { BOUNDS } from './constraints.js';

/** Where both set a bound, the tighter one holds. */
export function mergeRules(rules: Rules, more: Rules): Rules {
  const merged = { ...rules, ...more };
  for (const bound of BOUNDS) {
    const [a, b] = [rules[bound], more[bound]];
    if (a === undefined) continue;
    merged[bound] = bound.startsWith('min') ? Math.max(a, b ?? a) : Math.min(a, b ?? a);
  }
  if (rules.patterns && more.patterns) merged.patterns = [...new Set([...rules.patterns, ...more.patterns])];
  if (rules.templates && more.templates) merged.templates = { ...rules.templates, ...more.templates };
  return merged;
}
