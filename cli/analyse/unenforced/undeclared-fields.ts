import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { ANY_KEY, isObject, type Shape } from './shapes.js';

type ObjectShape = Extract<Shape, { kind: 'object' }>;

/** A type with only these is an error's. That a validator's issue has a `message` too does not make it a wider one. */
const ERROR_WORDS = /^(errors?|message|code|status|statusCode|type|title|detail|path|field|ok|success)$/;
const MAX_DEPTH = 8;
const MAX_TYPES = 500;

/** Compares what an error body holds with the type that the function declares it sends. */
export class FieldComparer {
  readonly #checker: ts.TypeChecker;
  readonly #declared: ts.Type;
  /** The object types within the declared one, at any depth, but for those of errors. */
  readonly #records: ts.Type[];
  readonly #open = new Set<object>();

  constructor(checker: ts.TypeChecker, declared: ts.Type) {
    this.#checker = checker;
    this.#declared = declared;
    const types = new Set(membersOf(declared));
    for (const type of types) {
      if (types.size > MAX_TYPES || !this.#hasParts(type)) continue;
      const properties = checker.isArrayLikeType(type) ? [] : type.getProperties();
      const parts = [type.getNumberIndexType(), type.getStringIndexType(), ...properties.map(this.#typeOf)];
      for (const part of parts.flatMap((one) => (one ? membersOf(one) : []))) types.add(part);
    }
    this.#records = [...types].filter(
      (type) => this.#isRecord(type) && type.getProperties().some(({ name }) => !ERROR_WORDS.test(name)),
    );
  }

  readonly #typeOf = (symbol: ts.Symbol): ts.Type => this.#checker.getTypeOfSymbol(symbol);

  #hasParts(type: ts.Type): boolean {
    return isObject(type) && type.getProperty('toJSON') === undefined;
  }

  #isRecord(type: ts.Type): boolean {
    return this.#hasParts(type) && !this.#checker.isArrayLikeType(type);
  }

  /** The paths of the fields that would go out undeclared, such as `existing.passwordHash`. */
  undeclaredIn(shapes: readonly Shape[]): string[] {
    return this.#compareAll(shapes, this.#declared, '');
  }

  #compareAll(shapes: readonly Shape[], declared: ts.Type | undefined, path: string): string[] {
    if (declared !== undefined && declared.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return [];
    const members = declared === undefined ? [] : membersOf(declared);
    const found = shapes.flatMap((shape) => {
      if (shape.kind === 'scalar' || this.#open.has(shape.source) || this.#open.size > MAX_DEPTH) return [];
      this.#open.add(shape.source);
      const paths =
        shape.kind === 'object'
          ? this.#compareObject(shape, members, path)
          : shape.items().flatMap((item) => this.#compareItem(item, members, `${path}[]`));
      this.#open.delete(shape.source);
      return paths;
    });
    return [...new Set(found)];
  }

  #compareItem(item: Shape, members: readonly ts.Type[], path: string): string[] {
    const lists = members.filter((member) => isObject(member) && this.#checker.isArrayLikeType(member));
    const types = lists.length > 0 ? lists.map((list) => list.getNumberIndexType()) : [undefined];
    return fewest(types.map((type) => this.#compareAll([item], type, path)));
  }

  /** Against the type declared for its place if it has that form, and else against any other that it is wider than. */
  #compareObject(shape: ObjectShape, members: readonly ts.Type[], path: string): string[] {
    const inPlace = members.filter((member) => this.#isRecord(member) && this.#hasForm(shape, member, 1));
    const forms = inPlace.length > 0 ? inPlace : this.#records.filter((record) => this.#hasForm(shape, record, 2));
    const against = (form: ts.Type | undefined): string[] =>
      [...shape.fields].flatMap(([key, { shapes, isMeant }]) => {
        const property = form?.getProperty(key);
        const declared = property ? this.#typeOf(property) : (form?.getStringIndexType() ?? form?.getNumberIndexType());
        const inner = path === '' ? key : `${path}.${key}`;
        return form && !declared && !isMeant ? [inner] : this.#compareAll(shapes(), declared, inner);
      });
    return forms.length === 0 ? against(undefined) : fewest(forms.map(against));
  }

  /** Whether it has all that a type requires. Where that is nothing, it must have `least` of the optional fields. */
  #hasForm({ fields }: ObjectShape, form: ts.Type, least: number): boolean {
    const properties = form.getProperties().filter((symbol) => this.#typeOf(symbol).getCallSignatures().length === 0);
    if (properties.length === 0) return least === 1 && this.#checker.getIndexInfosOfType(form).length > 0;
    const required = properties.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional));
    const shared = properties.filter(({ name }) => name !== ANY_KEY && fields.has(name));
    if (!required.every(({ name }) => fields.has(name))) return false;
    if (required.length === 0 && shared.length < Math.min(least, properties.length)) return false;
    // A literal tells the members of a union apart.
    return shared.every((property) => {
      const type = this.#typeOf(property);
      if (!membersOf(type).every(({ flags }) => flags & ts.TypeFlags.Unit)) return true;
      const values = fields.get(property.name)?.shapes() ?? [];
      return values.some(
        (value) =>
          value.kind !== 'scalar' ||
          !(value.type.flags & ts.TypeFlags.Unit) ||
          this.#checker.isTypeAssignableTo(value.type, type),
      );
    });
  }
}

function fewest(lists: readonly string[][]): string[] {
  return lists.reduce((best, list) => (list.length < best.length ? list : best));
}
