import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

const TEXTS = ['a', 'Tom', '7', '12', '-3', '0', '9007199254740993', 'x y', 'é'];
const NUMBERS = [0, 1, 2, 7, 9, 10, -1, 1.5, 2 ** 53];
const SEPARATORS = { form: ',', simple: ',', pipeDelimited: '|', spaceDelimited: ' ' };

/** Says whether a value fits a schema of a document. */
export function judgeFor({ components }) {
  const ajv = new Ajv2020({ strict: false, formats: { binary: true } });
  addFormats.default(ajv);
  ajv.addSchema({ $id: 'document', components });
  const compiled = new Map();
  return (schema, value) => {
    const text = JSON.stringify(schema).replaceAll('"#/', '"document#/');
    if (!compiled.has(text)) compiled.set(text, ajv.compile(JSON.parse(text)));
    return compiled.get(text)(value);
  };
}

function deepFields(name, value) {
  if (typeof value !== 'object' || value === null) return [[name, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => deepFields(`${name}[${key}]`, inner));
}

/** A parameter as OpenAPI says that it is written. */
function fieldsOf(
  { name, in: place, style = place === 'query' ? 'form' : 'simple', explode = style === 'form' },
  value,
) {
  if (style === 'deepObject') return deepFields(name, value);
  const items = [value].flat().map((item) => (typeof item === 'object' ? JSON.stringify(item) : String(item)));
  return explode || items.length === 0 ? items.map((item) => [name, item]) : [[name, items.join(SEPARATORS[style])]];
}

/** Makes requests from a document alone. Most fit it, and each says whether it does. */
export function requestMaker(document, { below, chance, pick, times }) {
  const fits = judgeFor(document);
  const make = (schema) => {
    if (chance(0.04)) return pick([...TEXTS, ...NUMBERS, true, null, [], {}]);
    if (schema.$ref) return make(document.components.schemas[schema.$ref.split('/').at(-1)]);
    const members = schema.anyOf ?? schema.oneOf ?? schema.allOf;
    if (members) return make(pick(members));
    if ('const' in schema || schema.enum) return pick(schema.enum ?? [schema.const]);
    const likely = (values) => pick(chance(0.9) ? values.filter((value) => fits(schema, value)) : values);
    const fields = () =>
      Object.entries(schema.properties ?? {}).filter(([name]) => chance(schema.required?.includes(name) ? 0.98 : 0.5));
    return {
      string: () => likely(TEXTS),
      number: () => likely(NUMBERS),
      integer: () => likely(NUMBERS),
      boolean: () => chance(0.5),
      null: () => null,
      array: () => schema.prefixItems?.map(make) ?? times(below(4), () => make(schema.items)),
      object: () => Object.fromEntries(fields().map(([name, inner]) => [name, make(inner)])),
    }[pick([schema.type].flat())]();
  };

  return (template, { parameters = [], requestBody }) => {
    let [path, isAllowed] = [template, true];
    const query = new URLSearchParams();
    const headers: Record<string, string> = {};
    for (const parameter of parameters) {
      if (parameter.in !== 'path' && !chance(parameter.required ? 0.95 : 0.5)) {
        isAllowed &&= !parameter.required;
        continue;
      }
      const value = make(parameter.schema);
      // Digits that no double can hold are refused in text, rather than rounded.
      isAllowed &&= fits(parameter.schema, value) && !JSON.stringify(value).includes(String(2 ** 53));
      const fields = fieldsOf(parameter, value);
      if (parameter.in === 'path')
        path = path.replace(`{${parameter.name}}`, encodeURIComponent(fields[0]?.[1] ?? '-'));
      for (const [name, text] of fields) {
        if (parameter.in === 'query') query.append(name, text);
        if (parameter.in === 'header') headers[name] = text;
        if (parameter.in === 'cookie') headers.cookie = `${name}=${encodeURIComponent(text)}`;
      }
    }
    if (requestBody === undefined) return { target: `${path}?${query}`, headers, isAllowed };
    const type = chance(0.95) ? 'application/json' : 'text/plain';
    const { schema } = requestBody.content['application/json'];
    const value = make(schema);
    isAllowed &&= type in requestBody.content && fits(schema, value);
    headers['content-type'] = type;
    return { target: `${path}?${query}`, headers, body: JSON.stringify(value), isAllowed };
  };
}
