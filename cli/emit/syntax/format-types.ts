import { formatDoc } from './format-comments.js';
import { formatExpression } from './format-expressions.js';
import { bracketed, choice, fitOr, indent, joined, type Layout, NEW_LINE, row } from './layout.js';
import type { TypeMember, TypeNode } from './nodes.js';
import { propertyKey } from './text.js';

/** In parentheses where `[]`, `?` or `&` would bind to only a part of it. */
function formatOperand(type: TypeNode): Layout {
  const layout = formatType(type);
  return type.kind === 'combined' || type.kind === 'typeQuery' ? row(['(', layout, ')']) : layout;
}

function unionLines(members: readonly Layout[]): Layout {
  return indent(row(members.flatMap((member) => [NEW_LINE, '| ', indent(member)])));
}

/** A type after its `:` or `=`. A union that does not fit has a line for each member. */
export function formatAnnotation(sign: ':' | ' =', type: TypeNode): Layout {
  if (type.kind !== 'combined' || type.operator === '&') return row([`${sign} `, formatType(type)]);
  const members = type.members.map(formatType);
  return fitOr(row([`${sign} `, joined(members, ' | ')]), row([sign, unionLines(members)]));
}

function formatMember({ name, type, isOptional, doc }: TypeMember): Layout {
  const key = name === undefined ? '[key: string]' : propertyKey(name);
  return row([formatDoc(doc), key, isOptional ? '?' : '', formatAnnotation(':', type)]);
}

export function formatType(type: TypeNode): Layout {
  switch (type.kind) {
    case 'name':
      return type.name;
    case 'token':
      return type.text;
    case 'generic': {
      const given = type.given.map(formatType);
      const list = row([type.base.name, bracketed('<>', given, { afterLast: '' })]);
      if (given.length > 1) return list;
      const close = row([`${type.base.name}<`, ...given, '>']);
      return type.given[0]?.kind === 'name' ? close : choice(close, list);
    }
    case 'typeQuery':
      return row(['typeof ', formatExpression(type.of)]);
    case 'combined': {
      if (type.operator === '&') return joined(type.members.map(formatOperand), ' & ');
      const members = type.members.map(formatType);
      return fitOr(joined(members, ' | '), row([unionLines(members), NEW_LINE]));
    }
    case 'arrayType':
      return row([formatOperand(type.item), '[]']);
    case 'tupleType': {
      const items = type.items.map((item, index) =>
        index < type.required ? formatType(item) : row([formatOperand(item), '?']),
      );
      return bracketed('[]', type.rest ? [...items, row(['...', formatOperand(type.rest), '[]'])] : items);
    }
    case 'objectType':
      return bracketed('{}', type.members.map(formatMember), { separator: ';', isTall: type.isTall });
  }
}
