import type { TypeModel } from '../../model/types.js';
import { resolved } from '../../types/parts.js';
import { literalsOf, tellingKeys } from '../../types/unions.js';
import { runtime } from '../imports.js';
import { array, construct, field, literal, object } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';

function kindOf(member: TypeModel): string {
  if (literalsOf(member) !== undefined) return 'literal';
  const { kind } = resolved(member);
  return kind === 'tuple' ? 'array' : kind === 'toJSON' ? 'object' : kind;
}

/** The runtime's `Union` for some members: the function of each, and what tells it from the others. */
export function unionTable(
  members: readonly TypeModel[],
  direction: 'in' | 'out',
  functionOf: (member: TypeModel) => Expression,
): Expression {
  const { tag, keys } = tellingKeys(members, direction);
  const rows = members.map((member, index) => {
    const { tags, needs = [], takes } = keys[index] ?? {};
    return object([
      field('use', functionOf(member)),
      field('kind', literal(kindOf(member))),
      ...(tags === undefined ? [] : [field('tags', array(tags.map(literal)))]),
      ...(needs.length === 0 ? [] : [field('needs', array(needs.map(literal)))]),
      ...(takes === undefined ? [] : [field('takes', array(takes.map(literal)))]),
    ]);
  });
  return construct(runtime('Union'), array(rows), ...(tag === undefined ? [] : [literal(tag)]));
}
