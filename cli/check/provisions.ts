import type { Diagnostics } from '../diagnostics/diagnostics.js';
import { type AppModel, asksFor } from '../model/app.js';
import { listingsOf } from '../model/references.js';

/** A factory that asks what lies within its wildcard, as `serveStatic` does, must be on a route that has one. */
export function checkProvisions({ config, steps }: AppModel, diagnostics: Diagnostics): void {
  for (const { reference, level } of listingsOf(config)) {
    const hasWildcard = level.segments.at(-1)?.kind === 'wildcard' && !config.notFound.some((route) => route === level);
    if (hasWildcard || !asksFor(steps.get(reference)?.make?.options, 'guarded')) continue;
    const remedy = `Make it the handler of a route such as "GET /assets/*".`;
    diagnostics.report('wrongOptions', reference.at, `${reference.text} needs a route with a wildcard`, { remedy });
  }
}
