import { ts } from 'ts-morph';
import { mayBeUndefined, membersOf } from '../nullability.js';
import { isThenable } from './declared.js';
import type { Inspection } from './inspection.js';
import { conditionOf } from './paths.js';
import type { Finding } from './reporter.js';
import { isLogical, nameOf, shownCallee, unwrap, usesOf } from './syntax.js';
import { areAll, has } from './values.js';

const { SyntaxKind } = ts;

function isNegation(node: ts.Node): node is ts.PrefixUnaryExpression {
  return ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken;
}

/** The expressions whose truth a node asks for. */
function testedBy(node: ts.Node): ts.Node[] {
  const operands = (given: ts.Node): ts.Node[] => {
    const tested = unwrap(given);
    return isLogical(tested) ? [tested.left, tested.right].flatMap(operands) : [tested];
  };
  if (isNegation(node)) return operands(node.operand);
  if (ts.isCallExpression(node))
    return /^(Boolean|assert|ok|invariant)$/.test(nameOf(node.expression) ?? '')
      ? node.arguments.slice(0, 1).flatMap(operands)
      : [];
  const asksOtherwise =
    ts.isCaseClause(node) ||
    ts.isDefaultClause(node) ||
    (isLogical(node) && node.operatorToken.kind === SyntaxKind.QuestionQuestionToken);
  const condition = asksOtherwise ? undefined : conditionOf(node);
  return condition === undefined ? [] : operands(condition);
}

function isPromise(tested: ts.Node, { evaluator, frame }: Inspection): boolean {
  const { checker } = evaluator;
  const variable = ts.isIdentifier(tested) ? checker.getSymbolAtLocation(tested)?.valueDeclaration : undefined;
  const local = variable && ts.isVariableDeclaration(variable) ? variable : undefined;
  const origin = local?.initializer ? unwrap(local.initializer) : tested;
  const values = evaluator.valuesOf(tested, frame);
  if (areAll(values, 'promise')) {
    // A wrapper for both kinds of function has set the promises aside by the time that it tests the rest.
    const isSorted =
      local && usesOf(local).some(({ parent }) => /instanceof|\bthen\b|isPromise|isThenable/.test(parent.getText()));
    if (!isSorted) return true;
  }
  if (!ts.isCallExpression(origin)) return false;
  const { receiver, method = '', node } = evaluator.callAt(origin, frame);
  if (
    has(receiver, 'request')
      ? !/^(json|text|form|bytes)$/.test(method)
      : /\.headers\.\w+$/.test(node.expression.getText())
  )
    return false;
  const members = membersOf(checker.getTypeAtLocation(tested));
  // A promise that may be missing, as from a cache, is rightly tested.
  return members.some(isThenable) && !members.some((type) => mayBeUndefined(type) || type.flags & ts.TypeFlags.Null);
}

/** FE307: a promise or an outcome is tested for truth, and either is always true. */
export function* alwaysTrue(inspection: Inspection): Iterable<Finding> {
  const { nodes, calls, evaluator, frame } = inspection;
  for (const tested of new Set(nodes.flatMap(testedBy))) {
    const inner = ts.isAwaitExpression(tested) ? unwrap(tested.expression) : tested;
    if (!ts.isCallExpression(inner) && !ts.isIdentifier(inner)) continue;
    const name = ts.isCallExpression(inner) ? shownCallee(inner) : inner.text;
    if (areAll(evaluator.valuesOf(tested, frame), 'outcome')) {
      // A shared helper may be given other functions elsewhere, which return nothing to let a request pass.
      if (membersOf(evaluator.checker.getTypeAtLocation(tested)).some(mayBeUndefined)) continue;
      const message = `${name} is an outcome, which is true even when it refuses`;
      yield { at: tested, message, remedy: 'Compare it: "if (outcome !== next()) return outcome".' };
    } else if (inner === tested && isPromise(tested, inspection)) {
      const message = `${name} is a promise, which is always true, so this test decides nothing`;
      yield { at: tested, message, remedy: 'Put "await" before it.' };
    }
  }
  for (const { node, method = '', callbacks } of calls) {
    if (!/^(some|every|filter|find|findIndex|findLast)$/.test(method)) continue;
    const results = callbacks.flatMap((callback) => evaluator.calls.resultOf(callback.frame));
    const isPromised = areAll(results, 'promise');
    if (!isPromised && !areAll(results, 'outcome')) continue;
    // Streams and some packages have methods of these names that do wait.
    const { checker } = evaluator;
    if (!ts.isPropertyAccessExpression(node.expression)) continue;
    if (!checker.isArrayLikeType(checker.getNonNullableType(checker.getTypeAtLocation(node.expression.expression))))
      continue;
    const message = `the callback of ${method}() gives ${isPromised ? 'a promise' : 'an outcome'}, which is always true, so it decides nothing`;
    yield {
      at: node,
      message,
      remedy: `Use a for...of loop, and ${isPromised ? 'await each check in it' : 'return any outcome but next()'}.`,
    };
  }
}
