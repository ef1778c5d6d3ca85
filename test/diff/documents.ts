import { formatPath } from '../../dist/cli/diff/change.js';
import { compareDocuments } from '../../dist/cli/diff/compare.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const json = (schema) => ({ content: { 'application/json': { schema } } });

/** An object. A name that ends in `?` is optional. */
export function object(fields, more = {}) {
  const properties = Object.fromEntries(Object.entries(fields).map(([name, field]) => [name.replace('?', ''), field]));
  return { type: 'object', properties, required: Object.keys(fields).filter((name) => !name.endsWith('?')), ...more };
}

export function documentOf(operation, components = {}, path = '/a') {
  return { openapi: '3.1.0', paths: { [path]: { post: { responses: { 200: {} }, ...operation } } }, components };
}

export const taking = (schema, schemas = {}) => documentOf({ requestBody: json(schema) }, { schemas });
export const giving = (schema, schemas = {}) => documentOf({ responses: { 200: json(schema) } }, { schemas });

export function changesOf(before, after) {
  return compareDocuments({ name: 'old.json', text: JSON.stringify(before) }, JSON.stringify(after));
}

/** The breaking changes, a line each. */
export function breaksOf(before, after) {
  return changesOf(before, after)
    .filter(({ verdict }) => verdict !== 'safe')
    .map(({ place, path, message, verdict }) => {
      const where = [place.in, place.status, formatPath(path)].filter(Boolean).join(' ');
      return `${where}: ${message}${verdict === 'unproven' ? ' (unproven)' : ''}`;
    })
    .join('\n');
}
