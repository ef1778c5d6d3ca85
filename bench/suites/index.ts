import type { Suite } from './suite.js';

/** In the order of the report. */
export const SUITES: readonly Suite[] = [
  (await import('./lookup/suite.js')).suite,
  (await import('./generate/suite.js')).suite,
  (await import('./dev/suite.js')).suite,
  (await import('./validate/suite.js')).suite,
  (await import('./unions/suite.js')).suite,
  (await import('./http/suite.js')).suite,
  (await import('./startup.js')).suite,
  (await import('./soak/suite.js')).suite,
];
