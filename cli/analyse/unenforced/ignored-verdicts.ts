import { ts } from 'ts-morph';
import type { Run } from './schema-runs.js';
import { findAll, isTransparent, keyOf, lastNameOf } from './syntax.js';
import type { Tracer } from './tracer.js';

/** How a schema's verdict goes unheeded. */
export type Neglect = 'not awaited' | 'dropped' | 'always true' | 'caught';

/** What becomes of a value. `unread` is for Valibot's `output`, which holds the input whether or not it fits. */
type Fate = 'dropped' | 'tested' | 'unread' | 'returned' | 'used';

interface Use {
  readonly fate: Fate;
  readonly isAwaited: boolean;
}

function usesOfVariable(variable: ts.VariableDeclaration, isAwaited: boolean, tracer: Tracer): Use[] {
  const { name } = variable;
  if (ts.isObjectBindingPattern(name)) {
    const isUnread = name.elements.every((element) => keyOf(element.propertyName ?? element.name) === 'output');
    return [{ fate: isUnread ? 'unread' : 'used', isAwaited }];
  }
  if (!ts.isIdentifier(name)) return [{ fate: 'used', isAwaited }];
  const scope = ts.findAncestor(variable, ts.isFunctionLike) ?? variable.getSourceFile();
  return findAll(scope, ts.isIdentifier)
    .filter((node) => node !== name && node.text === name.text && tracer.declarationAt(node) === variable)
    .flatMap((node) => usesOf(node, isAwaited, tracer));
}

function usesOf(node: ts.Node, isAwaited: boolean, tracer: Tracer): Use[] {
  const { parent } = node;
  const as = (fate: Fate): Use[] => [{ fate, isAwaited }];
  if (isTransparent(parent)) return usesOf(parent, isAwaited || ts.isAwaitExpression(parent), tracer);
  if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent)) return as('dropped');
  if (ts.isVariableDeclaration(parent)) {
    const uses = usesOfVariable(parent, isAwaited, tracer);
    return uses.length > 0 ? uses : as('dropped');
  }
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return as('returned');
  if (ts.isPropertyAccessExpression(parent) && parent.name.text === 'output') return as('unread');
  const isTested =
    ts.isIfStatement(parent) ||
    (ts.isConditionalExpression(parent) && parent.condition === node) ||
    (ts.isPrefixUnaryExpression(parent) && parent.operator === ts.SyntaxKind.ExclamationToken);
  return as(isTested ? 'tested' : 'used');
}

/** Whether what is thrown at a node meets a `catch` that does nothing. */
function isSwallowed(node: ts.Node): boolean {
  const block = ts.findAncestor(node, (outer) =>
    ts.isFunctionLike(outer) ? 'quit' : ts.isTryStatement(outer.parent) && outer.parent.tryBlock === outer,
  );
  if (block === undefined || !ts.isBlock(block)) return false;
  const isLogging = (statement: ts.Node): boolean =>
    ts.isExpressionStatement(statement) &&
    ts.isCallExpression(statement.expression) &&
    /^(log|debug|info|warn|error)$/.test(lastNameOf(statement.expression.expression));
  // With anything after it in the block, the throw does decide what runs.
  const last = block.statements.at(-1);
  const isAlone = last !== undefined && ts.isExpressionStatement(last) && last.pos <= node.pos;
  const isAssigned = isAlone && ts.isBinaryExpression(last.expression);
  const handler = (block.parent as ts.TryStatement).catchClause;
  return isAlone && !isAssigned && (handler?.block.statements.every(isLogging) ?? false);
}

/** Where and how a verdict is lost, if it is. One that a helper returns is followed to the helper's caller. */
export function neglectOf(run: Run, tracer: Tracer): { call: ts.CallExpression; neglect: Neglect } | undefined {
  const { checker } = tracer;
  let isInResult = !run.throws;
  for (const call of [run.call, ...run.callers]) {
    const type = checker.getTypeAtLocation(call);
    const isAsync = type.getProperty('then') !== undefined;
    const uses = usesOf(call, false, tracer);
    const isLost = ({ fate }: Use): boolean => fate === 'dropped' || fate === 'tested' || fate === 'unread';
    if (isAsync && uses.every((use) => isLost(use) && !use.isAwaited)) return { call, neglect: 'not awaited' };
    if (run.throws && isSwallowed(call)) return { call, neglect: 'caught' };
    if (isInResult && uses.every(isLost)) {
      if (!uses.some(({ fate }) => fate === 'tested')) return { call, neglect: 'dropped' };
      const result = checker.getAwaitedType(type) ?? type;
      const isObject = (result.isUnion() ? result.types : [result]).every(
        ({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection),
      );
      if (isObject) return { call, neglect: 'always true' };
    }
    isInResult &&= uses.every(({ fate }) => fate === 'returned');
    if (!isInResult && !run.throws) return undefined;
  }
  return undefined;
}
