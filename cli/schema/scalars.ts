import { combineSchemas, type Schema } from '../emit/api/json-schema.js';

/** JSON Schema's expressions take no flags. */
export function inAnyCase(word: string): string {
  return word.replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);
}

/** `patternErrorMessage` is what editors show in place of the expression. */
export function matching(pattern: string, expected: string): Schema {
  return { type: 'string', pattern, patternErrorMessage: `Expected ${expected}.` };
}

export function anyOf(...schemas: Schema[]): Schema {
  return combineSchemas(
    'anyOf',
    schemas.flatMap((schema) => (Object.keys(schema).join() === 'anyOf' ? (schema.anyOf as Schema[]) : [schema])),
  );
}

export function wordsInAnyCase(words: readonly string[]): Schema {
  return matching(`^\\s*(?:${words.map(inAnyCase).join('|')})\\s*$`, `one of: ${words.join(', ')}`);
}

/** Draft 7 ignores whatever stands beside a `$ref`. */
export function described(schema: Schema, notes: Schema): Schema {
  return { ...notes, ...('$ref' in schema ? { allOf: [schema] } : schema) };
}

export function defined(name: string): Schema {
  return { $ref: `#/definitions/${name}` };
}

export const BLANK: Schema = { type: 'null' };
/** Where text is due, `007` and `true` are text too. */
export const TEXT: Schema = { anyOf: [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }] };
export const BOOLEAN = anyOf({ type: 'boolean' }, wordsInAnyCase(['true', 'false', 'yes', 'no', 'on', 'off']));
export const QUOTED_NUMBER = matching('^\\s*-?\\d+(\\.\\d+)?\\s*$', 'a number');
export const VARIABLE = matching('\\$\\{ *[A-Za-z_]\\w* *(:-[^}]*)?\\}', `a variable such as \${NAME}`);

/** What tells a reference to a module from a key of the language, or from the name of a built-in. */
export const MODULE_REFERENCE = '[^\\w\\s-]';
