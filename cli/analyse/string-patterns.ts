import { ts } from 'ts-morph';

const { TypeFlags } = ts;
const ANY = '[\\s\\S]';
// Letters with another case that Unicode does not class as lower or upper case letters come after each class.
const LOWER = '\\p{Ll}\\p{Lt}\\u0345\\u2170-\\u217f\\u24d0-\\u24e9';
const UPPER = '\\p{Lu}\\p{Lt}\\u2160-\\u216f\\u24b6-\\u24cf';

/** What the values of a string type match. `isWhole` is false if the expression lets more through than the type. */
export interface StringPattern {
  readonly source: string | undefined;
  readonly isWhole: boolean;
}

/** Gives the expression for one character of a class, at a place where the text that ends the placeholder is not. */
type Take = (characters: string) => string;

interface Placeholder {
  /** For one that runs up to the next text. */
  readonly run: (take: Take) => string;
  /** For one that another follows at once, which TypeScript gives one character. */
  readonly single: string;
  readonly mayHold: (character: string) => boolean;
}

function radixes(take: Take): string {
  const radix = (letters: string, digits: string): string => `${take(letters)}${take(digits)}+`;
  return `${take('0')}(?:${radix('[xX]', '[\\da-fA-F]')}|${radix('[oO]', '[0-7]')}|${radix('[bB]', '[01]')})`;
}

const NUMBER: Placeholder = {
  run(take) {
    const [digit, sign, point] = [take('\\d'), take('[+-]'), take('\\.')];
    const decimal = `${sign}?(?:${digit}+(?:${point}${digit}*)?|${point}${digit}+)(?:${take('[eE]')}${sign}?${digit}+)?`;
    return `(?:${decimal}|${radixes(take)})`;
  },
  single: '\\d',
  mayHold: (character) => /[\da-fox.+-]/i.test(character),
};

const BIGINT: Placeholder = {
  run: (take) => `${take('-')}?(?:${take('0')}|${take('[1-9]')}${take('\\d')}*|${radixes(take)})`,
  single: '\\d',
  mayHold: NUMBER.mayHold,
};

function text(first: string, others = first): Placeholder {
  const run = (take: Take): string => (first === others ? `${take(first)}*` : `(?:${take(first)}${take(others)}*)?`);
  return { run, single: first, mayHold: () => true };
}

const MAPPINGS: Record<string, Placeholder> = {
  Uppercase: text(`[^${LOWER}]`),
  Lowercase: text(`[^${UPPER}]`),
  Capitalize: text(`[^${LOWER}]`, ANY),
  Uncapitalize: text(`[^${UPPER}]`, ANY),
};

function placeholderOf(type: ts.Type): Placeholder | undefined {
  if (type.isIntersection()) {
    // What is not a string or a number is a brand.
    const [only, another] = type.types.filter(({ flags }) => !(flags & TypeFlags.Object));
    return only && another === undefined ? placeholderOf(only) : undefined;
  }
  if (type.flags & TypeFlags.Number) return NUMBER;
  if (type.flags & TypeFlags.BigInt) return BIGINT;
  if (type.flags & (TypeFlags.String | TypeFlags.Any)) return text(ANY);
  const inner = type.flags & TypeFlags.StringMapping ? (type as ts.StringMappingType).type : undefined;
  return inner && inner.flags & TypeFlags.String ? MAPPINGS[type.symbol.name] : undefined;
}

function escaped(literal: string): string {
  return literal.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Like TypeScript, each placeholder stops at the first place where the next text stands. That keeps a match linear. */
function templatePattern(texts: readonly string[], types: readonly ts.Type[]): StringPattern {
  const placeholders = types.map(placeholderOf);
  const parts = placeholders.map((placeholder = text(ANY), index) => {
    const following = texts[index + 1] ?? '';
    const isLast = index === types.length - 1;
    if (!isLast && following === '') return placeholder.single;
    const mustStop = !isLast && placeholder.mayHold(following.charAt(0));
    const take: Take = (characters) => (mustStop ? `(?:(?!${escaped(following)})${characters})` : characters);
    return placeholder.run(take) + escaped(following);
  });
  return { source: `^${escaped(texts[0] ?? '')}${parts.join('')}$`, isWhole: !placeholders.includes(undefined) };
}

/** For a template literal type or a case mapping, and for the type of an index signature's keys. */
export function patternOf(type: ts.Type): StringPattern {
  if (type.flags & TypeFlags.Number) return { source: '^-?\\d+(?:\\.\\d+)?$', isWhole: true };
  if (type.flags & TypeFlags.StringMapping) return templatePattern(['', ''], [type]);
  if (type.flags & TypeFlags.TemplateLiteral) {
    const { texts, types } = type as ts.TemplateLiteralType;
    return templatePattern(texts, types);
  }
  const parts = type.isIntersection() ? type.types.map(patternOf) : [];
  const sources = parts.flatMap(({ source }) => source ?? []);
  const source = sources.length > 1 ? `^${sources.map((part) => `(?=${part})`).join('')}` : sources[0];
  return { source, isWhole: parts.every(({ isWhole }) => isWhole) };
}

/** False if no text can be of both types. */
export function mayShareKeys(a: ts.Type, b: ts.Type): boolean {
  const ends = (type: ts.Type): readonly string[] =>
    type.flags & TypeFlags.TemplateLiteral ? (type as ts.TemplateLiteralType).texts : [''];
  const [[aStart = '', ...aRest], [bStart = '', ...bRest]] = [ends(a), ends(b)];
  const [aEnd = '', bEnd = ''] = [aRest.at(-1), bRest.at(-1)];
  return (aStart.startsWith(bStart) || bStart.startsWith(aStart)) && (aEnd.endsWith(bEnd) || bEnd.endsWith(aEnd));
}
