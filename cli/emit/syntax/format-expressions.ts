import { formatCallable } from './format-statements.js';
import { formatType } from './format-types.js';
import {
  bracketed,
  choice,
  fitOr,
  flatOf,
  group,
  indent,
  joined,
  type Layout,
  NEW_LINE,
  row,
  SOFT,
  SPACE,
} from './layout.js';
import type { Expression, Field, Method, Operator } from './nodes.js';
import { cutAtSpaces, propertyKey, quote, templateText } from './text.js';

/** How tightly each form binds. */
const PRECEDENCE = { assignment: 1, '||': 2, '&&': 3, equality: 4, relation: 5, '+': 6, prefix: 7, access: 8 };
const OPERATORS: Record<Operator, number> = {
  '=': PRECEDENCE.assignment,
  '+=': PRECEDENCE.assignment,
  '||': PRECEDENCE['||'],
  '&&': PRECEDENCE['&&'],
  '===': PRECEDENCE.equality,
  '!==': PRECEDENCE.equality,
  '<': PRECEDENCE.relation,
  '>': PRECEDENCE.relation,
  in: PRECEDENCE.relation,
  instanceof: PRECEDENCE.relation,
  '+': PRECEDENCE['+'],
};
const MAX_PROSE_PIECE = 72;

function precedenceOf(node: Expression): number {
  if (node.kind === 'binary') return OPERATORS[node.operator];
  if (node.kind === 'prefix') return PRECEDENCE.prefix;
  if (node.kind === 'prose') return node.text.length > MAX_PROSE_PIECE ? PRECEDENCE['+'] : PRECEDENCE.access;
  // A cast binds more tightly than this, but is easier to read in parentheses.
  return ['conditional', 'arrow', 'cast'].includes(node.kind) ? PRECEDENCE.assignment : PRECEDENCE.access;
}

function formatOperand(node: Expression, atLeast: number): Layout {
  const layout = formatExpression(node);
  return precedenceOf(node) < atLeast ? row(['(', layout, ')']) : layout;
}

/** The operands with their operator, and a place to break after each. Whoever takes it supplies the group. */
export function formatChain(node: Expression): Layout {
  if (node.kind !== 'binary') return formatExpression(node);
  // `&&` within `||` needs no parentheses, but readers do.
  const atLeast = node.operator === '||' ? PRECEDENCE.equality : OPERATORS[node.operator] + 1;
  const operands = node.operands.map((operand) => formatOperand(operand, atLeast));
  return joined(operands, ` ${node.operator}`, SPACE);
}

/** A value after its `=`, `:` or `=>`. One with brackets opens them on the same line, and any other moves down. */
export function formatAssigned(sign: string, node: Expression): Layout {
  if (node.kind === 'binary') return group(sign, indent(SPACE, group(formatChain(node))));
  const value = formatExpression(node);
  const below = group(sign, indent(SPACE, value));
  return node.kind === 'prose' ? below : choice(row([`${sign} `, value]), below);
}

function formatMember(member: Field | Method): Layout {
  if (member.kind === 'method') return formatCallable(member, '');
  const { name, value } = member;
  if (value.kind === 'name' && value.name === name) return name;
  return row([propertyKey(name), formatAssigned(':', value)]);
}

function formatArguments(given: readonly Expression[]): Layout {
  const layouts = given.map(formatExpression);
  const list = bracketed('()', layouts);
  const leading = layouts.slice(0, -1).map(flatOf);
  const opensOnSameLine = ['object', 'array'].includes(given.at(-1)?.kind ?? '') && !leading.includes(undefined);
  if (!opensOnSameLine) return list;
  return choice(row(['(', ...leading.map((text) => `${text}, `), layouts.at(-1) as Layout, ')']), list);
}

export function formatExpression(node: Expression): Layout {
  switch (node.kind) {
    case 'name':
      return node.name;
    case 'token':
      return node.text;
    case 'prose':
      if (node.text.length <= MAX_PROSE_PIECE) return quote(node.text);
      return fitOr(quote(node.text), joined(cutAtSpaces(node.text, MAX_PROSE_PIECE).map(quote), ' +', NEW_LINE));
    case 'template': {
      const hole = (part: Expression): Layout => group('${', indent(SOFT, formatExpression(part)), SOFT, '}');
      return row(['`', ...node.parts.map((part) => (typeof part === 'string' ? templateText(part) : hole(part))), '`']);
    }
    case 'member':
      return row([formatOperand(node.object, PRECEDENCE.access), `.${node.name}`]);
    case 'element':
      return row([formatOperand(node.object, PRECEDENCE.access), '[', formatExpression(node.index), ']']);
    case 'call': {
      const callee = formatOperand(node.callee, PRECEDENCE.access);
      const { form } = node;
      return row([form === 'new' ? 'new ' : '', callee, form === 'optional' ? '?.' : '', formatArguments(node.given)]);
    }
    case 'prefix':
      return row([node.operator, formatOperand(node.operand, PRECEDENCE.prefix)]);
    case 'binary': {
      if (OPERATORS[node.operator] !== PRECEDENCE.assignment) return group(indent(formatChain(node)));
      const [target, value] = node.operands as [Expression, Expression];
      return row([formatExpression(target), formatAssigned(` ${node.operator}`, value)]);
    }
    case 'conditional': {
      const [test, yes] = [node.test, node.yes].map((part) => formatOperand(part, PRECEDENCE['||'])) as [
        Layout,
        Layout,
      ];
      return group(test, indent(SPACE, '? ', indent(yes), SPACE, ': ', indent(formatExpression(node.no))));
    }
    case 'cast':
      return row([formatOperand(node.value, PRECEDENCE.prefix), ' as ', formatType(node.type)]);
    case 'array':
      return bracketed('[]', node.items.map(formatExpression));
    case 'object': {
      const members = node.members.map((member, index) =>
        index > 0 && member.kind === 'method' && member.doc !== undefined
          ? row([NEW_LINE, formatMember(member)])
          : formatMember(member),
      );
      return bracketed('{}', members, { isTall: node.isTall });
    }
    case 'arrow':
      return row([`(${node.parameters.join(', ')})`, formatAssigned(' =>', node.result)]);
  }
}
