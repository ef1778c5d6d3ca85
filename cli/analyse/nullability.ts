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

/** `{ kind: 'a' } & { kind: 'b' }` is never too, though the checker keeps it as it was written. */
export function isNever(type: ts.Type, checker: ts.TypeChecker): boolean {
  if (type.isUnion()) return type.types.every((member) => isNever(member, checker));
  return type.isIntersection()
    ? checker.isTypeAssignableTo(type, checker.getNeverType())
    : (type.flags & TypeFlags.Never) !== 0;
}
