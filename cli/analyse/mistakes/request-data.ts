import { ts } from 'ts-morph';
import { frameAround } from './bindings.js';
import type { Evaluator } from './evaluator.js';
import type { Body } from './reach.js';
import { type CallNode, isAssignment, nodesIn, usesOf } from './syntax.js';
import { type Frame, has } from './values.js';

/** The calls, among some bodies, that run a frame. */
export function callsInto(frame: Frame, bodies: readonly Body[]): { node: CallNode; body: Body }[] {
  return bodies.flatMap((body) =>
    body.calls.filter(({ entered }) => entered.some((one) => one.frame === frame)).map(({ node }) => ({ node, body })),
  );
}

/** Whether an expression is worked out from the request, directly or by way of local variables and arguments. */
export function isFromRequest(
  expression: ts.Node,
  frame: Frame,
  bodies: readonly Body[],
  evaluator: Evaluator,
  seen = new Set<ts.Node>(),
): boolean {
  const follow = (node: ts.Node | undefined, at: Frame): boolean =>
    node !== undefined && isFromRequest(node, at, bodies, evaluator, seen);
  return nodesIn(expression).some((name) => {
    if (!ts.isIdentifier(name) || (ts.isPropertyAccessExpression(name.parent) && name.parent.name === name))
      return false;
    if (has(evaluator.valuesOf(name, frame), 'request')) return true;
    const declared = evaluator.bindings.declarationOf(name);
    const variable =
      declared && ts.isBindingElement(declared) ? ts.walkUpBindingElementsAndPatterns(declared) : declared;
    const owner = variable && frameAround(variable, frame);
    if (variable === undefined || owner === undefined || seen.has(variable)) return false;
    seen.add(variable);
    if (ts.isParameter(variable)) {
      const place = owner.node.parameters.indexOf(variable);
      if (has(owner.args[place], 'request')) return true;
      return callsInto(owner, bodies).some(({ node, body }) => follow(node.arguments?.[place], body.frame));
    }
    if (!ts.isVariableDeclaration(variable)) return false;
    const assigned = usesOf(variable).flatMap((use) =>
      isAssignment(use.parent) && use.parent.left === use ? use.parent.right : [],
    );
    return [variable.initializer, ...assigned].some((value) => follow(value, owner));
  });
}
