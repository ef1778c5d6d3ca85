import { basename } from 'node:path';
import { ts } from 'ts-morph';
import { Diagnostics } from '../diagnostics/diagnostics.js';
import { type Definition, type ObjectModel, type Property, resolved, type TypeModel } from '../model/types.js';
import { sortedBy } from '../text.js';
import { docCommentOf } from './doc-comment.js';
import { isThirdParty, positionOf } from './positions.js';
import { patternOf, readScalar, unusable } from './scalar-types.js';
import { applyTags, CLAIM_TAGS, readDefault } from './tags.js';
import { branchNodes, type Hint, hintOf, itemNode, NO_HINT } from './type-hints.js';
import { nameOf } from './type-names.js';

const { TypeFlags, SymbolFlags, ElementFlags } = ts;
const MAX_DEPTH = 100;
const ABSENT = TypeFlags.Undefined | TypeFlags.Void;
/** The order of a union's members. Text comes last, so that query text is first tried as something narrower. */
const KIND_ORDER = [
  'literal',
  'boolean',
  'number',
  'date',
  'file',
  'tuple',
  'array',
  'ref',
  'object',
  'string',
  'null',
];

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

export function mayBeUndefined(type: ts.Type): boolean {
  return membersOf(type).some(({ flags }) => flags & ABSENT);
}

/** The checker orders a union by when it first met each member, which any unrelated file can change. */
function orderKey(type: TypeModel, depth = 0): string {
  const rank = String(KIND_ORDER.indexOf(type.kind) + 1).padStart(2, '0');
  if (type.kind === 'literal')
    return `${rank}${typeof type.value}${String(type.value).padStart(typeof type.value === 'number' ? 24 : 0)}`;
  if (depth > 3) return rank;
  const inner = (part: TypeModel): string => orderKey(part, depth + 1);
  if (type.kind === 'ref') return `${rank}${type.definition.name ?? ''} ${inner(type.definition.type)}`;
  if (type.kind === 'object')
    return rank + type.properties.map(({ name, type: held }) => `${name}:${inner(held)}`).join();
  if (type.kind === 'array') return rank + inner(type.item);
  if (type.kind === 'tuple') return rank + type.items.map(inner).join();
  if (type.kind === 'union') return rank + type.members.map(inner).join();
  return rank + ('rules' in type ? JSON.stringify(type.rules) : '');
}

function unionOf(members: readonly TypeModel[]): TypeModel {
  const flat = members.flatMap((member) => (member.kind === 'union' ? member.members : [member]));
  const byKey = new Map(
    flat.map((member) => [
      ('rules' in member && member.kind !== 'array') || member.kind === 'null' ? orderKey(member) : member,
      member,
    ]),
  );
  const [only, ...others] = sortedBy(byKey.values(), orderKey);
  if (only === undefined) return unusable('JSON cannot carry (undefined)');
  return others.length === 0 ? only : { kind: 'union', members: [only, ...others] };
}

/** Where it is declared, for a mapped type may list its properties in the order of a union. */
function declarationKey(symbol: ts.Symbol): string {
  const declaration = symbol.declarations?.[0];
  if (declaration === undefined) return `~${symbol.name}`;
  return `${basename(declaration.getSourceFile().fileName)}\0${String(declaration.pos).padStart(9, '0')}${symbol.name}`;
}

/** Reads the checker's resolved types into the model. What cannot be checked at run time becomes `unusable`. */
export class TypeReader {
  /** The checker's type behind each function in the model. */
  readonly functions = new Map<TypeModel, ts.Type>();

  readonly #checker: ts.TypeChecker;
  readonly #diagnostics: Diagnostics;
  readonly #definitions = new Map<ts.Type, Definition>();
  /** The definitions that something has referred to. */
  readonly #referred = new Set<Definition>();
  #depth = 0;
  #overflowed = false;

  constructor(checker: ts.TypeChecker, diagnostics: Diagnostics) {
    this.#checker = checker;
    this.#diagnostics = diagnostics;
  }

  /** Reads a type, less `undefined`. `written` is where it stands in the source, if that is known. */
  read(type: ts.Type, written?: ts.TypeNode): TypeModel {
    if (this.#depth === 0) this.#overflowed = false;
    // Once too deep, every branch gives up: a type that grows at each level may also branch at each.
    this.#overflowed ||= this.#depth > MAX_DEPTH;
    if (this.#overflowed) return unusable(`expands without end, or is nested more than ${MAX_DEPTH} levels deep`);
    this.#depth++;
    const hint = hintOf(written, this.#checker);
    let model = this.#readShape(type, hint);
    this.#depth--;
    const ownAlias = type.aliasSymbol?.declarations?.find(ts.isTypeAliasDeclaration);
    for (const alias of new Set([...hint.aliases, ...(ownAlias ? [ownAlias] : [])])) {
      model = applyTags(model, docCommentOf(alias).tags, this.#faultsIn(alias));
    }
    return model;
  }

  /** A user cannot mend the comments of a package. */
  #faultsIn(node: ts.Node): Diagnostics {
    return isThirdParty(node) ? new Diagnostics() : this.#diagnostics;
  }

  #readShape(type: ts.Type, hint: Hint): TypeModel {
    const isNullish = ({ flags }: ts.Type): boolean => (flags & (ABSENT | TypeFlags.Null)) !== 0;
    if (type.isUnion() && type.types.some(isNullish)) {
      const present = type.types.every(isNullish) ? [] : [this.#checker.getNonNullableType(type)];
      const nulls = type.types.filter(({ flags }) => flags & TypeFlags.Null);
      // A recursive union, such as a JSON value, must meet itself again under the name that it has with null.
      const isNamedWithNull = nulls.length > 0 && type.aliasSymbol !== undefined && present[0]?.isUnion();
      const read = (): TypeModel =>
        unionOf([...present, ...nulls].flatMap((member) => this.#readBranches(member, hint)));
      return isNamedWithNull ? this.#define(type, hint, () => this.#readUnion(type, hint)) : read();
    }
    const branches = type.isUnion() ? [] : branchNodes(hint, type, this.#checker);
    if (branches.length > 0) return unionOf(branches.map((branch) => this.read(type, branch)));
    return (
      readScalar(type, this.#checker) ??
      this.#readBrand(type) ??
      this.#define(type, hint, () => this.#readComposite(type, hint))
    );
  }

  #readBranches(member: ts.Type, hint: Hint): TypeModel[] {
    const branches = branchNodes(hint, member, this.#checker);
    if (branches.length > 0) return branches.map((branch) => this.read(member, branch));
    const isWrittenUnion = hint.node !== undefined && ts.isUnionTypeNode(hint.node);
    return [this.#readShape(member, isWrittenUnion ? { ...hint, aliases: [] } : hint)];
  }

  /** `string & { brand }` is a string at run time. */
  #readBrand(type: ts.Type): TypeModel | undefined {
    if (!type.isIntersection()) return undefined;
    const base = type.types.find(
      (part) =>
        readScalar(part, this.#checker) !== undefined ||
        this.#checker.isArrayType(part) ||
        this.#checker.isTupleType(part),
    );
    const model = base && this.read(base);
    return model?.kind === 'string' || model?.kind === 'number' || model?.kind === 'literal'
      ? { ...model, nominal: true }
      : model;
  }

  /** Reads a type once. It stays a definition if it has a name or properties, or turns out to hold itself. */
  #define(type: ts.Type, hint: Hint, readBody: () => TypeModel): TypeModel {
    const known = this.#definitions.get(type);
    if (known !== undefined) {
      this.#referred.add(known);
      return { kind: 'ref', definition: known };
    }
    const alias = hint.aliases.at(-1);
    const named = nameOf(type, this.#checker) ?? (alias && { name: alias.name.text, declaration: alias });
    const comment = named && docCommentOf(named.declaration);
    const definition: Definition = {
      name: named?.name,
      module: named?.declaration.getSourceFile().fileName,
      description: comment?.description,
      type: { kind: 'unknown' },
    };
    this.#definitions.set(type, definition);
    definition.type = readBody();
    if (named && comment && !ts.isTypeAliasDeclaration(named.declaration)) {
      applyTags(definition.type, comment.tags, this.#faultsIn(named.declaration));
    }
    const { type: body } = definition;
    const hasProperties = body.kind === 'object' && body.properties.length > 0;
    const isNamed =
      nameOf(type, this.#checker) !== undefined && ['union', 'array', 'tuple', 'object'].includes(body.kind);
    if (hasProperties || isNamed || this.#referred.has(definition)) return { kind: 'ref', definition };
    this.#definitions.delete(type);
    return body;
  }

  #readComposite(type: ts.Type, hint: Hint): TypeModel {
    const checker = this.#checker;
    if (type.isUnion()) return this.#readUnion(type, hint);
    if (type.flags & TypeFlags.NonPrimitive) {
      return { kind: 'object', properties: [], extra: { value: { kind: 'unknown' }, keyPattern: undefined } };
    }
    if (checker.isTupleType(type)) return this.#readTuple(type as ts.TupleTypeReference, hint);
    const item = checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
    if (item !== undefined) {
      // `[]` is inferred as never[], and the only such array is the empty one.
      if (item.flags & TypeFlags.Never) return { kind: 'tuple', items: [], required: 0 };
      return { kind: 'array', item: this.#readItem(item, itemNode(hint)), rules: {} };
    }
    if (type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0) {
      const model: TypeModel = { kind: 'function', text: checker.typeToString(type) };
      this.functions.set(model, type);
      return model;
    }
    const toJson = type.getProperty('toJSON');
    const [signature] = toJson === undefined ? [] : checker.getTypeOfSymbol(toJson).getCallSignatures();
    if (signature !== undefined)
      return { kind: 'toJSON', name: checker.typeToString(type), result: this.read(signature.getReturnType()) };
    return this.#unresolvedBase(type) ?? this.#readObject(type, hint);
  }

  #readItem(type: ts.Type, written: ts.TypeNode | undefined): TypeModel {
    return mayBeUndefined(type)
      ? unusable('may be undefined, which a JSON array cannot hold')
      : this.read(type, written);
  }

  #readUnion(type: ts.UnionType, hint: Hint): TypeModel {
    const present = type.types.filter(({ flags }) => !(flags & ABSENT));
    const isBoolean = ({ flags }: ts.Type): boolean => (flags & TypeFlags.BooleanLiteral) !== 0;
    const hasBothBooleans = present.filter(isBoolean).length === 2;
    const others = present.filter((member) => !(hasBothBooleans && isBoolean(member)));
    const models = others.flatMap((member) => {
      const branches = branchNodes(hint, member, this.#checker);
      return branches.length === 0 ? [this.read(member)] : branches.map((branch) => this.read(member, branch));
    });
    return unionOf(hasBothBooleans ? [...models, { kind: 'boolean' }] : models);
  }

  #readTuple(type: ts.TupleTypeReference, hint: Hint): TypeModel {
    const { elementFlags } = type.target;
    const types = this.#checker.getTypeArguments(type);
    const nodes = hint.node !== undefined && ts.isTupleTypeNode(hint.node) ? hint.node.elements : [];
    const restAt = elementFlags.findIndex((flags) => flags & ElementFlags.Variable);
    if (restAt !== -1 && restAt !== elementFlags.length - 1)
      return unusable('is a tuple with items after its rest element');
    const items = elementFlags.map((flags, index) => {
      const node = nodes.length === elementFlags.length ? nodes[index] : undefined;
      if (flags & ElementFlags.Optional) return this.read(types[index] as ts.Type, node);
      return this.#readItem(
        types[index] as ts.Type,
        index === restAt ? itemNode(node ? hintOf(node, this.#checker) : NO_HINT) : node,
      );
    });
    const rest = restAt === -1 ? undefined : items.pop();
    return { kind: 'tuple', items, required: type.target.minLength, rest };
  }

  /** The checker passes over a base type that it cannot find, and its properties would go unchecked. */
  #unresolvedBase(type: ts.Type): TypeModel | undefined {
    for (const declaration of type.symbol?.declarations ?? []) {
      if (!ts.isInterfaceDeclaration(declaration) && !ts.isClassDeclaration(declaration)) continue;
      const clause = declaration.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
      for (const base of clause?.types ?? []) {
        const baseType = this.#checker.getTypeAtLocation(base);
        if (baseType.flags & TypeFlags.Any) return unusable(`extends ${base.getText()}, which cannot be resolved`);
        const inherited = baseType.symbol === type.symbol ? undefined : this.#unresolvedBase(baseType);
        if (inherited !== undefined) return inherited;
      }
    }
    return type.isIntersection() ? type.types.map((part) => this.#unresolvedBase(part)).find(Boolean) : undefined;
  }

  #readObject(type: ts.Type, hint: Hint): ObjectModel {
    const properties: Property[] = [];
    let behaviour: string | undefined;
    for (const symbol of sortedBy(this.#checker.getPropertiesOfType(type), declarationKey)) {
      // A key that is a symbol is a brand, or at least nothing that JSON has.
      if (String(symbol.escapedName).startsWith('__@')) continue;
      const declaration = symbol.valueDeclaration;
      const isHidden =
        declaration && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
      const isMethod =
        symbol.flags & SymbolFlags.Method &&
        (declaration === undefined || !ts.isMethodSignature(declaration) || isThirdParty(declaration));
      if (isHidden || symbol.name.startsWith('#') || (isMethod && !(symbol.flags & SymbolFlags.Optional)))
        behaviour ??= symbol.name;
      else properties.push(...this.#readProperty(symbol));
    }
    const index = this.#checker
      .getIndexInfosOfType(type)
      .find(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbolLike));
    const hasValues = index !== undefined && !(index.type.flags & TypeFlags.Never);
    const extra = hasValues
      ? {
          value: this.read(index.type, index.declaration?.type ?? itemNode(hint)),
          keyPattern: patternOf(index.keyType),
        }
      : undefined;
    return { kind: 'object', properties, extra, behaviour };
  }

  #readProperty(symbol: ts.Symbol): Property[] {
    const checker = this.#checker;
    const declared = checker.getTypeOfSymbol(symbol);
    const optional =
      (symbol.flags & SymbolFlags.Optional) !== 0 ||
      (declared.flags & TypeFlags.Unknown) !== 0 ||
      mayBeUndefined(declared);
    // `a?: never`, as in an exclusive union, declares that there is no such property.
    if (optional && membersOf(declared).every(({ flags }) => flags & (ABSENT | TypeFlags.Never))) return [];

    const declarations = symbol.declarations ?? [];
    const first = declarations[0] as (ts.Declaration & { type?: ts.TypeNode; questionToken?: ts.Node }) | undefined;
    // A mapped type keeps the declarations of its source, though it may give the property another type.
    const writtenType = first?.type && !ts.isFunctionLike(first) ? checker.getTypeFromTypeNode(first.type) : undefined;
    const isAsWritten =
      writtenType !== undefined && checker.getNonNullableType(writtenType) === checker.getNonNullableType(declared);
    const isRemapped = !isAsWritten && symbol.valueDeclaration === undefined;
    const faults = first === undefined || isRemapped ? new Diagnostics() : this.#faultsIn(first);
    const comments = declarations.map(docCommentOf);
    const tags = comments.flatMap((comment) => comment.tags);
    const read =
      symbol.name === '__proto__'
        ? unusable('cannot be set safely under that name')
        : this.read(declared, isAsWritten ? first?.type : undefined);
    const type = applyTags(read, tags, faults);

    // Under Partial<T>, as in a PATCH, a property that is left out must stay out, not be reset to its default.
    const madeOptional = optional && symbol.valueDeclaration === undefined && first?.questionToken === undefined;
    const defaultTag =
      madeOptional || resolved(type).kind === 'unusable' ? undefined : tags.find(({ name }) => name === 'default');
    const claimTag =
      first !== undefined && isThirdParty(first) ? undefined : tags.find(({ name }) => CLAIM_TAGS.includes(name));
    return [
      {
        name: symbol.name,
        type,
        optional: optional && !tags.some(({ name }) => name === 'required' && !madeOptional),
        at: first && positionOf(first),
        description: comments.find(({ description }) => description !== undefined)?.description,
        deprecated: tags.some(({ name }) => name === 'deprecated'),
        claimTag,
        ...(defaultTag && readDefault(defaultTag, type, faults)),
      },
    ];
  }
}
