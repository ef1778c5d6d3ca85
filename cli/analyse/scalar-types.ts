import { ts } from 'ts-morph';
import type { TypeModel } from '../model/types.js';

const { TypeFlags } = ts;

/** Classes of the platform whose contents JSON would lose. */
const OPAQUE =
  /^((Readonly|Weak)?(Map|Set)|Promise(Like)?|RegExp|Error|(Shared)?ArrayBuffer|DataView|Buffer|(Big)?(Uint|Int|Float)\d+(Clamped)?Array|(Async)?(Iterable|Iterator|Generator)|Readable(Stream)?|URLSearchParams|FormData|Headers|Function|Object|String|Number|Boolean)$/;

export function unusable(reason: string): TypeModel {
  return { kind: 'unusable', reason };
}

/** The name of a type that the language or Node declares, as against a user's own `File`. */
function platformName(type: ts.Type): string | undefined {
  const isPlatform = type.symbol?.declarations?.some((declaration) =>
    /\/lib\.[\w.]+\.d\.ts$|\/@types\/node\//.test(declaration.getSourceFile().fileName),
  );
  return isPlatform ? type.symbol.name : undefined;
}

/** The expression that a string type's values match, if it is a template literal type or a number. */
export function patternOf(type: ts.Type): string | undefined {
  const placeholder = (part: ts.Type): string => {
    if (part.flags & TypeFlags.Number) return '-?\\d+(?:\\.\\d+)?';
    return part.flags & TypeFlags.BigInt ? '-?\\d+' : '[\\s\\S]*';
  };
  if (type.flags & TypeFlags.Number) return `^${placeholder(type)}$`;
  if (!(type.flags & TypeFlags.TemplateLiteral)) return undefined;
  const { texts, types } = type as ts.TemplateLiteralType;
  const literals = texts.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const parts = types.map((part, index) => {
    const following = literals[index + 1] ?? '';
    // Like TypeScript, stop at the first place where the next text stands. That also keeps the match linear.
    const isInner =
      index < types.length - 1 && following !== '' && !(part.flags & (TypeFlags.Number | TypeFlags.BigInt));
    return (isInner ? `(?:(?!${following})[\\s\\S])*` : placeholder(part)) + following;
  });
  return `^${literals[0]}${parts.join('')}$`;
}

/** Reads a type that holds no other. Nothing if it is an object, an array or a union. */
export function readScalar(type: ts.Type, checker: ts.TypeChecker): TypeModel | undefined {
  const { flags } = type;
  if (flags & TypeFlags.Any) {
    const isUnresolved = type !== checker.getAnyType();
    return {
      kind: 'unusable',
      isAny: true,
      reason: isUnresolved ? 'cannot be resolved; is an import broken?' : 'is any',
    };
  }
  if (flags & TypeFlags.Unknown) return { kind: 'unknown' };
  if (flags & TypeFlags.Null) return { kind: 'null' };
  if (flags & TypeFlags.Boolean) return { kind: 'boolean' };
  if (flags & TypeFlags.BooleanLiteral) return { kind: 'literal', value: checker.typeToString(type) === 'true' };
  if (type.isStringLiteral() || type.isNumberLiteral()) {
    return { kind: 'literal', value: type.value, nominal: (flags & TypeFlags.EnumLiteral) !== 0 };
  }
  if (flags & TypeFlags.String) return { kind: 'string', rules: {} };
  if (flags & TypeFlags.Number) return { kind: 'number', rules: {} };
  if (flags & TypeFlags.TemplateLiteral) {
    return { kind: 'string', rules: { patterns: [patternOf(type) as string] }, nominal: true };
  }
  if (flags & TypeFlags.StringMapping) {
    const forbidden = { Lowercase: '\\p{Lu}', Uppercase: '\\p{Ll}' }[type.symbol.name];
    if (forbidden !== undefined) return { kind: 'string', rules: { patterns: [`^[^${forbidden}]*$`] }, nominal: true };
  }
  if (flags & TypeFlags.TypeParameter) return unusable('is a type parameter, which is not known here');
  if (flags & (TypeFlags.Union | TypeFlags.Intersection | TypeFlags.NonPrimitive)) return undefined;

  const name = flags & TypeFlags.Object ? platformName(type) : checker.typeToString(type);
  if (name === 'Date') return { kind: 'date' };
  if (name === 'File' || name === 'Blob') return { kind: 'file' };
  const cannotTravel = name !== undefined && (!(flags & TypeFlags.Object) || OPAQUE.test(name));
  return cannotTravel ? unusable(`JSON cannot carry (${name})`) : undefined;
}
