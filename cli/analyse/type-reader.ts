import { ts } from 'ts-morph';
import { Diagnostics } from '../diagnostics/diagnostics.js';
import type { Definition, TypeModel } from '../model/types.js';
import { resolved } from '../types/parts.js';
import { docCommentOf } from './doc-comment.js';
import { ABSENT, mayBeNull, mayBeUndefined } from './nullability.js';
import { ObjectReader } from './object-reader.js';
import { isThirdParty, positionOf } from './positions.js';
import { readScalar, unusable } from './scalar-types.js';
import { applyTags, reportStrayTags } from './tags.js';
import { type Hint, Hints } from './type-hints.js';
import { isList, unresolvedBase } from './type-members.js';
import { nameOf, placeOf, withWrittenArguments } from './type-names.js';
import { inSourceOrder, unionOf } from './type-order.js';
import { hasTags, isSpeltOut, type Written, writtenAs } from './written-types.js';

const { TypeFlags, ElementFlags } = ts;
const MAX_DEPTH = 100;

/** Reads the checker's resolved types into the model. What cannot be checked at run time becomes `unusable`. */
export class TypeReader {
  /** The checker's type behind each function in the model. */
  readonly functions = new Map<TypeModel, ts.Type>();
  readonly nameSources = new Map<Definition, { type: ts.Type; declaration: ts.Declaration }>();

  readonly #checker: ts.TypeChecker;
  readonly #diagnostics: Diagnostics;
  readonly #hints: Hints;
  readonly #objects: ObjectReader;
  /** By type, then by the mark of the tags that are written in it. */
  readonly #definitions = new Map<ts.Type, Map<string, Definition>>();
  /** The definitions that something has referred to. */
  readonly #referred = new Set<Definition>();
  /** The arrays and unions that are being read, with the way to read them again. */
  readonly #open = new Map<Definition, () => TypeModel>();
  readonly #searched = new Set<ts.Node>();
  /** Grows whenever written tags find their type, which is how one that never does is noticed. */
  #followed = 0;
  #depth = 0;
  #overflowed = false;

  constructor(checker: ts.TypeChecker, diagnostics: Diagnostics) {
    this.#checker = checker;
    this.#diagnostics = diagnostics;
    this.#hints = new Hints(checker);
    this.#objects = new ObjectReader(checker, this.#hints, {
      read: this.#read.bind(this),
      withTagsOf: this.#withTagsOf.bind(this),
      unfolded: this.#unfolded.bind(this),
      searchOnce: this.#searchOnce.bind(this),
      faultsIn: this.#faultsIn.bind(this),
      reportLost: this.#reportLost.bind(this),
    });
  }

  /** Reads a type, less `undefined`. `written` is where it stands in the source, if that is known. */
  read(type: ts.Type, written?: ts.TypeNode): TypeModel {
    return this.#read(type, writtenAs(written));
  }

  /** Reads what `Response<T>` is given, or one property of what `Request<T>` is, with the tags written there. */
  readArgument(type: ts.Type, generic: ts.TypeNode | undefined, property?: ts.Symbol): TypeModel {
    const argument = this.#hints.argumentOf(writtenAs(generic));
    if (property !== undefined) {
      const [read] = this.#objects.readProperty(property, this.#hints.scopeWithin(argument), undefined);
      return read?.type ?? this.#read(type, undefined);
    }
    return this.#read(type, argument && this.#hints.standsFor(argument, type) ? argument : undefined);
  }

  #read(type: ts.Type, written: Written | undefined): TypeModel {
    if (this.#depth === 0) this.#overflowed = false;
    // Once too deep, every branch gives up: a type that grows at each level may also branch at each.
    this.#overflowed ||= this.#depth > MAX_DEPTH;
    if (this.#overflowed) return unusable(`expands without end, or is nested more than ${MAX_DEPTH} levels deep`);
    const ownAlias = type.aliasSymbol?.declarations?.find(ts.isTypeAliasDeclaration);
    const hint = this.#hints.follow(written ?? (ownAlias?.typeParameters ? undefined : writtenAs(ownAlias?.type)));
    const followed = this.#followed;
    this.#depth++;
    let model = this.#readShape(type, hint);
    this.#depth--;
    if (this.#followed === followed && this.#hints.markOf(hint.end) !== '' && resolved(model).kind !== 'unusable') {
      this.#reportLost(written ?? hint.end);
    }
    for (const carrier of new Set([...hint.carriers, ...(ownAlias ? [ownAlias] : [])])) {
      this.#searchOnce(carrier);
      if (hasTags(carrier)) this.#followed++;
      // A definition has the tags of its own alias already.
      if (carrier !== ownAlias || model.kind !== 'ref') model = this.#withTagsOf(carrier, model);
    }
    return model;
  }

  #reportLost(written: Written | undefined): void {
    if (written === undefined || this.#overflowed) return;
    const message = 'the tags written in this type cannot be followed to the values that they are for';
    const remedy = 'Write the resulting type out, or use a type with no tags here.';
    this.#faultsIn(written.node).report('badTag', positionOf(written.node), message, { remedy });
  }

  #searchOnce(node: ts.Node): void {
    if (!this.#searched.has(node) && !isThirdParty(node)) reportStrayTags(node, this.#diagnostics);
    this.#searched.add(node);
  }

  /** A user cannot mend the comments of a package. */
  #faultsIn(node: ts.Node): Diagnostics {
    return isThirdParty(node) ? new Diagnostics() : this.#diagnostics;
  }

  #withTagsOf(node: ts.Node, model: TypeModel, faults = this.#faultsIn(node)): TypeModel {
    return applyTags(hasTags(node) ? this.#unfolded(model) : model, docCommentOf(node).tags, faults);
  }

  /** A tag inside a recursive type may be on that very type, which is not whole yet. */
  #unfolded(model: TypeModel): TypeModel {
    if (model.kind === 'union') return unionOf(model.members.map((member) => this.#unfolded(member)));
    return (model.kind === 'ref' && this.#open.get(model.definition)?.()) || model;
  }

  #readShape(type: ts.Type, hint: Hint): TypeModel {
    const { end } = hint;
    const isObject = type.flags & TypeFlags.Object && !isList(type, this.#checker);
    const within = isObject || isSpeltOut(end) ? undefined : this.#hints.findWithin(end, type);
    if (within !== undefined) return this.#read(type, within);

    const isNullish = ({ flags }: ts.Type): boolean => (flags & (ABSENT | TypeFlags.Null)) !== 0;
    if (type.isUnion() && type.types.some(isNullish)) {
      const present = type.types.every(isNullish) ? [] : [this.#checker.getNonNullableType(type)];
      const nulls: TypeModel[] = mayBeNull(type) ? [{ kind: 'null' }] : [];
      // A recursive union, such as a JSON value, must meet itself again under the name that it has with null.
      if (nulls.length > 0 && type.aliasSymbol !== undefined && present[0]?.isUnion()) {
        return this.#define(type, hint, () => this.#readUnion(type, hint));
      }
      const inner = end !== undefined && ts.isUnionTypeNode(end.node) ? { ...hint, alias: undefined } : hint;
      const read = (member: ts.Type): TypeModel[] =>
        this.#readBranches(member, hint) ?? [this.#readShape(member, inner)];
      return unionOf([...present.flatMap(read), ...nulls]);
    }
    const branches = type.isUnion() ? undefined : this.#readBranches(type, hint);
    if (branches !== undefined) return unionOf(branches);
    return (
      readScalar(type, this.#checker) ??
      this.#readBrand(type, hint) ??
      this.#define(type, hint, () => this.#readComposite(type, hint))
    );
  }

  #readBranches(member: ts.Type, hint: Hint): TypeModel[] | undefined {
    const branches = this.#hints.branchesFor(hint, member);
    return branches.length === 0 ? undefined : branches.map(({ type, written }) => this.#read(type, written));
  }

  /** `string & { brand }` is a string at run time. */
  #readBrand(type: ts.Type, { end }: Hint): TypeModel | undefined {
    if (!type.isIntersection()) return undefined;
    const checker = this.#checker;
    const base = type.types.find(
      (part) => readScalar(part, checker) !== undefined || checker.isArrayType(part) || checker.isTupleType(part),
    );
    const model = base && this.#read(base, this.#hints.findWithin(end, base));
    return model?.kind === 'string' || model?.kind === 'number' || model?.kind === 'literal'
      ? { ...model, nominal: true }
      : model;
  }

  /** Reads a type once. It stays a definition if it has a name or properties, or turns out to hold itself. */
  #define(type: ts.Type, hint: Hint, readShape: () => TypeModel): TypeModel {
    const mark = this.#hints.markOf(hint.end);
    const variants = this.#definitions.get(type) ?? new Map<string, Definition>();
    const known = variants.get(mark);
    const isObject = !type.isUnion() && !isList(type, this.#checker);
    // An object's properties answer for their own tags.
    if (mark !== '' && (known !== undefined || isObject)) this.#followed++;
    if (known !== undefined) {
      this.#referred.add(known);
      return { kind: 'ref', definition: known };
    }
    const own = nameOf(type, this.#checker);
    const named = own ?? (hint.alias && { name: hint.alias.name.text, declaration: hint.alias });
    const definition: Definition = {
      name: own && mark !== '' ? withWrittenArguments(own, hint, this.#hints) : named?.name,
      module: named?.declaration.getSourceFile().fileName,
      place: named === undefined ? placeOf(type, this.#checker) : undefined,
      description: named && docCommentOf(named.declaration).description,
      type: { kind: 'unknown' },
    };
    if (named) this.nameSources.set(definition, { type, declaration: named.declaration });
    const declaration = type.aliasSymbol?.declarations?.[0] ?? own?.declaration;
    const readBody = (): TypeModel => (declaration ? this.#withTagsOf(declaration, readShape()) : readShape());
    this.#definitions.set(type, variants.set(mark, definition));
    if (!isObject) this.#open.set(definition, readBody);
    definition.type = readBody();
    this.#open.delete(definition);
    const { type: body } = definition;
    const hasProperties = body.kind === 'object' && body.properties.length > 0;
    const isNamed = own !== undefined && ['union', 'array', 'tuple', 'object'].includes(body.kind);
    if (hasProperties || isNamed || this.#referred.has(definition)) return { kind: 'ref', definition };
    variants.delete(mark);
    return body;
  }

  #readComposite(type: ts.Type, hint: Hint): TypeModel {
    const checker = this.#checker;
    if (type.isUnion()) return this.#readUnion(type, hint);
    if (type.flags & TypeFlags.NonPrimitive) {
      return { kind: 'object', properties: [], extra: { value: { kind: 'unknown' }, keyPattern: undefined } };
    }
    if (checker.isTupleType(type)) return this.#readTuple(type as ts.TupleTypeReference, hint);
    const item = isList(type, checker) ? type.getNumberIndexType() : undefined;
    if (item !== undefined) {
      // `[]` is inferred as never[], and the only such array is the empty one.
      if (item.flags & TypeFlags.Never) return { kind: 'tuple', items: [], required: 0 };
      return { kind: 'array', item: this.#readItem(item, this.#hints.itemOf(hint, item)), rules: {} };
    }
    if (type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0) {
      const model: TypeModel = { kind: 'function', text: checker.typeToString(type) };
      this.functions.set(model, type);
      return model;
    }
    const toJson = type.getProperty('toJSON');
    const [signature] = toJson === undefined ? [] : checker.getTypeOfSymbol(toJson).getCallSignatures();
    if (signature !== undefined) {
      return { kind: 'toJSON', name: checker.typeToString(type), result: this.read(signature.getReturnType()) };
    }
    // Its properties are asked for first, since that is when the checker resolves a mapped type.
    type.getProperties();
    return unresolvedBase(type, checker) ?? this.#objects.read(type, hint);
  }

  #readItem(type: ts.Type, written: Written | undefined): TypeModel {
    return mayBeUndefined(type)
      ? unusable('may be undefined, which a JSON array cannot hold')
      : this.#read(type, written);
  }

  #readUnion(type: ts.UnionType, hint: Hint): TypeModel {
    const present = type.types.filter(({ flags }) => !(flags & ABSENT));
    const isBoolean = ({ flags }: ts.Type): boolean => (flags & TypeFlags.BooleanLiteral) !== 0;
    const hasBothBooleans = present.filter(isBoolean).length === 2;
    const others = present.filter((member) => !(hasBothBooleans && isBoolean(member)));
    const isWritten = hint.end !== undefined && ts.isUnionTypeNode(hint.end.node);
    const models = inSourceOrder(others, this.#checker).flatMap(
      (member) =>
        this.#readBranches(member, hint) ??
        this.#read(member, isWritten ? undefined : this.#hints.findWithin(hint.end, member)),
    );
    return unionOf(hasBothBooleans ? [...models, { kind: 'boolean' }] : models);
  }

  #readTuple(type: ts.TupleTypeReference, { end }: Hint): TypeModel {
    const { elementFlags } = type.target;
    const types = this.#checker.getTypeArguments(type);
    const nodes = end !== undefined && ts.isTupleTypeNode(end.node) ? end.node.elements : [];
    const restAt = elementFlags.findIndex((flags) => flags & ElementFlags.Variable);
    if (restAt !== -1 && restAt !== elementFlags.length - 1) {
      return unusable('is a tuple with items after its rest element');
    }
    const items = elementFlags.map((flags, index) => {
      const item = types[index] as ts.Type;
      const written = nodes.length === elementFlags.length ? writtenAs(nodes[index], end?.scope) : undefined;
      if (flags & ElementFlags.Optional) return this.#read(item, written);
      return this.#readItem(item, index === restAt ? this.#hints.itemOf(this.#hints.follow(written), item) : written);
    });
    const rest = restAt === -1 ? undefined : items.pop();
    return { kind: 'tuple', items, required: type.target.minLength, rest };
  }
}
