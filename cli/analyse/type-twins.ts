import { ts } from 'ts-morph';

/**
 * Within a recursive alias the checker makes a new type of each `Box<T>` that is written, as it does of GeoJSON's
 * `GeometryCollection`. Read apart, they would be published under two names.
 */
export class Twins {
  readonly #checker: ts.TypeChecker;
  readonly #byTarget = new Map<ts.Type, ts.TypeReference[]>();

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  /** The first type met that is the same interface or class, with the same arguments. */
  firstOf(type: ts.Type): ts.Type {
    const reference = type as ts.TypeReference;
    const isInstance = type.flags & ts.TypeFlags.Object && reference.objectFlags & ts.ObjectFlags.Reference;
    const checker = this.#checker;
    if (!isInstance || type.aliasSymbol || checker.isArrayType(type) || checker.isTupleType(type)) return type;
    const given = checker.getTypeArguments(reference);
    const met = this.#byTarget.get(reference.target) ?? [];
    const twin = met.find((other) => checker.getTypeArguments(other).every((part, index) => part === given[index]));
    if (twin === undefined) this.#byTarget.set(reference.target, [...met, reference]);
    return twin ?? type;
  }
}
