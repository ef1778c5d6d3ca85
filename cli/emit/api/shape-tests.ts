import type { AppModel } from '../../model/app.js';
import { compileExpression } from '../../model/pattern.js';
import type { ObjectModel, TupleModel, TypeModel } from '../../model/types.js';
import { pascalCase } from '../names/identifiers.js';
import type { TypeTitles } from '../names/type-titles.js';
import {
  and,
  binary,
  call,
  callMethod,
  element,
  FALSE,
  isOfType,
  literal,
  member,
  NULL,
  named,
  not,
  or,
  regex,
  TRUE,
} from '../syntax/expressions.js';
import type { Callable, Expression, Statement } from '../syntax/nodes.js';
import { forOf, returns, when } from '../syntax/statements.js';
import { BOOLEAN, UNKNOWN } from '../syntax/type-nodes.js';
import { namesIn } from '../syntax/usage.js';
import { TypeFunctions, VALUE } from '../typed/type-functions.js';
import { isTextOf } from './revivers.js';

export const IS_RECORD = named('isRecord');
const IS_ARRAY = callMethod(named('Array'), 'isArray', VALUE);
const KEY = named('key');
const KEYS = callMethod(named('Object'), 'keys', VALUE);
const LENGTH = member(VALUE, 'length');

/** The client's functions that say whether parsed JSON is of a type. Like TypeScript, they pass over tags' rules. */
export class ShapeTests extends TypeFunctions {
  constructor(model: AppModel, titles: TypeTitles) {
    super('fits', model, titles);
  }

  protected override signatureOf(_: TypeModel, body: readonly Statement[]): Pick<Callable, 'parameters' | 'returns'> {
    const name = namesIn(body).has(VALUE.name) ? VALUE.name : `_${VALUE.name}`;
    return { parameters: [{ name, type: UNKNOWN }], returns: BOOLEAN };
  }

  protected override bodyOf(type: TypeModel, title: string): Statement[] {
    if (type.kind === 'object') return this.#object(type, title);
    if (type.kind === 'tuple') return [returns(this.#tuple(type, title))];
    if (type.kind === 'date' || type.kind === 'bigint') return [returns(isTextOf(type.kind))];
    if (type.kind !== 'array') return [returns(this.#test(type, VALUE, `${title}Choice`))];
    return [returns(and(IS_ARRAY, callMethod(VALUE, 'every', this.functionFor(type.item, `${title}Item`))))];
  }

  #test(type: TypeModel, value: Expression, title: string): Expression {
    switch (type.kind) {
      case 'unknown':
        return TRUE;
      case 'null':
        return binary(value, '===', NULL);
      case 'boolean':
      case 'string':
      case 'number':
        return isOfType(value, type.kind);
      case 'literal':
        return binary(value, '===', literal(type.value));
      case 'union':
        return or(...type.members.map((choice) => this.#test(choice, value, title)));
      case 'toJSON':
        return this.#test(type.result, value, title);
      case 'date':
      case 'bigint':
      case 'array':
      case 'tuple':
      case 'object':
      case 'ref':
        return call(this.functionFor(type, title), value);
      case 'file':
      case 'function':
      case 'unusable':
        return FALSE;
    }
  }

  #tuple({ items, required, rest }: TupleModel, title: string): Expression {
    const tests = items.map((item, index) => {
      const test = this.#test(item, element(VALUE, literal(index)), `${title}Item${index}`);
      const isThere = binary(LENGTH, '>', literal(index));
      return index < required ? and(isThere, test) : or(not(isThere), test);
    });
    const others = rest
      ? callMethod(callMethod(VALUE, 'slice', literal(items.length)), 'every', this.functionFor(rest, `${title}Item`))
      : binary(LENGTH, '<', literal(items.length + 1));
    return and(IS_ARRAY, ...tests, others);
  }

  #object({ properties, indexes, absent = [] }: ObjectModel, title: string): Statement[] {
    const has = (name: string): Expression => callMethod(KEYS, 'includes', literal(name));
    const tests = properties.flatMap(({ name, type, optional }) => {
      if (type.kind === 'unknown') return [];
      const [value, holder] = [this.entry(VALUE, name), title + pascalCase(name)];
      // To TypeScript, an inherited name such as `toString` has the type of what is inherited.
      const isInherited = name in Object.prototype;
      const test = isInherited ? call(this.functionFor(type, holder), value) : this.#test(type, value, holder);
      if (!optional) return [test];
      return [or(isInherited ? not(has(name)) : binary(value, '===', literal(undefined)), test)];
    });
    const fits = and(...tests, ...absent.map((name) => not(has(name))));
    const loops = indexes.flatMap(({ value, keyPattern }) => {
      if (value.kind === 'unknown') return [];
      const isOther = properties.map(({ name }) => binary(KEY, '!==', literal(name)));
      if (keyPattern !== undefined) isOther.push(callMethod(regex(compileExpression(keyPattern)), 'test', KEY));
      const misfits = not(this.#test(value, element(VALUE, KEY), `${title}Value`));
      return [forOf(KEY.name, KEYS, when(and(...isOther, misfits), returns(FALSE)))];
    });
    const isRecord = call(IS_RECORD, VALUE);
    if (loops.length > 0) return [when(not(isRecord), returns(FALSE)), ...loops, returns(fits)];
    return [returns(fits === TRUE ? isRecord : and(isRecord, fits))];
  }
}
