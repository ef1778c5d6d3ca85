import type { ts } from 'ts-morph';
import { Diagnostics } from '../../diagnostics/diagnostics.js';
import type { AppModel, Signature, Step } from '../../model/app.js';
import { listingsOf } from '../../model/references.js';
import type { ExportFinder } from '../exports.js';
import { checkErrorBodies } from './error-bodies.js';
import { type Routed, routedOf } from './routed.js';
import { hasSchemaLibrary } from './schema-libraries.js';
import { SchemaChecker } from './schemas.js';
import { Tracer } from './tracer.js';

function isFilteredOnSuccess({ replies }: Signature): boolean {
  return replies.some(({ status, media }) => status === undefined && media === 'json');
}

/** Warns of what looks declared but is not enforced: the rules of a schema, and the type of an error body. */
export function checkUnenforced(
  model: AppModel,
  program: ts.Program,
  exports: ExportFinder,
  diagnostics: Diagnostics,
): void {
  const hasSchemas = hasSchemaLibrary(program);
  const tracer = new Tracer(program.getTypeChecker());
  // The steps of one export in one role share their signature.
  const functions = new Map<Signature, Routed | undefined>();
  for (const { reference, role } of listingsOf(model.config)) {
    const step = model.steps.get(reference);
    if (step === undefined || role === 'setup' || role === 'predicate' || functions.has(step.call)) continue;
    if (step.source.from === 'built-in' || !(hasSchemas || isFilteredOnSuccess(step.call))) continue;
    const found = exports.find(reference, new Diagnostics());
    functions.set(step.call, found && routedOf(step, found, role === 'onError', tracer));
  }
  const schemas = new SchemaChecker(model, (step: Step) => functions.get(step.call), tracer, diagnostics);
  for (const routed of functions.values()) {
    if (routed === undefined) continue;
    if (hasSchemas) schemas.check(routed);
    if (isFilteredOnSuccess(routed.step.call)) checkErrorBodies(routed, tracer, program, diagnostics);
  }
}
