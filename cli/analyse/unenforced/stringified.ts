import { ts } from 'ts-morph';
import { assignedTo } from './statuses.js';
import { branchesOf, findAll, isOwn, keyOf, lastNameOf, returnedBy, unwrapped } from './syntax.js';
import type { Tracer, Value } from './tracer.js';

/** What makes bytes or a stream of its first argument, from which the text can be had again. A hash is not one. */
const ENCODERS = /^(from|encode|concat|String|Uint8Array|Blob|Response|(gzip|deflate|brotliCompress)(Sync)?)$/;
/** The members that hand on the text of their owner. */
const RELAYS = /^(join|toString|trim|trimEnd|body|stream|text|bytes|arrayBuffer)$/;
const MAX_NODES = 200;

/** The values whose JSON, as `JSON.stringify` writes it, is in some text, bytes or stream. */
export function stringifiedIn(body: Value, tracer: Tracer): Value[] {
  const found: Value[] = [];
  const queue = [body];
  for (const value of queue) {
    if (queue.length > MAX_NODES) break;
    const { node, bindings } = value;
    if (ts.isCallExpression(node) && isStringify(node, value, tracer)) {
      const [given, replacer] = node.arguments;
      if (given && keepsAll(replacer && { node: replacer, bindings }, tracer)) found.push({ node: given, bindings });
    } else {
      queue.push(...sourcesOf(value, tracer));
    }
  }
  return found;
}

function isStringify({ expression }: ts.CallExpression, { bindings }: Value, tracer: Tracer): boolean {
  const callee = ts.isIdentifier(expression) ? tracer.origin({ node: expression, bindings }).node : expression;
  return (
    ts.isPropertyAccessExpression(callee) &&
    callee.name.text === 'stringify' &&
    lastNameOf(callee.expression) === 'JSON'
  );
}

/** A replacer that lists keys, or looks at them, is a filter of the author's own. */
function keepsAll(replacer: Value | undefined, tracer: Tracer): boolean {
  if (replacer === undefined || /^(null|undefined)$/.test(replacer.node.getText())) return true;
  const closures = tracer.closuresOf(replacer);
  return (
    closures.length > 0 &&
    closures.every(({ node }) => {
      const key = keyOf(node.parameters[0]?.name);
      return !findAll(node.body, ts.isIdentifier).some(({ text }) => text === key);
    })
  );
}

/** What some text is made of, one step back. */
function sourcesOf(value: Value, tracer: Tracer): Value[] {
  const { node, bindings } = value;
  const here = (nodes: readonly ts.Node[]): Value[] => nodes.map((one) => ({ node: one, bindings }));
  if (unwrapped(node) !== node) return here([unwrapped(node)]);
  if (ts.isTemplateExpression(node)) return here(node.templateSpans.map(({ expression }) => expression));
  if (ts.isArrayLiteralExpression(node)) return here(node.elements);
  if (ts.isBinaryExpression(node) && node.operatorToken.getText() === '+') return here([node.left, node.right]);
  if (ts.isCallOrNewExpression(node)) {
    const { expression: callee } = node;
    const name = lastNameOf(callee);
    const given = here(node.arguments?.slice(0, 1) ?? []);
    if (ts.isCallExpression(node) && tracer.calleesOf({ node, bindings }).length > 0)
      return tracer.resultsOf({ node, bindings });
    if (ENCODERS.test(name)) return given;
    if (name !== 'map') return RELAYS.test(name) ? here([callee]) : [];
    return given
      .flatMap((callback) => tracer.closuresOf(callback))
      .flatMap((closure) => returnedBy(closure.node).map((returned) => ({ ...closure, node: returned })));
  }
  const declaration = ts.isIdentifier(node) ? tracer.declarationAt(node) : undefined;
  if (declaration !== undefined && ts.isVariableDeclaration(declaration) && isOwn(declaration)) {
    const assigned = assignedTo(declaration, tracer).filter((source) => ts.isCallExpression(unwrapped(source)));
    // What is assigned later may be there to replace the first value.
    if (assigned.length > 0) return here(assigned.filter((source) => source.end <= node.pos));
  }
  const origin = tracer.origin(value);
  if (origin.node !== node) return [origin];
  return here(
    ts.isPropertyAccessExpression(node) && RELAYS.test(node.name.text) ? [node.expression] : (branchesOf(node) ?? []),
  );
}
