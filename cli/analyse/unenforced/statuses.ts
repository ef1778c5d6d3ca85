import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { branchesOf, findAll, unwrapped } from './syntax.js';
import type { Tracer, Value } from './tracer.js';

/** What is assigned to a variable after its declaration. */
export function assignedTo(variable: ts.VariableDeclaration, tracer: Tracer): ts.Node[] {
  if (variable.parent.flags & ts.NodeFlags.Const) return [];
  const scope = ts.findAncestor(variable, ts.isFunctionLike) ?? variable.getSourceFile();
  return findAll(scope, ts.isBinaryExpression)
    .filter(({ operatorToken }) => /^(\?\?|\|\|)?=$/.test(operatorToken.getText()))
    .filter(({ left }) => ts.isIdentifier(left) && tracer.declarationAt(left) === variable)
    .map(({ right }) => right);
}

/** Whether a status may be 4xx or 5xx. A number of which nothing is known may. */
export function mayBeError(value: Value, tracer: Tracer, seen = new Set<ts.Node>()): boolean {
  const node = unwrapped(value.node);
  if (ts.isNumericLiteral(node)) return Number(node.text) >= 400;
  if (seen.has(node)) return false;
  seen.add(node);
  const { bindings } = value;
  const some = (values: readonly Value[]): boolean => values.some((one) => mayBeError(one, tracer, seen));
  const here = (nodes: readonly ts.Node[]): Value[] => nodes.map((one) => ({ node: one, bindings }));
  const members = membersOf(tracer.checker.getNonNullableType(tracer.checker.getTypeAtLocation(node)));
  if (members.every((member) => member.isNumberLiteral() && member.value < 400)) return false;

  const declaration = tracer.declarationAt(node);
  if (declaration !== undefined && ts.isVariableDeclaration(declaration)) {
    const given = [...(declaration.initializer ? [declaration.initializer] : []), ...assignedTo(declaration, tracer)];
    return given.length === 0 || some(here(given));
  }
  const origin = tracer.origin(value);
  if (origin.node !== node && ts.isExpression(origin.node)) return some([origin]);
  const sources = ts.isCallExpression(node) ? tracer.resultsOf({ node, bindings }) : here(branchesOf(node) ?? []);
  return sources.length === 0 || some(sources);
}
