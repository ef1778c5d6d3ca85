import { token } from './expressions.js';
import type { Name, TypeMember, TypeNode } from './nodes.js';

export const BOOLEAN = token('boolean');
export const NUMBER = token('number');
export const STRING = token('string');
export const UNKNOWN = token('unknown');
export const NEVER = token('never');

export function generic(base: Name, ...given: TypeNode[]): TypeNode {
  return { kind: 'generic', base, given };
}

export function arrayType(item: TypeNode): TypeNode {
  return { kind: 'arrayType', item };
}

function combined(operator: '|' | '&', types: readonly TypeNode[]): TypeNode {
  if (types.length === 1) return types[0] as TypeNode;
  const flat = types.flatMap((type) => (type.kind === 'combined' && type.operator === operator ? type.members : type));
  const isAlone = (type: TypeNode): boolean => flat.every((other) => other === type || other.kind !== type.kind);
  const members = [...new Map(flat.map((type) => [isAlone(type) ? type : JSON.stringify(type), type])).values()];
  return members.length > 1 ? { kind: 'combined', operator, members } : (members[0] ?? NEVER);
}

export function unionType(...members: TypeNode[]): TypeNode {
  return combined('|', members);
}

export function intersectionType(...members: TypeNode[]): TypeNode {
  return combined('&', members);
}

export function typeMember(name: string | undefined, type: TypeNode, isOptional = false, doc?: string): TypeMember {
  return { kind: 'typeMember', name, type, isOptional, doc };
}

export function objectType(members: readonly TypeMember[], isTall = false): TypeNode {
  return { kind: 'objectType', members, isTall };
}
