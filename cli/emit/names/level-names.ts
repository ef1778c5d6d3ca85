import { type Condition, type Config, conditionsOf, type Level, lineageOf, type Route } from '../../model/config.js';
import { formatPattern, type Segment } from '../../model/pattern.js';
import { levelsOf } from '../../model/references.js';
import { groupBy } from '../../text.js';
import { camelCase, digestOf, pascalCase, shortened } from './identifiers.js';

const MAX_CONDITION_WORDS = 40;
const MAX_METHOD_WORDS = 24;
const ORDINALS = ['', 'Second', 'Third', 'Fourth', 'Fifth'];

export function pathWords(segments: readonly Segment[]): string {
  const words = segments.map((segment) => {
    if (segment.kind === 'literal') return pascalCase(segment.text);
    if (segment.kind === 'wildcard') return pascalCase(segment.name) || 'Rest';
    const names = segment.parameters.map(({ name }) => pascalCase(name ?? 'Any'));
    return `By${names.join('And')}${pascalCase(...segment.literals)}`;
  });
  return words.join('');
}

function methodWords(methods: readonly string[]): string {
  return camelCase(...methods.map((method) => method.toLowerCase()));
}

/** `getPost`. A long list of methods is cut short. */
export function fewMethodWords(methods: readonly string[]): string {
  return shortened(methodWords(methods), MAX_METHOD_WORDS);
}

/** `getUsersById` for `GET /users/:id`. */
export function operationName(methods: readonly string[], segments: readonly Segment[]): string {
  return methodWords(methods) + (pathWords(segments) || 'Root');
}

/** As `pathWords`, with a word for each thing that would leave two paths with one name. */
export function markedPathWords(segments: readonly Segment[]): string {
  const words = segments.map((segment, index) => {
    const plain = pathWords([segment]);
    if (segment.kind === 'wildcard') return plain === 'Rest' ? plain : `Rest${plain}`;
    if (segment.kind === 'parameters') {
      return segment.parameters.some(({ constraint }) => constraint !== undefined) ? `${plain}Matching` : plain;
    }
    if (segment.text === '') return index === 0 ? '' : 'Slash';
    return plain || digestOf(segment.text);
  });
  return words.join('');
}

function conditionWords(condition: Condition): string {
  switch (condition.kind) {
    case 'host':
      return pascalCase('host', condition.value.text.replace('*', 'any').toLowerCase());
    case 'contentType':
      return pascalCase(condition.value.text.replace(/^application\//i, '').toLowerCase());
    case 'header':
    case 'query':
      return pascalCase(condition.name, ...(condition.value ? ['is', condition.value.text] : []));
    case 'all':
    case 'any':
      return condition.of
        .map(conditionWords)
        .sort()
        .join(condition.kind === 'all' ? 'And' : 'Or');
    case 'not':
      return `Not${conditionWords(condition.of)}`;
    case 'predicate':
      return pascalCase(condition.reference.exportName ?? condition.spelling);
  }
}

type Ranks = ReadonlyMap<Level, number>;

/** The place of each candidate with no condition among the others of its key that have none. */
export function ranksOf(config: Config): Ranks {
  const plain = levelsOf(config).filter(({ listed, when }) => listed !== undefined && when.length === 0);
  const inOrder = plain.toSorted((a, b) => (a.listed?.index ?? 0) - (b.listed?.index ?? 0));
  const lists = [...groupBy(inOrder, ({ listed }) => listed?.list).values()];
  return new Map(lists.flatMap((list) => list.map((level, rank) => [level, rank] as const)));
}

/** What tells a level from others of its path: its conditions, or else its place among the candidates of its key. */
function variantWords(level: Level, ranks: Ranks): string {
  const lineage = lineageOf(level);
  if (lineage.every(({ when, listed }) => when.length === 0 && listed === undefined)) return '';
  const conditions = conditionWords({ kind: 'all', of: lineage.flatMap(({ when }) => when) });
  const places = lineage.map((outer) => {
    const index = ranks.get(outer) ?? 0;
    return ORDINALS[index] ?? `Choice${index + 1}`;
  });
  const shown = conditions.length > MAX_CONDITION_WORDS ? digestOf(conditionsOf(level).join()) : conditions;
  return (shown === '' ? '' : `When${shown}`) + places.join('');
}

/** A level's name without its last word, such as `Scope`. It follows from that level alone. */
export function stemOf(level: Level, role: 'scope' | 'route' | 'notFound', ranks: Ranks): string {
  if (role === 'notFound') {
    return camelCase(markedPathWords((level as Route).scope.segments), 'notFound') + variantWords(level, ranks);
  }
  const path = markedPathWords(level.segments) || 'Root';
  return (
    (role === 'scope' ? camelCase(path) : fewMethodWords((level as Route).methods) + path) + variantWords(level, ranks)
  );
}

/** For the rare levels whose words are the same, as those of `/a-b` and `/a/b` are. */
export function markOf(level: Level): string {
  const places = lineageOf(level).map(({ listed }) => listed?.index);
  return digestOf(JSON.stringify([formatPattern(level.segments), conditionsOf(level), places]));
}
