import { ts } from 'ts-morph';
import { isThirdParty } from './positions.js';
import type { Hint, Hints } from './type-hints.js';

export interface TypeName {
  readonly name: string;
  readonly declaration: ts.Declaration;
}

const NAMED = ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.Enum;
const MAX_NAME_DEPTH = 3;

function capitalise(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function argumentName(type: ts.Type, checker: ts.TypeChecker, depth: number): string | undefined {
  if (checker.isArrayType(type)) {
    const [item] = checker.getTypeArguments(type as ts.TypeReference);
    const name = item && depth < MAX_NAME_DEPTH ? argumentName(item, checker, depth + 1) : undefined;
    return name && `${name}List`;
  }
  const isKeyword =
    type.flags &
    (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.Boolean | ts.TypeFlags.Unknown | ts.TypeFlags.Null);
  return isKeyword ? capitalise(checker.typeToString(type)) : nameOf(type, checker, depth + 1)?.name;
}

/** A type's own name: `User`, or `PageOfUser` for `Page<User>`. A library's helpers, such as `Omit`, give none. */
export function nameOf(type: ts.Type, checker: ts.TypeChecker, depth = 0): TypeName | undefined {
  const isClassOrInterface =
    type.symbol !== undefined && (type.symbol.flags & NAMED) !== 0 && !checker.isArrayType(type);
  const symbol = type.aliasSymbol ?? (isClassOrInterface ? type.symbol : undefined);
  const declaration = symbol?.declarations?.[0];
  if (symbol === undefined || declaration === undefined || depth > MAX_NAME_DEPTH) return undefined;

  const name = ts.getNameOfDeclaration(declaration)?.getText() ?? symbol.name;
  const { target } = type as ts.TypeReference;
  const parameterCount = target?.typeParameters?.length ?? 0;
  const ownArguments =
    parameterCount === 0 ? [] : checker.getTypeArguments(type as ts.TypeReference).slice(0, parameterCount);
  const typeArguments = type.aliasSymbol === undefined ? ownArguments : (type.aliasTypeArguments ?? []);
  if (typeArguments.length === 0) return { name, declaration };
  if (type.aliasSymbol !== undefined && isThirdParty(declaration)) return undefined;
  const names = typeArguments.map((argument) => argumentName(argument, checker, depth));
  return names.includes(undefined) ? undefined : { name: `${name}Of${names.join('And')}`, declaration };
}

/** `PageOfEmail` for a `Page<Email>`, which the checker knows only as `Page<string>`. */
export function withWrittenArguments({ name, declaration }: TypeName, hint: Hint, hints: Hints): string {
  const bare = ts.getNameOfDeclaration(declaration)?.getText() ?? name;
  if (bare === name || hint.typeArguments.length === 0) return name;
  const names = hint.typeArguments.map((argument) => {
    const text = hints.asGiven(argument).node.getText().replaceAll('[]', 'List');
    return (text.match(/[A-Za-z\d]+/g) ?? []).map(capitalise).join('');
  });
  return `${bare}Of${names.join('And')}`;
}
