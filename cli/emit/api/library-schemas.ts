import type { Schema } from './json-schema.js';

/** The keywords that hold a schema or a list of them, and those that hold schemas by name. The rest hold data. */
const NESTED = `items prefixItems contains unevaluatedItems additionalProperties unevaluatedProperties propertyNames
  allOf anyOf oneOf not if then else contentSchema`.split(/\s+/);
const NAMED = ['properties', 'patternProperties', 'dependentSchemas'];
/** They belong to a document of its own, which the schema no longer is. */
const DROPPED = ['$schema', '$id', 'id', '$defs'];

function keyOf(reference: unknown): string | undefined {
  const [, key] = /^#\/\$defs\/([^/]+)$/.exec(String(reference)) ?? [];
  return key?.replaceAll('~1', '/').replaceAll('~0', '~');
}

/** A library's JSON Schema, past a reference that stands for the whole of it. */
export function rootOf(schema: Schema): Schema {
  const key = keyOf(schema.$ref);
  return key === undefined ? schema : (((schema.$defs as Schema | undefined)?.[key] as Schema | undefined) ?? schema);
}

/** A library's JSON Schema as part of the document. `refer` places one of its `$defs`, or with no key the whole. */
export function adopt(schema: Schema, refer: (key: string | undefined) => string): Schema {
  const inner = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(inner);
    return typeof value === 'object' && value !== null ? adopt(value as Schema, refer) : value;
  };
  const entries = Object.entries(schema).flatMap(([keyword, value]): [string, unknown][] => {
    if (DROPPED.includes(keyword)) return [];
    if (keyword === '$ref' && (value === '#' || keyOf(value) !== undefined)) return [[keyword, refer(keyOf(value))]];
    if (!NAMED.includes(keyword)) return [[keyword, NESTED.includes(keyword) ? inner(value) : value]];
    return [[keyword, Object.fromEntries(Object.entries(value as Schema).map(([name, one]) => [name, inner(one)]))]];
  });
  const adopted = Object.fromEntries(entries);
  if (adopted.type !== 'array' || adopted.items) return adopted;
  // Linters want `items` on every array.
  const length = (adopted.prefixItems as unknown[] | undefined)?.length ?? 0;
  return { ...adopted, items: {}, ...(adopted.items === false && { maxItems: length }) };
}
