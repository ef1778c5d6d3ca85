import { ts } from 'ts-morph';
import type { TypeModel } from '../model/types.js';
import { isThirdParty } from './positions.js';
import { unusable } from './scalar-types.js';
import type { Hints } from './type-hints.js';
import type { Scope } from './written-types.js';

/** What the checker notes on a property of a mapped type. No public interface tells which modifiers made it. */
interface MappedSymbol extends ts.Symbol {
  readonly links?: {
    readonly mappedType?: { readonly declaration: ts.MappedTypeNode };
    readonly syntheticOrigin?: MappedSymbol;
  };
}

/** The mapped type that made a property, if one did. */
export function mappingOf({ links }: MappedSymbol): ts.MappedTypeNode | undefined {
  return links?.mappedType?.declaration;
}

/** Whether a mapped type such as `Partial` put a `?` on the property, even if it had one before. */
export function isMadeOptional(symbol: MappedSymbol): boolean {
  const modifier = mappingOf(symbol)?.questionToken;
  if (modifier !== undefined) return modifier.kind !== ts.SyntaxKind.MinusToken;
  const origin = symbol.links?.syntheticOrigin;
  return origin !== undefined && isMadeOptional(origin);
}

function looksUp(node: ts.Node): boolean {
  return ts.isIndexedAccessTypeNode(node) || ts.forEachChild(node, looksUp) === true;
}

/** A type that maps computed keys, as an ORM's `Insertable<Table>` does, loses the link to the table's properties. */
export function declarationsOf(symbol: MappedSymbol, scope: Scope, hints: Hints): readonly ts.Declaration[] {
  if (symbol.declarations?.length) return symbol.declarations;
  const origin = symbol.links?.syntheticOrigin;
  if (origin !== undefined) return declarationsOf(origin, scope, hints);
  const template = mappingOf(symbol)?.type;
  if (template === undefined || !looksUp(template)) return [];
  const namesakes = [...scope.values()].map((argument) => hints.typeOf(argument).getProperty(symbol.name));
  return namesakes.find((namesake) => namesake?.declarations?.length)?.declarations ?? [];
}

/** A method or a private member, for want of which plain data cannot be the type that has it. */
export function isBehaviour({ valueDeclaration: declaration, flags, name }: ts.Symbol): boolean {
  const isHidden =
    declaration !== undefined &&
    ((ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 ||
      (name.startsWith('#') && ts.isPrivateIdentifier(ts.getNameOfDeclaration(declaration) ?? declaration)));
  const isMethod =
    (flags & ts.SymbolFlags.Method) !== 0 &&
    (declaration === undefined || !ts.isMethodSignature(declaration) || isThirdParty(declaration));
  return isHidden || (isMethod && !(flags & ts.SymbolFlags.Optional));
}

/** The checker passes over a base type that it cannot find, and its properties would go unchecked. */
export function unresolvedBase(
  type: ts.Type,
  checker: ts.TypeChecker,
  seen = new Set<ts.Type>(),
): TypeModel | undefined {
  if (seen.has(type)) return undefined;
  seen.add(type);
  const sources = [...(type.isIntersection() ? type.types : [])];
  // What a mapped type is made from, as in `Partial<User>`.
  if (type.symbol?.declarations?.some(ts.isMappedTypeNode)) {
    const { modifiersType } = type as ts.Type & { modifiersType?: ts.Type };
    sources.push(...(type.aliasTypeArguments ?? []), ...(modifiersType ? [modifiersType] : []));
  }
  for (const declaration of type.symbol?.declarations ?? []) {
    if (!ts.isInterfaceDeclaration(declaration) && !ts.isClassDeclaration(declaration)) continue;
    const clause = declaration.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    for (const base of clause?.types ?? []) {
      const baseType = checker.getTypeAtLocation(base);
      if (baseType.flags & ts.TypeFlags.Any) return unusable(`extends ${base.getText()}, which cannot be resolved`);
      sources.push(baseType);
    }
  }
  return sources.map((source) => unresolvedBase(source, checker, seen)).find(Boolean);
}

/** Whether a property comes from the language's arrays. Through a mapped type, a method is no longer marked as one. */
export function isArrayMember({ declarations = [] }: ts.Symbol): boolean {
  return declarations.some(
    ({ parent }) =>
      ts.isInterfaceDeclaration(parent) && /^(Readonly)?Array$/.test(parent.name.text) && isThirdParty(parent),
  );
}

/** The checker's own test compares types, which takes exponential time for one that doubles at each level. */
export function isList(type: ts.Type, checker: ts.TypeChecker): boolean {
  if (checker.isArrayType(type) || checker.isTupleType(type)) return true;
  if (type.isIntersection()) return type.types.some((part) => isList(part, checker));
  // What is left of an array under `Omit`, as in type-fest's `FixedLengthArray`.
  const slice = type.flags & ts.TypeFlags.Object ? type.getProperty('slice') : undefined;
  if (slice !== undefined && isArrayMember(slice)) return true;
  return type.getNumberIndexType() !== undefined && checker.isArrayLikeType(type);
}

/** A property that every value must have, and that does not look like a brand, which exists only for the checker. */
export function dataPropertyOf(type: ts.Type, isAccountedFor: (name: string) => boolean): string | undefined {
  const isData = (symbol: ts.Symbol): boolean =>
    !(symbol.flags & ts.SymbolFlags.Optional) &&
    !isBehaviour(symbol) &&
    !isArrayMember(symbol) &&
    !/^[_~$]|brand|^(tag|opaque)$/i.test(symbol.name);
  return type.getProperties().find((symbol) => isData(symbol) && !isAccountedFor(symbol.name))?.name;
}
