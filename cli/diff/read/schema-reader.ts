import { compileExpression } from '../../model/pattern.js';
import { sortedBy } from '../../text.js';
import type { Scalar } from '../change.js';
import {
  ANYTHING,
  type Bound,
  type Choice,
  NOTHING,
  newSchema,
  type Opaque,
  type Rules,
  type Schema,
  TYPES,
  type Type,
} from '../schemas/schema.js';
import { canonical, isRecord, type Json } from './json.js';

const SIZES = { string: 'Length', array: 'Items', object: 'Properties' };

const isScalar = (value: unknown): value is Scalar => typeof value !== 'object' || value === null;

/** The schema that only these values fit. */
function oneOfValues(values: readonly unknown[]): Schema {
  const composite = values
    .filter((value) => !isScalar(value))
    .map((value) => newSchema({ rules: rulesOfValue(value) }));
  const scalars = newSchema({ rules: { values: new Set(values.filter(isScalar)) } });
  return composite.length === 0 ? scalars : newSchema({ choices: [{ members: [scalars, ...composite] }] });
}

function rulesOfValue(value: unknown): Rules {
  if (Array.isArray(value)) {
    const size = { array: [{ value: value.length, isExclusive: false }] };
    return { types: ['array'], prefixItems: value.map((item) => oneOfValues([item])), lower: size, upper: size };
  }
  const properties = new Map(Object.entries(value as object).map(([name, part]) => [name, oneOfValues([part])]));
  return { types: ['object'], properties, required: [...properties.keys()], additionalProperties: NOTHING };
}

function boundsOf(json: Json, end: 'min' | 'max'): Rules['lower'] {
  const bound = (limit: Json, isExclusive = false): Bound[] =>
    limit.exists ? [{ value: limit.number() as number, isExclusive }] : [];
  const plain = json.get(`${end}imum`);
  const exclusive = json.get(end === 'min' ? 'exclusiveMinimum' : 'exclusiveMaximum');
  // OpenAPI 3.0 has a flag where 3.1 has a number.
  const number =
    typeof exclusive.value === 'boolean' ? bound(plain, exclusive.value) : [...bound(plain), ...bound(exclusive, true)];
  const sizes = Object.entries(SIZES).map(([type, size]): [string, Bound[]] => [type, bound(json.get(end + size))]);
  const bounds = Object.entries({ number, ...Object.fromEntries(sizes) }).filter(([, { length }]) => length > 0);
  return bounds.length > 0 ? Object.fromEntries(bounds) : undefined;
}

function formatsOf(json: Json): string[] {
  const mediaType = json.get('contentMediaType').text();
  const content = mediaType === 'application/octet-stream' ? 'binary' : mediaType;
  const format = json.get('format').text();
  return [format === 'byte' ? 'base64' : format, content, json.get('contentEncoding').text()].flatMap((f) => f ?? []);
}

function checkedPattern(pattern: string, at: Json): string {
  try {
    compileExpression(pattern);
    return pattern;
  } catch {
    return at.fail('is not a valid regular expression');
  }
}

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

/** Turns the schemas of one document into `Schema`s, and refuses those that are malformed. */
export class SchemaReader {
  readonly #isVersion30: boolean;
  readonly #known = new Map<unknown, Schema>();
  readonly #unread: [Json, Schema][] = [];

  constructor(isVersion30: boolean) {
    this.#isVersion30 = isVersion30;
  }

  read(json: Json): Schema {
    const schema = this.#later(json);
    // A queue, as a chain of references can be longer than the stack is deep.
    for (let next = this.#unread.pop(); next !== undefined; next = this.#unread.pop()) this.#fill(...next);
    return schema;
  }

  #later(json: Json): Schema {
    if (!json.exists || json.value === true) return ANYTHING;
    if (json.value === false) return NOTHING;
    if (!isRecord(json.value)) json.fail('must be a schema');
    let schema = this.#known.get(json.value);
    if (schema === undefined) {
      schema = newSchema({ fail: (problem) => json.fail(problem) });
      this.#known.set(json.value, schema);
      this.#unread.push([json, schema]);
    }
    return schema;
  }

  #list(json: Json): Schema[] {
    return json.items().map((item) => this.#later(item));
  }

  #fill(json: Json, schema: Schema): void {
    const [reference, constant, values] = [json.get('$ref'), json.get('const'), json.get('enum')];
    if (json.get('$dynamicRef').exists) json.fail('has a $dynamicRef, which is not supported');
    schema.all = reference.exists ? [this.#later(reference.target())] : [];
    if (reference.exists && this.#isVersion30) return;
    schema.all = [
      ...schema.all,
      ...this.#list(json.get('allOf')),
      ...(constant.exists ? [oneOfValues([constant.value])] : []),
      ...(values.exists ? [oneOfValues(values.items().map(({ value }) => value))] : []),
    ];
    schema.choices = ['anyOf', 'oneOf'].filter((key) => json.get(key).exists).map((key) => this.#choice(json, key));
    schema.default = json.get('default').exists ? canonical(json.get('default').value) : undefined;
    schema.readOnly = json.get('readOnly').flag();
    schema.writeOnly = json.get('writeOnly').flag();
    const rules = this.#rules(json);
    schema.rules = Object.values(rules).some((rule) => rule !== undefined) ? rules : undefined;
  }

  #rules(json: Json): Rules {
    const one = (key: string): Schema | undefined => (json.get(key).exists ? this.#later(json.get(key)) : undefined);
    const named = (key: string): Map<string, Schema> | undefined => {
      const entries = json.get(key).entries();
      return json.get(key).exists ? new Map(entries.map(([name, part]) => [name, this.#later(part)])) : undefined;
    };
    const [type, pattern, multiple] = [json.get('type'), json.get('pattern'), json.get('multipleOf')];
    const names = (typeof type.value === 'string' ? [type] : type.items()).map((name) => name.requiredText());
    if (this.#isVersion30 && json.get('nullable').flag()) names.push('null');
    const types = names.map((name) => (name === 'integer' ? 'number' : name) as Type);
    if (!types.every((name) => TYPES.includes(name))) type.fail('is not a type of JSON Schema');
    const isInteger = names.includes('integer') && !names.includes('number');
    if ((multiple.number() ?? 1) <= 0) multiple.fail('must be above 0');
    for (const [key, at] of json.get('patternProperties').entries()) checkedPattern(key, at);
    const [not, required] = [one('not'), json.get('required').items()];
    return {
      types: type.exists ? types : undefined,
      lower: boundsOf(json, 'min'),
      upper: boundsOf(json, 'max'),
      multiples: unlessEmpty([isInteger ? 1 : undefined, multiple.number()].flatMap((step) => step ?? [])),
      formats: unlessEmpty(formatsOf(json)),
      pattern: pattern.exists ? checkedPattern(pattern.requiredText(), pattern) : undefined,
      prefixItems: unlessEmpty(this.#list(json.get('prefixItems'))),
      items: one('items'),
      uniqueItems: json.get('uniqueItems').flag(),
      properties: named('properties'),
      required: unlessEmpty(required.map((name) => name.requiredText())),
      patternProperties: named('patternProperties'),
      additionalProperties: one('additionalProperties'),
      propertyNames: one('propertyNames'),
      excluded: not && [not],
      opaque: unlessEmpty(this.#opaque(json)),
    };
  }

  /** The schema that each value of a discriminator selects. */
  #mapping(json: Json): [string, Schema][] {
    const entries = json.get('discriminator').get('mapping').entries();
    return entries.map(([value, to]) => {
      const isName = /^[\w.-]+$/.test(to.requiredText());
      return [value, this.#later(to.target(isName ? `#/components/schemas/${to.value}` : undefined))];
    });
  }

  #choice(json: Json, keyword: string): Choice {
    const choice = { members: this.#list(json.get(keyword)), isExclusive: keyword === 'oneOf' };
    if (!json.get('discriminator').exists) return choice;
    const mapping = this.#mapping(json);
    const valuesOf = (member: Json): string[] => {
      if (!isRecord(member.value) || !member.get('$ref').exists) return [];
      const target = member.get('$ref').target();
      const mapped = mapping.filter(([, schema]) => schema === this.#later(target)).map(([value]) => value);
      return mapped.length > 0 ? mapped : target.pointer.split('/').slice(-1);
    };
    const name = json.get('discriminator').get('propertyName').requiredText();
    return { ...choice, tag: { name, values: json.get(keyword).items().map(valuesOf) } };
  }

  #opaque(json: Json): Opaque[] {
    const found: Opaque[] = [];
    const add = (
      keyword: string,
      appliesTo: Type | undefined,
      keys: string[],
      data?: unknown,
      more: Schema[] = [],
    ): void => {
      if (!json.get(keyword).exists) return;
      const schemas = [...keys.map((key) => this.#later(json.get(key))), ...more];
      found.push({ keyword, appliesTo, data: canonical(data ?? null), schemas });
    };
    const addNamed = (keyword: string, entries: [string, Schema][], data?: unknown): void => {
      const sorted = sortedBy(entries, ([name]) => name);
      const schemas = sorted.map(([, schema]) => schema);
      add(keyword, 'object', [], [data, sorted.map(([name]) => name)], schemas);
    };
    add('if', undefined, ['if', 'then', 'else']);
    add('contains', 'array', ['contains'], [json.get('minContains').number() ?? 1, json.get('maxContains').number()]);
    add('contentSchema', 'string', ['contentSchema']);
    add('unevaluatedItems', 'array', ['unevaluatedItems']);
    add('unevaluatedProperties', 'object', ['unevaluatedProperties']);
    add('dependentRequired', 'object', [], json.get('dependentRequired').value);
    const dependents = json.get('dependentSchemas').entries();
    addNamed(
      'dependentSchemas',
      dependents.map(([name, part]) => [name, this.#later(part)]),
    );
    if (!json.get('oneOf').exists && !json.get('anyOf').exists) {
      addNamed('discriminator', this.#mapping(json), json.get('discriminator').get('propertyName').text());
    }
    return found;
  }
}
