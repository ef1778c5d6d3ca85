import { ts } from 'ts-morph';
import type { Sighting } from '../model/app.js';

/** The methods of a response that set its body. */
export const BODY_METHODS = new Map<string, Sighting['body']>([
  ['sendText', 'text'],
  ['finishText', 'text'],
  ['sendHtml', 'html'],
  ['finishHtml', 'html'],
  ['sendJson', 'json'],
  ['finishJson', 'json'],
  ['sendBytes', 'bytes'],
  ['finishBytes', 'bytes'],
  ['sendStream', 'bytes'],
  ['sendFile', 'file'],
]);

/** An expression without what only groups it, awaits it or tells its type. */
export function bare(node: ts.Node): ts.Node {
  const isWrapped =
    ts.isParenthesizedExpression(node) ||
    ts.isAwaitExpression(node) ||
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  return isWrapped ? bare(node.expression) : node;
}

/** The name that a chain such as `res.setStatus(201).end()` starts from. */
export function rootOf(expression: ts.Node): string | undefined {
  const node = bare(expression);
  if (ts.isPropertyAccessExpression(node)) return rootOf(node.expression);
  if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) return rootOf(node.expression);
  return ts.isIdentifier(node) ? node.text : undefined;
}

/** The name under which a function takes the response, if it does. */
export function responseOf({ parameters }: ts.SignatureDeclaration): string | undefined {
  const isResponse = ({ name, type }: ts.ParameterDeclaration): boolean =>
    type === undefined ? /^_?(res|response|reply)$/.test(name.getText()) : /^[\w.]*Response\b/.test(type.getText());
  const found =
    parameters.slice(1).find(isResponse) ?? parameters.slice(1).find(({ name }) => name.getText() === 'res');
  return found && ts.isIdentifier(found.name) ? found.name.text : undefined;
}

/** The statuses that an expression may be: `other` where it is not a number as written. */
export function statusesOf(expression: ts.Node | undefined): (number | 'other')[] {
  const node = expression && bare(expression);
  if (node && ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(statusesOf);
  const status = node && ts.isNumericLiteral(node) ? Number(node.text) : 0;
  return [Number.isInteger(status) && status >= 200 && status <= 599 ? status : 'other'];
}

/** A media type without its parameters. One that is not written out may be any. */
export function mediaTypeOf(expression: ts.Node | undefined): string {
  const text = expression && ts.isStringLiteralLike(expression) ? expression.text : '';
  return /^\s*([\w.+-]+\/[\w.+-]+)\s*(;|$)/.exec(text)?.[1]?.toLowerCase() ?? '*/*';
}
