import type { ts } from 'ts-morph';
import { Diagnostics } from '../../diagnostics/diagnostics.js';
import { type AppModel, repliesOf, type Signature, type Step } from '../../model/app.js';
import { listingsOf } from '../../model/references.js';
import type { ExportFinder } from '../exports.js';
import { BodyChecker } from './bodies.js';
import { hasOmissions, OmissionFinder } from './omissions.js';
import { checkOmission } from './omitted-keys.js';
import { type Routed, routedOf } from './routed.js';
import { hasSchemaLibrary } from './schema-libraries.js';
import { SchemaChecker } from './schemas.js';
import { Tracer } from './tracer.js';
import { checkUntypedResult } from './untyped-results.js';

/** Warns of what looks declared but is not enforced: the rules of a schema, an `Omit`, the type of a body. */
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
    if (step.source.from === 'built-in') continue;
    const found = exports.find(reference, new Diagnostics());
    const routed = found && routedOf(step, found, role === 'onError', tracer);
    functions.set(step.call, routed);
    if (routed !== undefined && role === 'handler') checkUntypedResult(routed, tracer, diagnostics);
  }
  const schemas = new SchemaChecker(model, (step: Step) => functions.get(step.call), tracer, diagnostics);
  const bodies = new BodyChecker(tracer, program, diagnostics);
  const omissions = hasOmissions(program) ? new OmissionFinder(tracer) : undefined;
  for (const routed of functions.values()) {
    if (routed === undefined) continue;
    if (hasSchemas) schemas.check(routed);
    bodies.check(routed);
    const { call } = routed.step;
    if (repliesOf(call).length > 0 || Object.keys(call.inputs).length > 0) omissions?.search(routed);
  }
  for (const omission of omissions?.found ?? []) checkOmission(omission, tracer, diagnostics);
}
