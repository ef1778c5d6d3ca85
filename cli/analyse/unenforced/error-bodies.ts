import { ts } from 'ts-morph';
import type { Diagnostics } from '../../diagnostics/diagnostics.js';
import { listOf } from '../../text.js';
import { positionOf, sourceOf } from '../positions.js';
import { SendFinder } from './error-sends.js';
import type { Routed } from './routed.js';
import { ShapeReader } from './shapes.js';
import type { Tracer } from './tracer.js';
import { FieldComparer } from './undeclared-fields.js';

const MAX_LISTED = 6;

function sentBy({ signature, requestIndex }: Routed, checker: ts.TypeChecker): ts.Type | undefined {
  const response = signature?.getTypeParameterAtPosition(requestIndex + 1);
  const marker = response && checker.getNonNullableType(response).getProperty('~sends');
  return marker && checker.getTypeOfSymbol(marker);
}

/** Warns where a body that follows an error status, and so is not filtered, has fields that `Response<T>` lacks. */
export function checkErrorBodies(routed: Routed, tracer: Tracer, program: ts.Program, diagnostics: Diagnostics): void {
  const { sends } = new SendFinder(routed, tracer);
  const declared = sends.length > 0 ? sentBy(routed, tracer.checker) : undefined;
  if (declared === undefined) return;
  const shapes = new ShapeReader(tracer, program);
  const comparer = new FieldComparer(tracer.checker, declared);
  for (const { body, status, through } of sends) {
    const fields = comparer.undeclaredIn(shapes.of(body));
    if (fields.length === 0) continue;
    const listed =
      fields.length > MAX_LISTED ? [...fields.slice(0, MAX_LISTED), `${fields.length - MAX_LISTED} more`] : fields;
    const which = ts.isNumericLiteral(status) ? `the status ${status.text}` : 'a 4xx or 5xx status';
    const message = `a body that is set after ${which} is not filtered, so ${listOf(listed, 'and')} would go out undeclared`;
    const place = through ?? body.node;
    const at = { source: sourceOf(place.getSourceFile()), start: place.getStart(), end: place.getEnd() };
    const related = through && { at: positionOf(body.node), label: 'is where it is sent' };
    diagnostics.warn('unfilteredError', at, message, { related });
  }
}
