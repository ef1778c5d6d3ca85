import { ts } from 'ts-morph';
import { Diagnostics } from '../diagnostics/diagnostics.js';
import type { ObjectModel, Property, TypeModel } from '../model/types.js';
import { sortedBy } from '../text.js';
import { resolved } from '../types/parts.js';
import { docCommentOf } from './doc-comment.js';
import { ABSENT, mayBeNull, mayBeUndefined, membersOf } from './nullability.js';
import { peersIn } from './peers.js';
import { isThirdParty, positionOf } from './positions.js';
import { patternOf, unusable } from './scalar-types.js';
import { CLAIM_TAGS, readDefault, readProvision } from './tags.js';
import type { Hint, Hints } from './type-hints.js';
import { declarationsOf, isBehaviour, isMadeOptional, mappingOf } from './type-members.js';
import { declarationKey } from './type-order.js';
import { type Scope, type Written, writtenAs } from './written-types.js';

const { TypeFlags, SymbolFlags } = ts;

/** What an object's members need of the `TypeReader`, which keeps the state of a reading. */
interface MemberTypes {
  read(type: ts.Type, written: Written | undefined): TypeModel;
  withTagsOf(node: ts.Node, model: TypeModel, faults?: Diagnostics): TypeModel;
  unfolded(model: TypeModel): TypeModel;
  searchOnce(node: ts.Node): void;
  faultsIn(node: ts.Node): Diagnostics;
  reportLost(written: Written | undefined): void;
}

function typeNodeOf(declaration: ts.Declaration): ts.TypeNode | undefined {
  return (declaration as { type?: ts.TypeNode }).type;
}

/** Reads the properties and the index signature of an object type, with what their comments say. */
export class ObjectReader {
  readonly #checker: ts.TypeChecker;
  readonly #hints: Hints;
  readonly #types: MemberTypes;

  constructor(checker: ts.TypeChecker, hints: Hints, types: MemberTypes) {
    this.#checker = checker;
    this.#hints = hints;
    this.#types = types;
  }

  read(type: ts.Type, { end }: Hint): ObjectModel {
    const scope = this.#hints.scopeWithin(end, type);
    // A key that is a symbol is a brand, or at least nothing that JSON has.
    const symbols = sortedBy(type.getProperties(), declarationKey).filter(
      ({ escapedName }) => !String(escapedName).startsWith('__@'),
    );
    const properties = symbols.flatMap((symbol) => (isBehaviour(symbol) ? [] : this.readProperty(symbol, scope, end)));
    const behaviour = symbols.find(isBehaviour)?.name;
    const index = this.#checker
      .getIndexInfosOfType(type)
      .find(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbolLike));
    if (index === undefined || index.type.flags & TypeFlags.Never) return { kind: 'object', properties, behaviour };

    const { declaration } = index;
    const mapping = end !== undefined && ts.isMappedTypeNode(end.node) ? end.node : undefined;
    const key =
      writtenAs(declaration?.parameters[0]?.type, scope) ?? writtenAs(mapping?.typeParameter.constraint, end?.scope);
    if (this.#hints.markOf(key) !== '') this.#types.reportLost(key && this.#hints.asGiven(key));
    const written = writtenAs(declaration?.type, scope) ?? this.#valuesOf(end, index.type);
    const value = this.#types.read(index.type, written);
    const extra = {
      value: declaration ? this.#types.withTagsOf(declaration, value) : value,
      keyPattern: patternOf(index.keyType),
    };
    return { kind: 'object', properties, extra, behaviour };
  }

  /** Where the values of a mapped type, such as a `Record`, are written. */
  #valuesOf(end: Written | undefined, type: ts.Type): Written | undefined {
    const template = end && ts.isMappedTypeNode(end.node) ? writtenAs(end.node.type, end.scope) : undefined;
    return template && this.#hints.standsFor(template, type) ? template : this.#hints.findWithin(end, type);
  }

  readProperty(symbol: ts.Symbol, scope: Scope, owner: Written | undefined): Property[] {
    const hints = this.#hints;
    const declared = this.#checker.getTypeOfSymbol(symbol);
    const optional =
      (symbol.flags & SymbolFlags.Optional) !== 0 ||
      (declared.flags & TypeFlags.Unknown) !== 0 ||
      mayBeUndefined(declared);
    // `a?: never`, as in an exclusive union, declares that there is no such property.
    if (optional && membersOf(declared).every(({ flags }) => flags & (ABSENT | TypeFlags.Never))) return [];

    const declarations = declarationsOf(symbol, scope, hints);
    const [first] = declarations;
    for (const { parent } of declarations) if (!ts.isObjectLiteralExpression(parent)) this.#types.searchOnce(parent);
    const sources = declarations.flatMap((node) =>
      ts.isFunctionLike(node) ? [] : (writtenAs(typeNodeOf(node), scope) ?? []),
    );
    const source = sources.find((candidate) => hints.markOf(candidate) !== '') ?? sources[0];
    // A mapped type keeps the declarations of its source, though it may give the property another type.
    const isMapped = mappingOf(symbol) !== undefined;
    const isAsWritten =
      source !== undefined && ((!isMapped && sources.length === 1) || hints.standsFor(source, declared));
    let written = isAsWritten ? source : hints.findWithin(hints.follow(source).end, declared);
    if (first === undefined) written = this.#valuesOf(owner, declared);
    // With `undefined` added, a named union would lose its name.
    const bare = isAsWritten ? hints.typeOf(source) : declared;
    const isSame =
      this.#checker.getNonNullableType(bare) === this.#checker.getNonNullableType(declared) &&
      mayBeNull(bare) === mayBeNull(declared);

    let type =
      symbol.name === '__proto__'
        ? unusable('cannot be set safely under that name')
        : this.#types.read(isSame ? bare : declared, written);
    const isRetyped = isMapped && source !== undefined && !isAsWritten;
    const faults = first === undefined || isRetyped ? new Diagnostics() : this.#types.faultsIn(first);
    for (const declaration of declarations) type = this.#types.withTagsOf(declaration, type, faults);

    const comments = declarations.map(docCommentOf);
    const tags = comments.flatMap((comment) => comment.tags);
    const aliasTags = hints
      .follow(written)
      .carriers.filter(ts.isTypeAliasDeclaration)
      .flatMap((alias) => docCommentOf(alias).tags);
    // Under Partial<T>, as in a PATCH, a property that is left out must stay out, not be reset to its default.
    const madeOptional = isMadeOptional(symbol);
    const defaultTag =
      madeOptional || resolved(type).kind === 'unusable'
        ? undefined
        : [...tags, ...aliasTags].find(({ name }) => name === 'default');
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
        peers: peersIn(tags),
        provision: readProvision(tags, faults),
        ...(defaultTag && readDefault(defaultTag, this.#types.unfolded(type), faults)),
      },
    ];
  }
}
