import type { TypeModel } from '../model/types.js';
import { listOf } from '../text.js';
import { alternativesOf, resolved } from '../types/parts.js';

/** The tags for the least and the most of each kind of type. */
const BOUNDS = {
  number: ['minimum', 'maximum'],
  string: ['minLength', 'maxLength'],
  array: ['minItems', 'maxItems'],
} as const;

/** By the other tool's name, in lower case and with no leading "is". */
const TAGS = new Map([
  ['email', '@format email'],
  ['uuid', '@format uuid'],
  ['url', '@format uri'],
  ['uri', '@format uri'],
  ['date', '@format date'],
  ['datetime', '@format date-time'],
  ['datestring', '@format date-time'],
  ['int', '@integer'],
  ['integer', '@integer'],
  ['long', '@integer'],
]);

const ADVICE = new Map([
  ['enum', "Write the values as the type, as in 'draft' | 'sent'."],
  ['const', "Write the value as the type, as in 'draft'."],
  ['nullable', 'Add "| null" to the type.'],
  ['optional', 'Put "?" after the name of the property.'],
  ['positive', 'Write "@minimum 1" for whole numbers. "@minimum 0" allows zero too.'],
  ['exclusiveminimum', 'Write "@minimum" with the least value that is allowed.'],
  ['exclusivemaximum', 'Write "@maximum" with the greatest value that is allowed.'],
]);

/** What to write for a constraint as another tool spells it, if Feather has its like. */
export function tagInstead(name: string, argument: string, type: TypeModel): string | undefined {
  const word = name.replace(/^[iI]s(?=[A-Z])/, '').toLowerCase();
  const tags = TAGS.has(word) ? [TAGS.get(word) as string] : tagsWithArgument(word, argument, type);
  const quoted = tags.map((tag) => `"${tag.trim()}"`);
  return tags.length > 0 ? `Write ${listOf(quoted, 'or')}.` : ADVICE.get(word);
}

function tagsWithArgument(word: string, argument: string, type: TypeModel): string[] {
  // A pattern has no flags, so an expression with them cannot be carried over as it is.
  if (/^regexp?$/.test(word))
    return [`@pattern ${/^\/.*\/[a-z]+$/.test(argument) ? '' : argument.replace(/^\/(.*)\/$/, '$1')}`];
  const kinds = alternativesOf(type).map((choice) => resolved(choice).kind);
  const bounds = Object.entries(BOUNDS).filter(([kind]) => kinds.some((one) => one === kind));
  const [first = '', second = first] = argument.match(/-?\d+(\.\d+)?(e[+-]?\d+)?/gi) ?? [];
  return bounds.flatMap(([kind, [least, most]]) => {
    if (/^min(value)?$/.test(word)) return `@${least} ${first}`;
    if (/^max(value)?$/.test(word)) return `@${most} ${first}`;
    if (kind === 'number') return [];
    if (word === 'notempty') return `@${least} 1`;
    return word === 'length' ? `${`@${least} ${first}`.trim()} @${most} ${second}` : [];
  });
}
