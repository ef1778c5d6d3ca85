import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { isObject } from './shapes.js';

/** The types that a response declares for one place in a body: the members of a union, or just one. */
export type Declared = readonly ts.Type[];

/** Whether whatever is in that place goes out unfiltered. */
export function isOpen(declared: Declared): boolean {
  return declared.some(({ flags }) => flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown));
}

/** The types whose parts are written one by one. */
export function compoundsOf(declared: Declared): ts.Type[] {
  return declared.filter((type) => isObject(type) && type.getProperty('toJSON') === undefined);
}

export function itemsOf(declared: Declared): Declared {
  return compoundsOf(declared).flatMap((type) => {
    const item = type.getNumberIndexType();
    return item ? membersOf(item) : [];
  });
}

export function fieldOf(declared: Declared, key: string, checker: ts.TypeChecker): Declared {
  return compoundsOf(declared).flatMap((type) => {
    if (checker.isArrayLikeType(type)) return [];
    const property = type.getProperty(key);
    const types = property
      ? [checker.getTypeOfSymbol(property)]
      : checker.getIndexInfosOfType(type).map((index) => index.type);
    return types.flatMap(membersOf);
  });
}

/** Whether the filter would drop some key of an object in that place, or of one in a list there. */
export function isClosed(declared: Declared, checker: ts.TypeChecker): boolean {
  const types = [...declared, ...itemsOf(declared)];
  const records = compoundsOf(types).filter((type) => !checker.isArrayLikeType(type));
  return !isOpen(types) && records.length > 0 && records.every((type) => !type.getStringIndexType());
}
