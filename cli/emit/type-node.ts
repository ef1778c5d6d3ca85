import type { TypeModel } from '../model/types.js';
import { literal, named, token } from './syntax/expressions.js';
import type { TypeNode } from './syntax/nodes.js';
import { arrayType, NEVER, unionType } from './syntax/type-nodes.js';

/** Writes the kinds of type that the client and the server spell alike. `inner` writes their parts. */
export function plainTypeNode(
  type: Exclude<TypeModel, { kind: 'object' | 'ref' }>,
  inner: (part: TypeModel) => TypeNode,
): TypeNode {
  switch (type.kind) {
    case 'unknown':
    case 'null':
    case 'boolean':
    case 'string':
    case 'number':
    case 'bigint':
      return token(type.kind);
    case 'date':
      return named('Date');
    case 'file':
      return named('Blob');
    case 'literal':
      return literal(type.value);
    case 'array':
      return arrayType(inner(type.item));
    case 'tuple':
      return {
        kind: 'tupleType',
        items: type.items.map(inner),
        required: type.required,
        rest: type.rest && inner(type.rest),
      };
    case 'union':
      return unionType(...type.members.map(inner));
    case 'toJSON':
      return inner(type.result);
    case 'function':
    case 'unusable':
      return NEVER;
  }
}
