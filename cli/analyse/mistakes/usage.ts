import { ts } from 'ts-morph';
import { isLogical, isTransparent, nameOf, usesOf } from './syntax.js';

/** What becomes of an expression's value. */
export interface Usage {
  readonly fate: 'dropped' | 'returned' | 'kept' | 'used';
  readonly isAwaited: boolean;
  /** With `void` or `.catch()`, its author has said that nothing is to wait for it. */
  readonly isDetached: boolean;
  /** Whether `then`, `catch` or `Promise.all` takes it first. */
  readonly isChained: boolean;
  /** The statement, function or variable that it ends in. */
  readonly holder: ts.Node;
}

/** The call of `then` and its kin, or of `Promise.all` and its kin, that takes a promise on. */
function chainedBy(node: ts.Node): ts.CallExpression | undefined {
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent) && /^(then|catch|finally)$/.test(parent.name.text)) {
    return ts.isCallExpression(parent.parent) ? parent.parent : undefined;
  }
  const call = ts.isArrayLiteralExpression(parent) ? parent.parent : parent;
  return ts.isCallExpression(call) && call.expression !== node && /^Promise\.\w+$/.test(call.expression.getText())
    ? call
    : undefined;
}

export function usageOf(expression: ts.Node): Usage {
  const marks = { isAwaited: false, isDetached: false, isChained: false };
  let node = expression;
  for (;;) {
    const { parent } = node;
    const chain = chainedBy(node);
    const isPassedOn =
      isTransparent(parent) ||
      (isLogical(parent) && parent.right === node) ||
      (ts.isConditionalExpression(parent) && parent.condition !== node);
    if (chain !== undefined) {
      marks.isChained ||= nameOf(chain.expression) !== 'resolve';
      marks.isDetached ||= nameOf(chain.expression) === 'catch';
    } else if (ts.isAwaitExpression(parent)) marks.isAwaited = true;
    else if (ts.isVoidExpression(parent)) return { ...marks, isDetached: true, fate: 'dropped', holder: parent };
    else if (!isPassedOn) return { ...marks, fate: fateIn(parent), holder: parent };
    node = chain ?? parent;
  }
}

function fateIn(holder: ts.Node): Usage['fate'] {
  if (ts.isExpressionStatement(holder)) return 'dropped';
  if (ts.isReturnStatement(holder) || ts.isArrowFunction(holder)) return 'returned';
  if (!ts.isVariableDeclaration(holder) || !ts.isIdentifier(holder.name)) return 'used';
  return usesOf(holder).length === 0 ? 'dropped' : 'kept';
}
