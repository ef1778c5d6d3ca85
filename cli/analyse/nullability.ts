import { ts } from 'ts-morph';

const { TypeFlags } = ts;
export const ABSENT = TypeFlags.Undefined | TypeFlags.Void;

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

export function mayBeUndefined(type: ts.Type): boolean {
  return membersOf(type).some(({ flags }) => flags & ABSENT);
}

export function mayBeNull(type: ts.Type): boolean {
  return membersOf(type).some(({ flags }) => flags & TypeFlags.Null);
}
