import { formatComment, formatDoc } from './format-comments.js';
import { formatAssigned, formatChain, formatExpression } from './format-expressions.js';
import { formatAnnotation, formatType } from './format-types.js';
import { bracketed, fitOr, flatOf, group, indent, joined, type Layout, NEW_LINE, row, SOFT } from './layout.js';
import type { Arm, Callable, Expression, Heading, Parameter, Statement } from './nodes.js';
import { commentText, propertyKey } from './text.js';

function formatHeading({ doc, isExported }: Heading): Layout {
  return row([formatDoc(doc), isExported ? 'export ' : '']);
}

function indentedLines(lines: readonly Layout[]): Layout {
  return indent(NEW_LINE, joined(lines, NEW_LINE));
}

function block(lines: readonly Layout[]): Layout {
  return lines.length === 0 ? '{}' : row(['{', indentedLines(lines), NEW_LINE, '}']);
}

function inParentheses(node: Expression): Layout {
  return group('(', indent(SOFT, formatChain(node)), SOFT, ')');
}

/** A head such as `if (test)`, and its body: on the same line if it is one short statement, or else in braces. */
function headed(head: Layout, body: readonly Statement[]): Layout {
  const lines = body.map(formatStatement);
  const braced = row([head, ' ', block(lines)]);
  const isSimple = body.length === 1 && (body[0]?.kind === 'return' || body[0]?.kind === 'evaluate');
  return isSimple ? fitOr(row([head, ' ', ...lines]), braced) : braced;
}

function formatParameter({ name, type, initial }: Parameter): Layout {
  return row([
    typeof name === 'string' ? name : `{ ${name.join(', ')} }`,
    type === undefined ? '' : formatAnnotation(':', type),
    initial === undefined ? '' : row([' = ', formatExpression(initial)]),
  ]);
}

export function formatCallable(callable: Callable, keyword: 'function ' | ''): Layout {
  const { name, isAsync, typeParameter, parameters, returns, body } = callable;
  const result = returns === undefined ? '' : formatAnnotation(':', returns);
  // No comma may follow a rest parameter.
  const afterLast = String(parameters.at(-1)?.name).startsWith('...') ? '' : ',';
  // The parameters break before the result's type does.
  const signature = bracketed('()', parameters.map(formatParameter), { followedBy: result, afterLast });
  const start = `${isAsync ? 'async ' : ''}${keyword}${propertyKey(name)}${typeParameter ? `<${typeParameter}>` : ''}`;
  return row([formatHeading(callable), start, signature, ' ', block(body.map(formatStatement))]);
}

function formatArm({ labels, note, body }: Arm): Layout {
  const cases = labels.map((label) => `case ${flatOf(formatExpression(label))}:`);
  const lines = [...body.map(formatStatement), ...(body.at(-1)?.kind === 'return' ? [] : ['break;'])];
  const remark = note === undefined ? '' : ` // ${commentText(note)}`;
  return row([joined(labels.length === 0 ? ['default:'] : cases, NEW_LINE), remark, indentedLines(lines)]);
}

export function formatStatement(node: Statement): Layout {
  switch (node.kind) {
    case 'variable': {
      const { keyword, binding, type, value } = node;
      return row([
        formatHeading(node),
        `${keyword} `,
        typeof binding === 'string' ? binding : formatExpression(binding),
        type === undefined ? '' : formatAnnotation(':', type),
        formatAssigned(' =', value),
        ';',
      ]);
    }
    case 'function':
      return formatCallable(node, 'function ');
    case 'alias':
      return row([formatHeading(node), `type ${node.name}`, formatAnnotation(' =', node.type), ';']);
    case 'interface':
      return row([formatHeading(node), `interface ${node.name} `, formatType(node.type)]);
    case 'evaluate':
      return row([formatExpression(node.value), ';']);
    case 'return': {
      if (node.value === undefined) return 'return;';
      if (node.value.kind !== 'binary') return row(['return ', formatExpression(node.value), ';']);
      const chain = formatChain(node.value);
      return fitOr(row(['return ', chain, ';']), row(['return (', indentedLines([group(chain)]), NEW_LINE, ');']));
    }
    case 'if': {
      const branches = node.branches.map(({ test, body }, index) =>
        headed(row([index === 0 ? 'if ' : 'else if ', inParentheses(test)]), body),
      );
      return joined(node.otherwise ? [...branches, headed('else', node.otherwise)] : branches, NEW_LINE);
    }
    case 'forOf':
      return headed(row([`for (const ${node.item} of `, formatExpression(node.list), ')']), node.body);
    case 'forIndex': {
      const head = row([`for (let index = ${node.from}; index < `, formatExpression(node.list), '.length; index++)']);
      return headed(head, node.body);
    }
    case 'switch':
      return row(['switch ', inParentheses(node.subject), ' ', block(node.arms.map(formatArm))]);
    case 'comment':
      return formatComment(node.text);
  }
}
