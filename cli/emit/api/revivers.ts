import type { AppModel } from '../../model/app.js';
import type { ObjectModel, TupleModel, TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { alternativesOf, contains, propertiesOf, resolved } from '../../types/parts.js';
import { discriminate, unionOrOnly, withoutNull } from '../../types/unions.js';
import { digestOf, pascalCase } from '../names/identifiers.js';
import type { TypeTitles } from '../names/type-titles.js';
import {
  and,
  binary,
  call,
  callMethod,
  cast,
  conditional,
  construct,
  element,
  isOfType,
  literal,
  member,
  NULL,
  named,
  not,
  or,
  regex,
} from '../syntax/expressions.js';
import type { Callable, Expression, Name, Statement } from '../syntax/nodes.js';
import { assign, constant, forIndex, forOf, returns, switchOn, when } from '../syntax/statements.js';
import { generic, STRING, UNKNOWN } from '../syntax/type-nodes.js';
import { TypeFunctions, VALUE } from '../typed/type-functions.js';

export function hasDates(type: TypeModel): boolean {
  return contains(type, ({ kind }) => kind === 'date');
}

const FIELDS = named('fields');
const KEY = named('key');
const KEYS = callMethod(named('Object'), 'keys', FIELDS);
const IS_ARRAY = callMethod(named('Array'), 'isArray', VALUE);
const IS_DATE = and(isOfType(VALUE, 'string'), callMethod(regex(/^[+-]?\d+-\d\d-\d\dT[\d:.]{12}Z$/), 'test', VALUE));
const AS_FIELDS = [
  when(or(isOfType(VALUE, 'object', '!=='), binary(VALUE, '===', NULL), IS_ARRAY), returns(VALUE)),
  constant(FIELDS.name, cast(VALUE, generic(named('Record'), STRING, UNKNOWN))),
];

/** The client's functions that turn text back into dates, where the response's type says there are dates. */
export class Revivers extends TypeFunctions {
  constructor(model: AppModel, titles: TypeTitles) {
    super('revive', model, titles);
  }

  /** Each of them leaves a value of another kind as it is, so null needs no function of its own. */
  override functionFor(type: TypeModel, holder: string): Name {
    return super.functionFor(withoutNull(type) ?? (type.kind === 'toJSON' ? type.result : type), holder);
  }

  protected override signatureOf(): Pick<Callable, 'parameters' | 'returns'> {
    return { parameters: [{ name: VALUE.name, type: UNKNOWN }], returns: UNKNOWN };
  }

  protected override bodyOf(type: TypeModel, title: string): Statement[] {
    switch (type.kind) {
      case 'date':
        return [returns(conditional(IS_DATE, construct(named('Date'), VALUE), VALUE))];
      case 'array':
        return [
          returns(conditional(IS_ARRAY, callMethod(VALUE, 'map', this.functionFor(type.item, `${title}Item`)), VALUE)),
        ];
      case 'tuple':
        return this.#tuple(type, title);
      case 'object':
        return this.#object(type, title);
      case 'union':
      case 'ref':
      case 'toJSON':
        return this.#union(withoutNull(type) ?? type, title);
      case 'unknown':
      case 'null':
      case 'boolean':
      case 'file':
      case 'string':
      case 'number':
      case 'bigint':
      case 'literal':
      case 'function':
      case 'unusable':
        return [returns(VALUE)];
    }
  }

  #inPlace(type: TypeModel, place: Expression, title: string): Statement {
    return assign(place, call(this.functionFor(type, title), place));
  }

  #tuple({ items, rest }: TupleModel, title: string): Statement[] {
    const statements = items.flatMap((item, index) => {
      if (!hasDates(item)) return [];
      const isThere = binary(member(VALUE, 'length'), '>', literal(index));
      return [when(isThere, this.#inPlace(item, element(VALUE, literal(index)), `${title}Item${index}`))];
    });
    if (rest && hasDates(rest)) {
      statements.push(
        forIndex(items.length, VALUE, this.#inPlace(rest, element(VALUE, named('index')), `${title}Item`)),
      );
    }
    return [when(not(IS_ARRAY), returns(VALUE)), ...statements, returns(VALUE)];
  }

  #object({ properties, indexes }: ObjectModel, title: string): Statement[] {
    const statements = properties.flatMap(({ name, type }) => {
      if (!hasDates(type)) return [];
      const key = literal(name);
      const isThere = name in Object.prototype ? callMethod(KEYS, 'includes', key) : binary(key, 'in', FIELDS);
      const revived = call(this.functionFor(type, title + pascalCase(name)), this.entry(FIELDS, name));
      return [when(isThere, this.assignment(FIELDS, name, revived))];
    });
    for (const { value, keyPattern } of indexes.filter((index) => hasDates(index.value))) {
      const isOther = properties.map(({ name }) => binary(KEY, '!==', literal(name)));
      if (keyPattern !== undefined) isOther.push(callMethod(this.pattern(keyPattern, `${title} key`), 'test', KEY));
      const each = this.#inPlace(value, element(FIELDS, KEY), `${title}Value`);
      statements.push(forOf(KEY.name, KEYS, isOther.length > 0 ? when(and(...isOther), each) : each));
    }
    return [...AS_FIELDS, ...statements, returns(FIELDS)];
  }

  /** The members with dates, each once and in one order, so that a recursive union meets itself again. */
  #distinct(types: readonly TypeModel[]): TypeModel[] {
    const members = types.flatMap(alternativesOf).filter(hasDates);
    const byKey = new Map(members.map((choice) => [this.titles.keyOf(choice), choice]));
    return sortedBy(byKey, ([key]) => key).map(([, choice]) => choice);
  }

  /** All objects as one, and all arrays. A pass for each would take exponential time over a recursive union. */
  #merged(type: TypeModel): TypeModel[] {
    const members = this.#distinct([type]);
    const objects = members.map(resolved).filter((choice) => choice.kind === 'object');
    const arrays = members.map(resolved).filter((choice) => choice.kind === 'array');
    const anyOf = (types: readonly TypeModel[]): TypeModel => unionOrOnly(this.#distinct(types));
    const values = objects.flatMap(({ indexes }) => indexes.map(({ value }) => value));
    const object: TypeModel = {
      kind: 'object',
      properties: propertiesOf(unionOrOnly(objects)).map((property) => ({ ...property, type: anyOf([property.type]) })),
      indexes: values.length > 0 ? [{ value: anyOf(values), keyPattern: undefined }] : [],
    };
    const array: TypeModel = { kind: 'array', item: anyOf(arrays.map(({ item }) => item)), rules: {} };
    const isAlone = (choice: TypeModel): boolean =>
      ({ object: objects, array: arrays })[resolved(choice).kind as string]?.[1] === undefined;
    return [...members.filter(isAlone), ...(objects.length > 1 ? [object] : []), ...(arrays.length > 1 ? [array] : [])];
  }

  #union(type: TypeModel, title: string): Statement[] {
    const discriminated = discriminate(type);
    if (discriminated === undefined) {
      // Merged members are named by their content: by their holder, a recursive one would never meet itself again.
      const revive = (value: Expression, choice: TypeModel): Expression =>
        call(this.functionFor(choice, `Any${pascalCase(choice.kind)}${digestOf(this.titles.keyOf(choice))}`), value);
      return [returns(this.#merged(type).reduce(revive, VALUE))];
    }
    const arms = discriminated.cases
      .filter((choice) => hasDates(choice.type))
      .map(({ values, type: choice }) => ({
        labels: values.map(literal),
        body: [returns(call(this.functionFor(choice, title), FIELDS))],
      }));
    const tag = this.entry(FIELDS, discriminated.tag);
    return [...AS_FIELDS, switchOn(tag, [...arms, { labels: [], body: [returns(FIELDS)] }])];
  }
}
