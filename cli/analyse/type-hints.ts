import { ts } from 'ts-morph';
import { isThirdParty } from './positions.js';
import {
  hasTags,
  isArrayReference,
  isReference,
  isWrapper,
  NO_SCOPE,
  partsOf,
  type Reference,
  type Scope,
  type Written,
  writtenAs,
} from './written-types.js';

/**
 * What the place where a type is written adds to the checker's view of it. Structure always comes from the checker,
 * but it forgets an alias of a primitive, with the tags on it, and the name given to a computed type.
 */
export interface Hint {
  /** The nodes on the way to the type whose doc comments are about it. */
  readonly carriers: readonly ts.Node[];
  /** The last alias on that way that has no parameters. */
  readonly alias: ts.TypeAliasDeclaration | undefined;
  /** Those of the first generic type on it. */
  readonly typeArguments: readonly Written[];
  /** Where it ends. */
  readonly end: Written | undefined;
}

type Typed = (ts.TypeAliasDeclaration | ts.PropertySignature | ts.PropertyDeclaration) & { type: ts.TypeNode };

/** Follows written types through aliases and type parameters, to the tags that the checker has no place for. */
export class Hints {
  readonly #checker: ts.TypeChecker;
  readonly #marks = new WeakMap<Written | ts.Node, string>();
  readonly #numbers = new Map<string | ts.Node, number>();

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  #symbolOf(node: ts.Node): ts.Symbol | undefined {
    if (!isReference(node)) return undefined;
    const name = 'typeName' in node ? node.typeName : 'expression' in node ? node.expression : node.qualifier;
    const symbol = name && this.#checker.getSymbolAtLocation(name);
    return symbol !== undefined && symbol.flags & ts.SymbolFlags.Alias
      ? this.#checker.getAliasedSymbol(symbol)
      : symbol;
  }

  #argumentFor({ node, scope }: Written): Written | undefined {
    const symbol = scope.size === 0 ? undefined : this.#symbolOf(node);
    return symbol && scope.get(symbol);
  }

  /** The alias that a type names, or the property, as in `User['email']`. */
  #declarationOf(node: ts.Node): Typed | undefined {
    if (!ts.isIndexedAccessTypeNode(node)) return this.#symbolOf(node)?.declarations?.find(ts.isTypeAliasDeclaration);
    const index = this.#checker.getTypeFromTypeNode(node.indexType);
    if (!index.isStringLiteral()) return undefined;
    const found = this.#checker.getTypeFromTypeNode(node.objectType).getProperty(index.value)?.declarations?.[0];
    const isProperty = found !== undefined && (ts.isPropertySignature(found) || ts.isPropertyDeclaration(found));
    return isProperty && found.type !== undefined ? (found as Typed) : undefined;
  }

  /** What a reference to a generic type gives for each of its parameters. */
  #bind({ node, scope }: Written): Scope {
    const bound = new Map<ts.Symbol, Written>();
    const [declaration] = (this.#symbolOf(node)?.declarations ?? []).filter((found) => 'typeParameters' in found);
    const parameters = (declaration as ts.InterfaceDeclaration | undefined)?.typeParameters ?? [];
    for (const [index, parameter] of parameters.entries()) {
      const given = writtenAs((node as Reference).typeArguments?.[index], scope);
      const written = given ?? writtenAs(parameter.default, new Map(bound));
      const symbol = this.#checker.getSymbolAtLocation(parameter.name);
      if (written !== undefined && symbol !== undefined) bound.set(symbol, written);
    }
    return bound;
  }

  #bodyOf(written: Written, declaration: Typed): Written {
    const { node, scope } = written;
    const owner = ts.isIndexedAccessTypeNode(node) ? { node: node.objectType, scope } : undefined;
    return { node: declaration.type, scope: owner ? this.scopeWithin(owner) : this.#bind(written) };
  }

  follow(start: Written | undefined): Hint {
    const carriers: ts.Node[] = [];
    let alias: Hint['alias'];
    let typeArguments: Written[] = [];
    let end = start;
    // An alias may stand for itself by mistake, so the steps are counted.
    for (let steps = 0; end !== undefined && steps < 100; steps++) {
      const { node, scope } = end;
      if (hasTags(node)) carriers.push(node);
      const declaration = this.#declarationOf(node);
      if (typeArguments.length === 0 && isReference(node)) typeArguments = [...this.#bind(end).values()];
      if (declaration !== undefined) {
        carriers.push(declaration);
        if (ts.isTypeAliasDeclaration(declaration) && declaration.typeParameters === undefined) alias = declaration;
      }
      const next = declaration
        ? this.#bodyOf(end, declaration)
        : (this.#argumentFor(end) ?? (isWrapper(node) ? { node: node.type, scope } : undefined));
      if (next === undefined) break;
      end = next;
    }
    return { carriers, alias, typeArguments, end };
  }

  /** The type parameters that an object's properties may name: its own, its bases' and those of what it maps. */
  scopeWithin(start: Written | undefined, type?: ts.Type): Scope {
    const all = new Map<ts.Symbol, Written>();
    const seen = new Set<ts.Node>();
    const visitBases = (symbol: ts.Symbol | undefined, scope: Scope): void => {
      for (const declaration of symbol?.declarations ?? []) {
        for (const clause of (declaration as ts.InterfaceDeclaration).heritageClauses ?? []) {
          if (clause.token === ts.SyntaxKind.ExtendsKeyword) for (const node of clause.types) visit({ node, scope });
        }
      }
    };
    const add = (scope: Scope): void => {
      for (const [symbol, argument] of scope) if (!all.has(symbol)) all.set(symbol, argument);
    };
    const visit = (written: Written): void => {
      const { end = written } = this.follow(written);
      if (seen.has(end.node)) return;
      seen.add(end.node);
      if (isReference(end.node)) {
        const bound = this.#bind(end);
        add(bound);
        visitBases(this.#symbolOf(end.node), bound);
        return;
      }
      add(end.scope);
      if (ts.isIntersectionTypeNode(end.node)) partsOf(end).forEach(visit);
      else if (!ts.isTypeLiteralNode(end.node)) for (const argument of end.scope.values()) visit(argument);
    };
    if (start !== undefined) visit(start);
    visitBases(type?.symbol, NO_SCOPE);
    return all;
  }

  #number(thing: string | ts.Node): string {
    if (!this.#numbers.has(thing)) this.#numbers.set(thing, this.#numbers.size);
    return `#${this.#numbers.get(thing)}`;
  }

  /**
   * Tells apart types that are one to the checker, as `Page<Email>` and `Page<string>` are. It is empty if no tag is
   * written in the type. Tags on properties do not count, since the checker keeps those.
   */
  markOf(written: Written | undefined): string {
    if (written === undefined) return '';
    const mark = this.#marks.get(written) ?? this.#mark(written, false);
    this.#marks.set(written, mark);
    return mark;
  }

  #mark(written: Written, isInObject: boolean): string {
    const { node, scope } = written;
    const argument = this.#argumentFor(written);
    if (argument !== undefined) return this.markOf(argument);
    const isObject = ts.isTypeLiteralNode(node);
    if (isObject && scope.size === 0) return '';
    const declaration = isInObject ? undefined : this.#declarationOf(node);
    const inner = isReference(node) && !isInObject ? [...this.#bind(written).values()] : partsOf(written);
    const marks = inner.map(
      (part) =>
        (!isInObject && !isObject && hasTags(part.node) ? this.#number(part.node) : '') +
        this.#mark(part, isInObject || isObject),
    );
    if (declaration !== undefined) marks.push(this.#markOfDeclaration(declaration));
    return marks.some((mark) => mark !== '') ? this.#number(marks.join()) : '';
  }

  #markOfDeclaration(declaration: Typed): string {
    if (!this.#marks.has(declaration)) {
      // Entered first, for an alias may hold itself.
      this.#marks.set(declaration, '');
      const isLibraryHelper =
        'typeParameters' in declaration && declaration.typeParameters && isThirdParty(declaration);
      const isMarked =
        hasTags(declaration) ||
        (!isLibraryHelper && (hasTags(declaration.type) || this.markOf(writtenAs(declaration.type)) !== ''));
      this.#marks.set(declaration, isMarked ? this.#number(declaration) : '');
    }
    return this.#marks.get(declaration) as string;
  }

  /** What a type parameter was given. Any other type is itself. */
  asGiven(written: Written): Written {
    const argument = this.#argumentFor(written);
    return argument ? this.asGiven(argument) : written;
  }

  typeOf(written: Written): ts.Type {
    return this.#checker.getTypeFromTypeNode(this.asGiven(written).node);
  }

  /** The first argument of the generic class that a type comes to, through any aliases. */
  argumentOf(written: Written | undefined): Written | undefined {
    const { end } = this.follow(written);
    return end && isReference(end.node) ? writtenAs(end.node.typeArguments?.[0], end.scope) : undefined;
  }

  /** Whether what is written stands for a type, null aside. Within a generic type, only the outline can be told. */
  standsFor(written: Written, type: ts.Type): boolean {
    const checker = this.#checker;
    const [own, other] = [checker.getNonNullableType(this.typeOf(written)), checker.getNonNullableType(type)];
    if (own === other) return true;
    const isGeneric = this.asGiven(written).scope.size > 0;
    if (checker.isArrayType(own) && checker.isArrayType(other)) {
      return isGeneric || own.getNumberIndexType() === other.getNumberIndexType();
    }
    if (checker.isTupleType(own) && checker.isTupleType(other)) return isGeneric;
    const [name, otherName] = [own.aliasSymbol ?? own.symbol, other.aliasSymbol ?? other.symbol];
    return isGeneric && name !== undefined && name === otherName;
  }

  /** Within a computed type, such as `Generated<Email>`, the outermost part that has tags and stands for `type`. */
  findWithin(written: Written | undefined, type: ts.Type, seen = new Set<ts.Node>()): Written | undefined {
    if (written === undefined) return undefined;
    for (const part of ts.isTypeLiteralNode(written.node) ? written.scope.values() : partsOf(written)) {
      if (seen.has(part.node) || (this.markOf(part) === '' && !hasTags(part.node))) continue;
      seen.add(part.node);
      const found = this.standsFor(part, type) ? part : this.findWithin(this.follow(part).end, type, seen);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Where the items of an array are written. */
  itemOf({ end }: Hint, item: ts.Type): Written | undefined {
    if (end === undefined) return undefined;
    const { node, scope } = end;
    if (ts.isArrayTypeNode(node)) return { node: node.elementType, scope };
    return isArrayReference(node) ? writtenAs(node.typeArguments?.[0], scope) : this.findWithin(end, item);
  }

  /** The branches of a written union that stand for one of its members. Two aliases of `string` are one member. */
  branchesFor({ end }: Hint, member: ts.Type): { written: Written; type: ts.Type }[] {
    if (end === undefined || !ts.isUnionTypeNode(end.node)) return [];
    const isPrimitive = (member.flags & (ts.TypeFlags.String | ts.TypeFlags.Number)) !== 0;
    const mayAbsorb = isPrimitive && this.markOf(end) !== '';
    return partsOf(end).flatMap((written) => {
      const own = this.typeOf(written);
      const members = own.isUnion() ? own.types : [own];
      if (members.includes(member) || (!(member.flags & ts.TypeFlags.Null) && this.standsFor(written, member))) {
        return [{ written, type: member }];
      }
      // To the checker, `Email | 'none'` is just a string.
      const absorbed = mayAbsorb ? members.filter((part) => this.#checker.isTypeAssignableTo(part, member)) : [];
      return absorbed.map((type) => ({ written, type }));
    });
  }
}
