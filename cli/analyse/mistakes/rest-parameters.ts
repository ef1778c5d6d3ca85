import { ts } from 'ts-morph';
import { Diagnostics } from '../../diagnostics/diagnostics.js';
import type { Step } from '../../model/app.js';
import type { Conduct } from '../../model/conduct.js';
import type { ExportFinder } from '../exports.js';
import { isOwn } from './project-index.js';
import { positionOf } from './reporter.js';

/** routes.yaml gives a factory one argument at most, so a rest parameter may be left empty, or hold a list in a list. */
export function emptyRestOf(
  { reference, make }: Step,
  exports: ExportFinder,
  checker: ts.TypeChecker,
): Conduct['emptyRest'] {
  if (make === undefined) return undefined;
  const type = exports.find(reference, new Diagnostics())?.type;
  const [signature, overload] = (make.by === 'new' ? type?.getConstructSignatures() : type?.getCallSignatures()) ?? [];
  const symbol = signature?.parameters.at(-1);
  const node = symbol?.valueDeclaration;
  if (!signature || overload || !symbol || !node || !ts.isParameter(node) || !node.dotDotDotToken || !isOwn(node))
    return undefined;
  // A wrapper's `...args` stands for the parameters of what it wraps.
  if (!checker.isArrayType(checker.getTypeOfSymbol(symbol))) return undefined;
  const place = signature.parameters.length - 1;
  const item = signature.getTypeParameterAtPosition(place);
  const rest = { name: symbol.name, at: positionOf(node), isNested: false };
  // In `(role, ...others)`, the first parameter is the first of the list.
  if (place > 0) return checker.isTypeAssignableTo(signature.getTypeParameterAtPosition(0), item) ? undefined : rest;
  const isUntyped = (item.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
  if (make.options === undefined) return isUntyped && symbol.name === 'args' ? undefined : rest;
  const isFlattened = /\.flat(Map)?\(|isArray\(|\.concat\(/.test(node.parent.getText());
  const isNested = make.options.kind === 'list' && isUntyped && symbol.name !== 'args' && !isFlattened;
  return isNested ? { ...rest, isNested } : undefined;
}
