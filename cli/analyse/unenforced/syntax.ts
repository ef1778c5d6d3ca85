import { ts } from 'ts-morph';
import { isThirdParty } from '../positions.js';

export type Implementation = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

export function isImplementation(node: ts.Node): node is Implementation {
  return ts.isFunctionLike(node) && 'body' in node && node.body !== undefined;
}

/** Whether it stands in a file whose code can be read and changed. */
export function isOwn(node: ts.Node): boolean {
  return !node.getSourceFile().isDeclarationFile && !isThirdParty(node);
}

/** Parentheses, casts and `await`, which hand a value on as it is. */
export function isTransparent(node: ts.Node): node is ts.Expression & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAwaitExpression(node)
  );
}

export function unwrapped(node: ts.Node): ts.Node {
  return isTransparent(node) ? unwrapped(node.expression) : node;
}

/** Every node within one that passes a test. */
export function findAll<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = [];
  const visit = (node: ts.Node): void => {
    if (test(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

export function returnedBy({ body }: Implementation): ts.Node[] {
  if (!ts.isBlock(body)) return [body];
  const returned: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isReturnStatement(node) && node.expression !== undefined) returned.push(node.expression);
    else if (!ts.isFunctionLike(node)) ts.forEachChild(node, visit);
  };
  visit(body);
  return returned;
}

/** Whether it is a function with several results, which may hand back as they are only the values that need no work. */
export function choosesResult(node: ts.Node): boolean {
  const results = isImplementation(node) ? returnedBy(node) : [];
  return results.length > 1 || results.some((result) => ts.isConditionalExpression(unwrapped(result)));
}

/** The values that a choice chooses between: both of `a ? b : c` and of `a ?? b`, and the last of `a && b`. */
export function branchesOf(node: ts.Node): ts.Node[] | undefined {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (!ts.isBinaryExpression(node)) return undefined;
  const operator = node.operatorToken.getText();
  if (operator === '??' || operator === '||') return [node.left, node.right];
  return operator === '&&' ? [node.right] : undefined;
}

export function keyOf(name: ts.Node | undefined): string | undefined {
  return name && (ts.isMemberName(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name))
    ? name.text
    : undefined;
}

/** The `parse` of `parse(x)` and of `schema.parse(x)`. */
export function lastNameOf(node: ts.Node): string {
  return keyOf(ts.isPropertyAccessExpression(node) ? node.name : node) ?? '';
}

/** A node's text on one line, cut to fit in a message. */
export function excerptOf(node: ts.Node): string {
  const text = node.getText().replace(/\s+/g, ' ');
  return text.length > 40 ? `${text.slice(0, 37)}...` : text;
}
