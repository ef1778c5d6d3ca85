import { resolve } from 'node:path';
import { ts } from 'ts-morph';
import type { TypePlace } from '../model/types.js';
import { membersOf } from './nullability.js';
import { isThirdParty } from './positions.js';
import type { Hint, Hints } from './type-hints.js';

export interface TypeName {
  readonly name: string;
  readonly declaration: ts.Declaration;
}

/** A part of a name, with the type that it stands for if it is that type's own name or stem. */
export interface Word {
  readonly text: string;
  readonly type?: ts.Type;
  readonly declaration?: ts.Declaration;
}

const NAMED = ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.Enum;
const MAX_NAME_DEPTH = 3;

function capitalise(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function textOf(words: readonly Word[] | undefined): string | undefined {
  return words?.map(({ text }) => text).join('');
}

function wordsOfArgument(type: ts.Type, checker: ts.TypeChecker, depth: number): Word[] | undefined {
  if (checker.isArrayType(type)) {
    const [item] = checker.getTypeArguments(type as ts.TypeReference);
    const words = item && depth < MAX_NAME_DEPTH ? wordsOfArgument(item, checker, depth + 1) : undefined;
    return words && [...words, { text: 'List' }];
  }
  const isKeyword =
    type.flags &
    (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.Boolean | ts.TypeFlags.Unknown | ts.TypeFlags.Null);
  return isKeyword ? [{ text: capitalise(checker.typeToString(type)) }] : wordsOf(type, checker, depth + 1);
}

export function wordsOf(type: ts.Type, checker: ts.TypeChecker, depth = 0): Word[] | undefined {
  const isClassOrInterface =
    type.symbol !== undefined && (type.symbol.flags & NAMED) !== 0 && !checker.isArrayType(type);
  const symbol = type.aliasSymbol ?? (isClassOrInterface ? type.symbol : undefined);
  const declaration = symbol?.declarations?.[0];
  if (symbol === undefined || declaration === undefined || depth > MAX_NAME_DEPTH) return undefined;

  const stem = { text: ts.getNameOfDeclaration(declaration)?.getText() ?? symbol.name, type, declaration };
  const { target } = type as ts.TypeReference;
  const parameterCount = target?.typeParameters?.length ?? 0;
  const ownArguments =
    parameterCount === 0 ? [] : checker.getTypeArguments(type as ts.TypeReference).slice(0, parameterCount);
  const typeArguments = type.aliasSymbol === undefined ? ownArguments : (type.aliasTypeArguments ?? []);
  if (typeArguments.length === 0) return [stem];
  if (type.aliasSymbol !== undefined && isThirdParty(declaration)) return undefined;
  const names = typeArguments.map((argument) => wordsOfArgument(argument, checker, depth));
  if (names.includes(undefined)) return undefined;
  return [stem, ...names.flatMap((words = [], index) => [{ text: index === 0 ? 'Of' : 'And' }, ...words])];
}

/** A type's own name: `User`, or `PageOfUser` for `Page<User>`. A library's helpers, such as `Omit`, give none. */
export function nameOf(type: ts.Type, checker: ts.TypeChecker): TypeName | undefined {
  const words = wordsOf(type, checker);
  const [name, declaration] = [textOf(words), words?.[0]?.declaration];
  return name === undefined || declaration === undefined ? undefined : { name, declaration };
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

function argumentWords(type: ts.Type, checker: ts.TypeChecker): (string | undefined)[] {
  const name = textOf(wordsOfArgument(type, checker, 0));
  if (name !== undefined) return [name];
  return membersOf(type)
    .map((member) => (member.isStringLiteral() ? member.value : undefined))
    .sort();
}

/** Where a type with no name is written, or the helper and the names that it is made from: `Partial`, `User`. */
export function placeOf(type: ts.Type, checker: ts.TypeChecker): TypePlace | undefined {
  if (type.aliasSymbol !== undefined) {
    const words = (type.aliasTypeArguments ?? []).flatMap((argument) => argumentWords(argument, checker));
    const isShort = words.length <= MAX_NAME_DEPTH && !words.includes(undefined);
    return isShort ? { words: [type.aliasSymbol.name, ...(words as string[])] } : undefined;
  }
  const literal = type.symbol?.declarations?.find(ts.isTypeLiteralNode);
  if (literal === undefined || (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Instantiated) return undefined;
  const words: string[] = [];
  let isInValue = false;
  let isInline = false;
  for (let node: ts.Node = literal.parent; !ts.isSourceFile(node); node = node.parent) {
    const name = ts.isParameter(node) ? undefined : (node as ts.NamedDeclaration).name;
    if (name !== undefined) words.unshift(name.getText());
    else if (ts.isArrayTypeNode(node)) words.unshift('item');
    const generic = ts.isTypeReferenceNode(node) ? node.typeName.getText() : undefined;
    if (generic === 'Response' && !ts.isTypeAliasDeclaration(node.parent)) words.unshift('response');
    isInline ||= generic === 'Request' || generic === 'Response';
    isInValue ||= ts.isFunctionLike(node) || ts.isVariableDeclaration(node);
  }
  const isInUnion = ts.isUnionTypeNode(literal.parent) && literal.parent.types.filter(ts.isTypeLiteralNode).length > 1;
  const module = isInValue ? resolve(literal.getSourceFile().fileName) : undefined;
  return { words, module, isInUnion, isInline: isInline || isInValue };
}
