import { Ajv2020 } from 'ajv/dist/2020.js';
import t from 'tap';
import { seeded } from '../support/random.js';
import { breaksOf, changesOf, giving, ref, taking } from './documents.js';

const PAIRS = Number(process.env.DIFF_PAIRS ?? 500);
const SAMPLES = 40;
const NAMES = ['a', 'b', 'x1'];
const SCALARS = [null, true, false, -1, 0, 0.5, 1, 2, 3, 4, 100, '', 'a', 'b', 'ab', 'ba', 'abcd'];

function randomSchema(random, depth, mayRecur = false) {
  const { pick, chance, below, times } = random;
  const maybe = (key, make, probability = 0.3) => (chance(probability) ? { [key]: make() } : {});
  const inner = () => randomSchema(random, depth - 1, true);
  const members = () => times(2 + below(2), () => randomSchema(random, depth - 1));
  const object = (fixed = {}) => {
    const properties = {
      ...Object.fromEntries(NAMES.filter(() => chance(0.5)).map((name) => [name, inner()])),
      ...fixed,
    };
    return {
      type: 'object',
      properties,
      required: Object.keys(properties).filter((name) => name in fixed || chance(0.4)),
      ...maybe('additionalProperties', () => (chance(0.4) ? false : inner())),
      ...maybe('patternProperties', () => ({ [pick(['^x', '1$', '^z'])]: inner() }), 0.2),
      ...maybe(pick(['minProperties', 'maxProperties']), () => below(3), 0.1),
    };
  };
  const leaves = [
    () => ({ type: pick(['null', 'boolean', ['string', 'null'], ['integer', 'string']]) }),
    () => ({ enum: [...new Set(times(1 + below(3), () => pick(SCALARS)))] }),
    () => ({
      type: pick(['number', 'integer']),
      ...maybe(pick(['minimum', 'exclusiveMinimum']), () => pick([-1, 0, 0.5, 1])),
      ...maybe(pick(['maximum', 'exclusiveMaximum']), () => pick([1, 2, 4])),
      ...maybe('multipleOf', () => pick([0.5, 2, 4]), 0.15),
    }),
    () => ({
      type: 'string',
      ...maybe(pick(['minLength', 'maxLength']), () => below(3)),
      ...maybe('pattern', () => pick(['^a', 'b$'])),
    }),
    () => pick([{}, { not: {} }, mayRecur ? ref('Root') : {}]),
  ];
  const branches = [
    object,
    object,
    () => ({
      type: 'array',
      ...maybe('items', inner, 0.8),
      ...maybe('prefixItems', () => times(1 + below(2), inner)),
      ...maybe(pick(['minItems', 'maxItems']), () => below(3)),
      ...maybe('uniqueItems', () => true, 0.1),
    }),
    () => ({ [pick(['anyOf', 'oneOf'])]: members() }),
    () => ({
      [pick(['anyOf', 'oneOf'])]: times(2, () => object({ kind: { enum: pick([['a'], ['b'], ['a', 'b']]) } })),
    }),
    () => ({ allOf: chance(0.6) ? [object(), object()] : members() }),
    () => ({ allOf: [randomSchema(random, depth - 1), { not: randomSchema(random, depth - 1) }] }),
  ];
  return pick(depth <= 0 || chance(0.15) ? leaves : branches)();
}

function subschemasOf(schema) {
  const { properties = {}, patternProperties = {}, prefixItems, anyOf, oneOf, allOf, ...rest } = schema;
  const parts = [Object.values(properties), Object.values(patternProperties), prefixItems, anyOf, oneOf, allOf];
  const inner = [...parts.flat(), rest.items, rest.additionalProperties, rest.not].filter(Boolean);
  return [schema, ...inner.flatMap(subschemasOf)];
}

/** A copy with one small change. */
function mutated(random, original) {
  const copy = structuredClone(original);
  const target = random.pick(subschemasOf(copy));
  const other = randomSchema(random, 1);
  const key = random.pick(Object.keys(target));
  const edits = [
    () => delete target[key],
    () => Object.assign(target, other.type === target.type ? other : {}),
    () => target.properties && Object.assign(target.properties, { [random.pick(NAMES)]: other }),
    () => target.properties && delete target.properties[random.pick(NAMES)],
    () => target.required?.pop(),
    () => (target.anyOf ?? target.oneOf ?? target.allOf)?.push(other),
    () => {
      const whole = { ...target };
      for (const name of Object.keys(target)) delete target[name];
      Object.assign(target, random.chance(0.5) ? other : { [random.pick(['anyOf', 'oneOf'])]: [whole, other] });
    },
  ];
  for (let tries = 0; tries < 9 && JSON.stringify(copy) === JSON.stringify(original); tries++) random.pick(edits)();
  return copy;
}

/** Ajv's verdict on a value, for any part of a root schema. */
function judgeOf(root) {
  const ajv = new Ajv2020({ strict: false, validateSchema: false, meta: false, code: { optimize: false } });
  const known = new Map();
  return (schema, value) => {
    if (!known.has(schema)) known.set(schema, ajv.compile({ ...schema, components: { schemas: { Root: root } } }));
    return known.get(schema)(value);
  };
}

/** A value that may fit. Like a client or a server, it has a field in `NAMES` only where the schema declares it. */
function sample(random, schema, root, fits, depth = 0) {
  const { pick, chance, below, times } = random;
  const inner = (part) => sample(random, part || {}, root, fits, depth + 1);
  const fitting = (part) => times(3, () => inner(part)).find((value) => fits(part, value));
  if (depth > 5) return pick(SCALARS);
  if (schema.$ref) return inner(root);
  if (schema.enum) return pick(schema.enum);
  if (schema.anyOf ?? schema.oneOf) return fitting(pick(schema.anyOf ?? schema.oneOf)) ?? null;
  if (schema.allOf) {
    const values = schema.allOf.map(inner);
    return values.every((value) => value?.constructor === Object) ? Object.assign({}, ...values) : pick(values);
  }
  if (schema.type === 'array') return times(below(4), (index) => inner(schema.prefixItems?.[index] ?? schema.items));
  if (schema.type === 'object' || schema.properties) {
    const named = Object.keys(schema.properties ?? {}).filter((name) => schema.required?.includes(name) || chance(0.6));
    const others = ['z', 'z1', 'x2', ...(schema.additionalProperties ? NAMES : [])].filter(() => chance(0.15));
    const schemaFor = (name) => schema.properties?.[name] ?? (chance(0.7) && schema.additionalProperties);
    return Object.fromEntries([...named, ...others].map((name) => [name, inner(schemaFor(name))]));
  }
  const typed = schema.type === undefined ? [] : SCALARS.filter((value) => fits(schema, value));
  return pick(typed.length > 0 ? typed : [...SCALARS, [], [1], {}, { z: 1 }]);
}

t.test('when a change is called safe, whatever the sender may send, the reader takes', async (t) => {
  const counts = { safe: 0, breaking: 0, values: 0 };
  const wrong = [];
  for (let seed = 1; seed <= PAIRS; seed++) {
    const random = seeded(seed);
    const original = randomSchema(random, 2);
    const pair = [original, mutated(random, original)];
    const [sent, read] = random.chance(0.5) ? pair : pair.toReversed();
    const [request, response] = [taking, giving].map((wrap) => (Root) => wrap(ref('Root'), { Root }));
    const differences = [request, response].flatMap((wrap) => changesOf(wrap(sent), wrap(sent)));
    if (differences.length > 0) wrong.push({ seed, differsFromItself: JSON.stringify(sent) });
    if (breaksOf(request(sent), request(read)) && breaksOf(response(read), response(sent))) {
      counts.breaking++;
      continue;
    }
    counts.safe++;
    const [fitsSender, fitsReader] = [judgeOf(sent), judgeOf(read)];
    const values = random.times(SAMPLES, () => sample(random, sent, sent, fitsSender));
    const valid = values.filter((value) => fitsSender(sent, value));
    counts.values += valid.length;
    const refused = valid.filter((value) => !fitsReader(read, value));
    if (refused.length > 0) wrong.push({ seed, case: JSON.stringify({ sent, read, value: refused[0] }) });
  }
  t.strictSame(wrong.slice(0, 4), []);
  t.ok(counts.safe > PAIRS / 4 && counts.breaking > PAIRS / 4, `both verdicts are common: ${JSON.stringify(counts)}`);
  t.ok(counts.values > counts.safe * 10, 'and most samples are valid');
});
