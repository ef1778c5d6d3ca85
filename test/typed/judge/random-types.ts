// Random types, each with a way to make values of it. `text` is what Feather reads. `judged` is what TypeScript is asked
// about: the same type, with the documented differences spelt out (`Obj` is had by JSON objects alone).

const KEYS = ['a', 'b', 'c', 'kind'];
const TEXTS = [
  '',
  'a',
  'b',
  'AB',
  'ab',
  'a-1',
  'AB-1',
  'a-b-1',
  '1',
  '-1',
  '1.5',
  '5.3e10',
  '0x1f',
  '.5',
  '1-2',
  '1px',
  'é',
];
const SCALARS = [...TEXTS, 0, 1, 2, -1.5, true, false, null];
export const SECRET = 'undeclared';

/** A placeholder's type, and text that fits it. */
const PLACEHOLDERS = [
  ['string', ['', 'a', 'AB', 'a-b', '1']],
  ['number', ['1', '-1', '1.5', '5.3e10', '0x1f', '.5', '1.', '+2']],
  ['bigint', ['1', '-10', '0']],
  ['Uppercase<string>', ['AB', '1', '', 'É']],
  ['Lowercase<string>', ['ab', '1', 'é']],
  ['Capitalize<string>', ['Ab', '1a']],
] as const;

const leaf = (text, make) => ({ text, judged: text, make: () => ({ value: make(), chosen: text }) });
const isObject = (value) => typeof value === 'object' && value !== null;

/** Combines types through a function of their texts. */
function built(parts, spell, make, isObjectType = false) {
  const judged = spell(...parts.map((part) => part.judged));
  return { text: spell(...parts.map((part) => part.text)), judged: isObjectType ? `(${judged} & Obj)` : judged, make };
}

function merged(a, b) {
  if (!isObject(a) || !isObject(b) || Array.isArray(a) !== Array.isArray(b)) return a ?? b;
  const both = Array.isArray(a) ? [...a] : { ...a };
  for (const [key, value] of Object.entries(b)) both[key] = key in a ? merged(a[key], value) : value;
  return both;
}

/** `make` gives a value with no undeclared key, and `chosen`, the type with each union narrowed to the member taken. */
export class TypeMaker {
  /** Whether some part of the last type takes any key. */
  isOpen = false;
  hasUnion = false;
  #random;
  #self;
  #depth = 0;

  constructor(random) {
    this.#random = random;
  }

  /** A type that may refer to itself as `name`. */
  root(name) {
    this.isOpen = false;
    this.hasUnion = false;
    const self = {
      text: name,
      judged: name,
      make: () => type.make(),
    };
    this.#self = undefined;
    const recursive = () => {
      this.#self = self;
      const members = this.#random.times(1 + this.#random.below(3), () => this.#object(2));
      return this.#union([...members, ...(this.#random.chance(0.4) ? [this.#array(self), this.#scalar()] : [])]);
    };
    const type = this.#random.chance(0.2) ? recursive() : this.#any(3, 0);
    return type;
  }

  #any(depth, scalarChance = 0.35) {
    const { pick, chance, times, below } = this.#random;
    if (depth <= 0 || chance(scalarChance)) return this.#scalar();
    const inner = () => this.#any(depth - 1);
    return pick([
      () => this.#object(depth),
      () => this.#object(depth),
      () => this.#list(depth),
      () => this.#record(inner()),
      () => this.#mapped(depth),
      () => this.#union(times(2 + below(2), inner)),
      () => this.#union(times(2 + below(2), () => this.#object(depth))),
      () => this.#both(this.#objects(depth), this.#objects(depth)),
      () => this.#both(this.#list(depth, 'a'), this.#list(depth, pick(['a', 'kind']))),
      () => this.#both(this.#template(), this.#template()),
      () => this.#overlapping(),
    ])();
  }

  #scalar() {
    const { pick, chance } = this.#random;
    if (chance(0.2)) return this.#template();
    if (chance(0.04)) {
      this.isOpen = true;
      return leaf('object', () => pick([[1], { a: { b: 1 } }]));
    }
    const literal = pick(['a', 'b', 1, 2, true]);
    return pick([
      leaf('string', () => pick(TEXTS)),
      leaf('number', () => pick([0, 1, -1.5])),
      leaf('boolean', () => chance(0.5)),
      leaf('null', () => null),
      leaf('(string | null)', () => pick(['a', null])),
      leaf(JSON.stringify(literal), () => literal),
    ]);
  }

  #template() {
    const { pick, times, below } = this.#random;
    const parts = times(1 + below(3), () => ({ hole: pick(PLACEHOLDERS), after: pick(['', '', '-', '.', 'px']) }));
    const start = pick(['', '', 'a-']);
    const text = `\`${start}${parts.map(({ hole, after }) => `\${${hole[0]}}${after}`).join('')}\``;
    return leaf(text, () => start + parts.map(({ hole, after }) => pick(hole[1]) + after).join(''));
  }

  #union(members) {
    this.hasUnion = true;
    return built(
      members,
      (...texts) => `(${texts.join(' | ')})`,
      () => this.#random.pick(members).make(),
    );
  }

  #both(a, b) {
    const make = () => {
      const [left, right] = [a.make(), b.make()];
      return { value: merged(left.value, right.value), chosen: `(${left.chosen} & ${right.chosen})` };
    };
    return built([a, b], (left, right) => `(${left} & ${right})`, make);
  }

  /** For an intersection. A key always has one kind of type, as a primitive with an object's properties is a brand. */
  #objects(depth, keys = KEYS) {
    const { pick, chance, times, below } = this.#random;
    const inner = () => (depth > 1 ? this.#objects(depth - 1) : this.#objects(0, ['a', 'kind']));
    const makers = {
      a: () => (chance(0.5) ? this.#template() : leaf('(string | null)', () => pick(['a', null]))),
      b: inner,
      c: () => this.#list(depth - 1, pick(['a', 'kind'])),
      kind: () => ((value) => leaf(JSON.stringify(value), () => value))(pick(['a', 'a', 'b'])),
    };
    const object = () => {
      const names = [...new Set(times(1 + below(3), () => pick(keys)))];
      const properties = names.map((name) => ({ name, optional: chance(0.3), type: makers[name]() }));
      const recursive = this.#self && chance(0.3) ? [{ name: 'next', optional: true, type: this.#self }] : [];
      return this.#object(depth, [...properties, ...recursive]);
    };
    return chance(0.3) ? this.#union([object(), object()]) : object();
  }

  #properties(depth, keys = KEYS) {
    const { pick, chance, times, below } = this.#random;
    return [...new Set(times(1 + below(3), () => pick(keys)))].map((name) => {
      if (chance(0.08)) return { name, optional: true, type: leaf('never', () => undefined), isNever: true };
      if (this.#self && chance(0.4)) return { name, optional: true, type: this.#self };
      return { name, optional: chance(0.3), type: this.#any(depth - 1, 0.55) };
    });
  }

  #values(properties) {
    this.#depth++;
    const present = properties.filter(
      ({ optional, isNever }) => !isNever && (!optional || this.#random.chance(0.7 - this.#depth * 0.1)),
    );
    const made = present.map(({ name, type }) => ({ name, ...type.make() }));
    this.#depth--;
    const absent = properties.filter((property) => !present.includes(property));
    const members = [
      ...made.map(({ name, chosen }) => `'${name}': ${chosen}`),
      ...absent.map(({ name }) => `'${name}'?: never`),
    ];
    return {
      value: Object.fromEntries(made.map(({ name, value }) => [name, value])),
      chosen: `({ ${members.join('; ')} } & Obj)`,
    };
  }

  #object(depth, properties = this.#properties(depth)) {
    const spell = (...texts) =>
      `{ ${properties.map(({ name, optional }, index) => `${name}${optional ? '?' : ''}: ${texts[index]}`).join('; ')} }`;
    return built(
      properties.map(({ type }) => type),
      spell,
      () => this.#values(properties),
      true,
    );
  }

  #mapped(depth) {
    const properties = this.#properties(depth).filter(({ isNever }) => !isNever);
    if (properties.length < 2) return this.#object(depth);
    const [first, ...others] = properties;
    const [spell, result] = this.#random.pick([
      [(text) => `Partial<${text}>`, properties.map((property) => ({ ...property, optional: true }))],
      // A type that requires itself has no finite value.
      properties.some(({ type }) => type === this.#self)
        ? [(text) => `Readonly<${text}>`, properties]
        : [(text) => `Required<${text}>`, properties.map((property) => ({ ...property, optional: false }))],
      [(text) => `Omit<${text}, '${first.name}'>`, others],
      [(text) => `Pick<${text}, '${first.name}'>`, [first]],
      [(text) => `Renamed<${text}>`, properties.map((property) => ({ ...property, name: `x_${property.name}` }))],
    ]);
    return built([this.#object(depth, properties)], spell, () => this.#values(result), true);
  }

  #record(type, [key, names] = this.#keys()) {
    this.isOpen ||= key === 'string';
    const make = () => {
      const { value, chosen } = this.#values(names.map((name) => ({ name, optional: true, type })));
      return { value, chosen: `(${chosen} & Record<${key}, ${type.judged}>)` };
    };
    return built([type], (text) => `Record<${key}, ${text}>`, make, true);
  }

  #keys() {
    return this.#random.pick([
      ['string', ['a', 'x-1', '1']],
      ['number', ['1', '2']],
      [KEY_BEGINS, ['x-1', 'x-y']],
      [`${KEY_BEGINS} | ${KEY_ENDS}`, ['x-1', '1-y', 'x-y']],
    ]);
  }

  /** Keys that two index signatures cover, or a property and a signature. Their types always have values in common. */
  #overlapping() {
    const { pick } = this.#random;
    const [left, right] = ['a', 'b'].map((name) => this.#object(0, [{ name, optional: false, type: this.#scalar() }]));
    const first = pick([
      () => this.#record(left, [KEY_BEGINS, ['x-1', 'x-y']]),
      () => this.#object(0, [{ name: 'kind', optional: false, type: left }]),
    ])();
    return this.#both(
      first,
      this.#record(
        right,
        pick([
          [KEY_ENDS, ['x-y', '1-y']],
          ['string', ['kind', 'x-y', 'c']],
        ]),
      ),
    );
  }

  #array(item) {
    const make = () =>
      this.#items(
        this.#random.times(this.#random.below(3), () => item),
        `${item.judged}[]`,
      );
    return built([item], (text) => `${text}[]`, make);
  }

  #items(types, whole) {
    this.#depth++;
    const made = types.map((type) => type.make());
    this.#depth--;
    return { value: made.map(({ value }) => value), chosen: `([${made.map(({ chosen }) => chosen)}] & ${whole})` };
  }

  /** With `key`, its items are objects with that key, so that two such lists have values in common. */
  #list(depth, key?) {
    const { chance, times, below } = this.#random;
    const item = () => (key ? this.#objects(0, [key]) : this.#any(depth - 1));
    if (chance(0.5)) return this.#array(item());
    const [required, optional, rest] = [below(3), below(2), below(2)].map((count) => times(count, item));
    const parts = [...required, ...optional, ...rest];
    const marked = (text, index) =>
      index < required.length ? text : index < required.length + optional.length ? `${text}?` : `...${text}[]`;
    const type = built(
      parts,
      (...texts) => `[${texts.map(marked).join(', ')}]`,
      () => this.#items([...parts, ...rest].slice(0, required.length + below(4)), type.judged),
    );
    return type;
  }
}

const placeholder = (type) => `\${${type}}`;
const KEY_BEGINS = `\`x-${placeholder('string')}\``;
const KEY_ENDS = `\`${placeholder('string')}-y\``;

/** What both the real types and the judged ones may name. */
export const HELPERS = `export type Renamed<T> = { [K in keyof T as K extends string ? \`x_${placeholder('K')}\` : never]: T[K] };`;

/** A copy of a value with one thing changed: a part replaced, dropped or added, or a character of a text. */
export function mutated(random, value) {
  const { pick, chance, below } = random;
  const other = () => structuredClone(pick([...SCALARS, [], {}, [1], { a: 1 }]));
  if (typeof value === 'string' && chance(0.7)) {
    const at = below(value.length + 1);
    return value.slice(0, at) + pick(['', '-', '.', 'a', 'A', '1', 'e']) + value.slice(at + below(2));
  }
  if (!isObject(value) || chance(0.08)) return other();
  const keys = Object.keys(value);
  const copy = structuredClone(value);
  const key = pick(keys);
  if (key !== undefined && chance(0.6)) copy[key] = mutated(random, value[key]);
  else if (Array.isArray(copy)) copy.splice(below(copy.length + 1), below(2), ...(chance(0.5) ? [other()] : []));
  else if (key !== undefined && chance(0.3)) delete copy[key];
  else copy[pick([...KEYS, 'x-y', SECRET, SECRET])] = other();
  return copy;
}

/** A copy of a value in which some objects have a key that no type declares. */
export function withSecrets(random, value) {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map((item) => withSecrets(random, item));
  const entries = Object.entries(value).map(([key, part]) => [key, withSecrets(random, part)]);
  return Object.fromEntries(random.chance(0.5) ? [...entries, [SECRET, 1]] : entries);
}
