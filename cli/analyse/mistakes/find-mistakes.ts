import type { ts } from 'ts-morph';
import type { Diagnostics } from '../../diagnostics/diagnostics.js';
import type { Signature, Step } from '../../model/app.js';
import type { Reference } from '../../model/config.js';
import type { Listing } from '../../model/references.js';
import type { ExportFinder } from '../exports.js';
import { alwaysTrue } from './conditions.js';
import { droppedRefusals } from './dropped-refusals.js';
import { Effects } from './effects.js';
import { Entries, type Entry, namesFunction } from './entries.js';
import { Evaluator } from './evaluator.js';
import { hiddenPromise } from './hidden-promises.js';
import { lateRefusals } from './late-refusals.js';
import { nextAsCall } from './next-as-call.js';
import { Reach } from './reach.js';
import { Reporter } from './reporter.js';
import { UncheckedDeclarations } from './unchecked-declarations.js';
import { unendedRefusals } from './unended-refusals.js';
import type { Frame } from './values.js';

type Signatures = Partial<Record<Entry['method'], Signature>>;

/**
 * Reads the bodies of the functions that routes.yaml names, and of all that they call within the project, and warns of
 * mistakes. Returns the steps that are async behind their types, as they must be called.
 */
export function findMistakes(
  listings: readonly Listing[],
  steps: ReadonlyMap<Reference, Step>,
  program: ts.Program,
  exports: ExportFinder,
  diagnostics: Diagnostics,
): Map<Reference, Step> {
  const evaluator = new Evaluator(program);
  const entries = new Entries(evaluator, exports);
  const reach = new Reach(evaluator);
  const effects = new Effects(evaluator);
  const declarations = new UncheckedDeclarations(evaluator);
  const reporter = new Reporter(diagnostics);
  const inspected = new Map<string, Set<Frame>>();

  function inspect(entry: Entry): Signatures {
    const { role, invocation, method, signature } = entry;
    const bodies = role === 'setup' ? [] : reach.from(invocation.entered);
    const seen = inspected.get(role) ?? new Set();
    inspected.set(role, seen);
    reporter.warn('uncheckedDeclaration', declarations.find(entry, bodies));
    for (const body of bodies.filter(({ frame }) => !seen.has(frame))) {
      seen.add(body.frame);
      const isEntry = invocation.entered.some(({ frame }) => frame === body.frame);
      const inspection = { ...body, evaluator, effects, role, isEntry };
      for (const check of [lateRefusals, droppedRefusals, unendedRefusals, alwaysTrue]) {
        reporter.warn('ignoredRefusal', check(inspection));
      }
      reporter.warn('nextAsCall', nextAsCall(inspection));
    }
    const hidden = hiddenPromise(entry, evaluator);
    if (hidden === undefined) return {};
    reporter.warn('hiddenPromise', [hidden]);
    return role === 'predicate' ? {} : { [method]: { ...signature, isAsync: true } };
  }

  // Thousands of routes may share one function.
  const known = new Map<string | Step, Signatures>();
  const corrected = new Map<Reference, Step>();
  for (const { reference, role } of listings) {
    const step = steps.get(reference);
    if (step === undefined) continue;
    const { source, make } = step;
    const key = namesFunction(make?.options) ? step : `${role} ${make?.options?.kind} ${source.name} ${source.module}`;
    const signatures: Signatures = known.get(key) ?? Object.assign({}, ...entries.of(step, role).map(inspect));
    known.set(key, signatures);
    if (Object.keys(signatures).length > 0) corrected.set(reference, { ...step, ...signatures });
  }
  return corrected;
}
