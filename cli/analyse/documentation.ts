import { ts } from 'ts-morph';
import type { Diagnostics } from '../diagnostics/diagnostics.js';
import type { Documentation } from '../model/app.js';
import { docCommentOf } from './doc-comment.js';

function literalsIn(expression: ts.Expression | undefined): number[] {
  if (expression === undefined) return [];
  if (ts.isConditionalExpression(expression)) return [expression.whenTrue, expression.whenFalse].flatMap(literalsIn);
  return ts.isNumericLiteral(expression) ? [Number(expression.text)] : [];
}

/** The statuses that stand as numbers in a function's own body. No type tells them. */
export function statusesIn(node: ts.Node, found: number[] = []): number[] {
  if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
    const method = node.expression.name.text;
    if (method === 'setStatus') found.push(...literalsIn(node.arguments[0]));
    if (method === 'redirect') found.push(...(node.arguments.length > 1 ? literalsIn(node.arguments[1]) : [302]));
  } else if (ts.isNewExpression(node) && node.expression.getText() === 'HttpError') {
    found.push(...literalsIn(node.arguments?.[0]));
  }
  ts.forEachChild(node, (child) => void statusesIn(child, found));
  return found;
}

export function documentationOf(symbol: ts.Symbol, diagnostics: Diagnostics): Documentation {
  const declaration = symbol.valueDeclaration;
  if (declaration === undefined) return { description: undefined, deprecated: false, statuses: [] };
  const { description, tags } = docCommentOf(
    ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration,
  );
  const stated = tags.flatMap(({ name, argument, at }) => {
    if (name !== 'status') return [];
    const [numbers] = /^[2-5]\d\d\b([ ,]+[2-5]\d\d\b)*/.exec(argument) ?? [];
    if (numbers === undefined) diagnostics.report('badTag', at, '@status needs statuses, such as "@status 200 201"');
    return numbers?.split(/[ ,]+/).map(Number) ?? [];
  });
  const statuses = new Set([...stated, ...statusesIn(declaration)].filter((status) => status >= 200 && status <= 599));
  return { description, deprecated: tags.some(({ name }) => name === 'deprecated'), statuses: [...statuses].sort() };
}
