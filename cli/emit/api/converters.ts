import { compileExpression } from '../../model/pattern.js';
import type { ObjectModel, TupleModel, TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { alternativesOf, contains, propertiesOf, resolved } from '../../types/parts.js';
import { discriminate, unionOrOnly, withoutNull } from '../../types/unions.js';
import { digestOf, pascalCase } from '../names/identifiers.js';
import {
  and,
  binary,
  call,
  callMethod,
  cast,
  conditional,
  element,
  isOfType,
  literal,
  member,
  NULL,
  named,
  not,
  object,
  or,
  regex,
} from '../syntax/expressions.js';
import type { Callable, Expression, Name, Statement } from '../syntax/nodes.js';
import { assign, constant, forIndex, forOf, returns, switchOn, when } from '../syntax/statements.js';
import { generic, STRING, UNKNOWN } from '../syntax/type-nodes.js';
import { TypeFunctions, VALUE } from '../typed/type-functions.js';

const FIELDS = named('fields');
const KEY = named('key');
const KEYS = callMethod(named('Object'), 'keys', FIELDS);
const IS_ARRAY = callMethod(named('Array'), 'isArray', VALUE);
const RECORD = cast(VALUE, generic(named('Record'), STRING, UNKNOWN));
const UNLESS_OBJECT = when(or(isOfType(VALUE, 'object', '!=='), binary(VALUE, '===', NULL), IS_ARRAY), returns(VALUE));

/** The client's functions that find some parts of a value by its type, and convert them. */
export abstract class Converters extends TypeFunctions {
  /** Whether the value is the caller's own, which must stay as it is. */
  protected abstract readonly copies: boolean;

  /** The converted `value`, if this is a type to convert. */
  protected abstract conversionOf(type: TypeModel): Expression | undefined;

  /** Whether a type has anything to convert, at any depth. */
  readonly applyTo = (type: TypeModel): boolean => contains(type, (part) => this.conversionOf(part) !== undefined);

  /** Each of them leaves a value of another kind as it is, so null needs no function of its own. */
  override functionFor(type: TypeModel, holder: string): Name {
    return super.functionFor(withoutNull(type) ?? (type.kind === 'toJSON' ? type.result : type), holder);
  }

  protected override signatureOf(): Pick<Callable, 'parameters' | 'returns'> {
    return { parameters: [{ name: VALUE.name, type: UNKNOWN }], returns: UNKNOWN };
  }

  protected override bodyOf(type: TypeModel, title: string): Statement[] {
    const conversion = this.conversionOf(type);
    if (conversion !== undefined) return [returns(conversion)];
    switch (type.kind) {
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
      case 'date':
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

  #asFields(): Statement[] {
    const fields = this.copies ? callMethod(named('Object'), 'assign', object([]), RECORD) : RECORD;
    return [UNLESS_OBJECT, constant(FIELDS.name, fields)];
  }

  #inPlace(type: TypeModel, place: Expression, title: string): Statement {
    return assign(place, call(this.functionFor(type, title), place));
  }

  #tuple({ items, rest }: TupleModel, title: string): Statement[] {
    const list = this.copies ? named('items') : VALUE;
    const statements = items.flatMap((item, index) => {
      if (!this.applyTo(item)) return [];
      const isThere = binary(member(list, 'length'), '>', literal(index));
      return [when(isThere, this.#inPlace(item, element(list, literal(index)), `${title}Item${index}`))];
    });
    if (rest && this.applyTo(rest)) {
      statements.push(forIndex(items.length, list, this.#inPlace(rest, element(list, named('index')), `${title}Item`)));
    }
    const copy = this.copies ? [constant(list.name, callMethod(VALUE, 'slice'))] : [];
    return [when(not(IS_ARRAY), returns(VALUE)), ...copy, ...statements, returns(list)];
  }

  #object({ properties, indexes }: ObjectModel, title: string): Statement[] {
    const statements = properties.flatMap(({ name, type }) => {
      if (!this.applyTo(type)) return [];
      const key = literal(name);
      const isThere = name in Object.prototype ? callMethod(KEYS, 'includes', key) : binary(key, 'in', FIELDS);
      const converted = call(this.functionFor(type, title + pascalCase(name)), this.entry(FIELDS, name));
      return [when(isThere, this.assignment(FIELDS, name, converted))];
    });
    for (const { value, keyPattern } of indexes.filter((index) => this.applyTo(index.value))) {
      const isOther = properties.map(({ name }) => binary(KEY, '!==', literal(name)));
      if (keyPattern !== undefined) isOther.push(callMethod(regex(compileExpression(keyPattern)), 'test', KEY));
      const each = this.#inPlace(value, element(FIELDS, KEY), `${title}Value`);
      statements.push(forOf(KEY.name, KEYS, isOther.length > 0 ? when(and(...isOther), each) : each));
    }
    return [...this.#asFields(), ...statements, returns(FIELDS)];
  }

  /** The members to convert, each once and in one order, so that a recursive union meets itself again. */
  #distinct(types: readonly TypeModel[]): TypeModel[] {
    const members = types.flatMap(alternativesOf).filter(this.applyTo);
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
    const allObjects: TypeModel = {
      kind: 'object',
      properties: propertiesOf(unionOrOnly(objects)).map((property) => ({ ...property, type: anyOf([property.type]) })),
      indexes: values.length > 0 ? [{ value: anyOf(values), keyPattern: undefined }] : [],
    };
    const rules = arrays.find((array) => array.rules.separator !== undefined)?.rules ?? {};
    const allArrays: TypeModel = { kind: 'array', item: anyOf(arrays.map(({ item }) => item)), rules };
    const isAlone = (choice: TypeModel): boolean =>
      ({ object: objects, array: arrays })[resolved(choice).kind as string]?.[1] === undefined;
    return [
      ...members.filter(isAlone),
      ...(objects.length > 1 ? [allObjects] : []),
      ...(arrays.length > 1 ? [allArrays] : []),
    ];
  }

  #union(type: TypeModel, title: string): Statement[] {
    const discriminated = discriminate(type);
    if (discriminated === undefined) {
      // Merged members are named by their content: by their holder, a recursive one would never meet itself again.
      const convert = (value: Expression, choice: TypeModel): Expression =>
        call(this.functionFor(choice, `Any${pascalCase(choice.kind)}${digestOf(this.titles.keyOf(choice))}`), value);
      return [returns(this.#merged(type).reduce(convert, VALUE))];
    }
    const arms = discriminated.cases
      .filter((choice) => this.applyTo(choice.type))
      .map(({ values, type: choice }) => ({
        labels: values.map(literal),
        body: [returns(call(this.functionFor(choice, title), FIELDS))],
      }));
    const tag = this.entry(FIELDS, discriminated.tag);
    return [...this.#asFields(), switchOn(tag, [...arms, { labels: [], body: [returns(FIELDS)] }])];
  }
}
