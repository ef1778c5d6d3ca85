import type { AppModel } from '../../model/app.js';
import type { ListModel, ObjectModel, TypeModel } from '../../model/types.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { discriminate, groupedMembers, literalsOf, unionOrOnly, withoutNull } from '../../types/unions.js';
import { runtime } from '../imports.js';
import { pascalCase } from '../names/identifiers.js';
import type { TypeTitles } from '../names/type-titles.js';
import { printModule } from '../source-module.js';
import {
  array,
  arrow,
  binary,
  call,
  callMethod,
  conditional,
  element,
  isOfType,
  literal,
  NULL,
  named,
  template,
  UNDEFINED,
} from '../syntax/expressions.js';
import type { Callable, Expression, Statement } from '../syntax/nodes.js';
import { constant, evaluate, forIndex, forOf, returns, switchOn, when } from '../syntax/statements.js';
import { STRING, UNKNOWN } from '../syntax/type-nodes.js';
import { TypeFunctions, VALUE } from './type-functions.js';

const FIELDS = named('fields');
const ITEMS = named('items');
const JSON_TEXT = named('json');
const NAME = named('name');
const INDEX = named('index');

/** The test by which a union's value is known to be of a kind, for the kinds that need no trial. */
const KIND_TESTS: Partial<Record<TypeModel['kind'], Expression>> = {
  string: isOfType(VALUE, 'string'),
  number: isOfType(VALUE, 'number'),
  boolean: isOfType(VALUE, 'boolean'),
  date: binary(VALUE, 'instanceof', named('Date')),
  null: binary(VALUE, '===', NULL),
};

function begin(value: Expression): Statement {
  return { kind: 'variable', keyword: 'let', binding: JSON_TEXT.name, value };
}

function append(value: Expression): Statement {
  return evaluate(binary(JSON_TEXT, '+=', value));
}

/** Writes serializers.ts: for each type, a function that writes the JSON of what is declared and nothing else. */
export class Serializers extends TypeFunctions {
  constructor(model: AppModel, titles: TypeTitles) {
    super('serialize', model, titles);
  }

  print(): string | undefined {
    const purpose = 'Each function writes the JSON of one type. What the type does not declare does not go out.';
    return printModule(this.model, purpose, this.declarations);
  }

  protected override signatureOf(): Pick<Callable, 'parameters' | 'returns' | 'isExported'> {
    return { isExported: true, parameters: [{ name: VALUE.name, type: UNKNOWN }], returns: STRING };
  }

  protected override bodyOf(type: TypeModel, title: string): Statement[] {
    if (type.kind === 'object') return this.#object(type, title);
    if (type.kind === 'array' || type.kind === 'tuple') return this.#list(type, title);
    if (type.kind === 'union' && literalsOf(type) === undefined && withoutNull(type) === undefined) {
      return this.#union(type, title);
    }
    return [returns(this.#expression(type, VALUE, title))];
  }

  /** The JSON of a value. `at` names it if it turns out not to fit. */
  #expression(type: TypeModel, value: Expression, at: string): Expression {
    const present = withoutNull(type);
    if (present !== undefined) {
      return conditional(call(runtime('isPresent'), value), this.#expression(present, value, at), literal('null'));
    }
    const literals = type.kind === 'ref' ? undefined : literalsOf(type);
    if (literals !== undefined) return call(runtime('writeOneOf'), value, literal(at), this.choices(literals, at));
    if (type.kind === 'unknown') return call(runtime('writeUnknown'), value);
    if (type.kind === 'toJSON') {
      return call(
        this.functionFor(type.result, pascalCase(at, 'json')),
        call(runtime('callToJson'), value, literal(at)),
      );
    }
    if (type.kind in KIND_TESTS) return call(runtime(`write${pascalCase(type.kind)}`), value, literal(at));
    return call(this.functionFor(type, pascalCase(at)), value);
  }

  #object({ properties, extra }: ObjectModel, title: string): Statement[] {
    const check = call(runtime('asObject'), VALUE, literal(title));
    if (properties.length === 0 && extra === undefined) return [evaluate(check), returns(literal('{}'))];
    // If the first property may be absent, each gets a comma and the first comma is cut off at the end.
    const opensForCertain = properties[0]?.optional === false;
    const isSingle = opensForCertain && properties.length === 1 && extra === undefined;
    // A string's quotes go with the text around it: each piece less is a join saved, and joins are most of the cost.
    let owedQuote = '';
    const statements = properties.map(({ name, type, optional }, index): Statement => {
      const value = this.field(FIELDS, name);
      const at = `${title}.${name}`;
      const lead = owedQuote;
      const isText = type.kind === 'string';
      const isFollowed = properties[index + 1]?.optional === false || (index === properties.length - 1 && !extra);
      owedQuote = isText && !optional && isFollowed && !isSingle ? '"' : '';
      const written = isText
        ? ['"', call(runtime('escapeString'), value, literal(at)), owedQuote === '' ? '"' : '']
        : [this.#expression(type, value, at)];
      const pair = [`${JSON.stringify(name)}:`, ...written];
      if (isSingle) return returns(template('{', ...pair, '}'));
      if (index === 0 && opensForCertain) return begin(template('{', ...pair));
      if (!optional) return append(template(lead, ',', ...pair));
      const mayBeNull = alternativesOf(type).some(({ kind }) => kind === 'null' || kind === 'unknown');
      const isThere = mayBeNull ? binary(value, '!==', UNDEFINED) : call(runtime('isPresent'), value);
      return when(isThere, append(template(',', ...pair)));
    });
    if (isSingle) return [constant(FIELDS.name, check), ...statements];
    if (extra !== undefined) {
      const declared = properties.map(({ name }) => name);
      const value = element(FIELDS, NAME);
      const key = callMethod(named('JSON'), 'stringify', NAME);
      const entry = append(template(',', key, ':', this.#expression(extra.value, value, `${title}[key]`)));
      const keys = this.otherKeys(FIELDS, declared, extra.keyPattern, title);
      statements.push(forOf(NAME.name, keys, when(binary(value, '!==', UNDEFINED), entry)));
    }
    const opening = opensForCertain ? [JSON_TEXT] : ['{', callMethod(JSON_TEXT, 'slice', literal(1))];
    return [
      constant(FIELDS.name, check),
      ...(opensForCertain ? [] : [begin(literal(''))]),
      ...statements,
      returns(template(...opening, owedQuote, '}')),
    ];
  }

  #list(type: ListModel, title: string): Statement[] {
    const [fixed, rest] = type.kind === 'tuple' ? [type.items, type.rest] : [[], type.item];
    const check = call(runtime('asArray'), VALUE, literal(title));
    if (fixed.length === 0 && rest === undefined) return [evaluate(check), returns(literal('[]'))];
    const leading = fixed.map((item, index) => {
      const value = element(ITEMS, literal(index));
      const written = this.#expression(item, value, `${title}[${index}]`);
      const statement = append(index === 0 ? written : template(',', written));
      return type.kind === 'tuple' && index < type.required
        ? statement
        : when(binary(value, '!==', UNDEFINED), statement);
    });
    const each = rest && [
      when(binary(INDEX, '>', literal(0)), append(literal(','))),
      append(this.#expression(rest, element(ITEMS, INDEX), `${title}[item]`)),
    ];
    return [
      constant(ITEMS.name, check),
      begin(literal('[')),
      ...leading,
      ...(each ? [forIndex(fixed.length, ITEMS, ...each)] : []),
      returns(template(JSON_TEXT, ']')),
    ];
  }

  #union(type: TypeModel, title: string): Statement[] {
    const statements: Statement[] = [];
    const structured: TypeModel[] = [];
    const functionOf = (choice: TypeModel): Expression => this.functionFor(choice, title + pascalCase(choice.kind));
    for (const choice of groupedMembers(type)) {
      const literals = literalsOf(choice);
      const test = literals
        ? callMethod(this.choices(literals, title), 'some', arrow(['choice'], binary(named('choice'), '===', VALUE)))
        : KIND_TESTS[resolved(choice).kind];
      if (test === undefined) structured.push(choice);
      else statements.push(when(test, returns(this.#expression(choice, VALUE, title))));
    }
    const misfit = returns(call(runtime('misfit'), literal(title), literal('any member of its union')));
    const [only, another] = structured;
    if (another === undefined) return [...statements, only ? returns(call(functionOf(only), VALUE)) : misfit];

    const discriminated = discriminate(unionOrOnly(structured));
    if (discriminated === undefined) {
      return [
        ...statements,
        returns(call(runtime('writeUnion'), VALUE, literal(title), array(structured.map(functionOf)))),
      ];
    }
    const arms = discriminated.cases.map(({ values, type: choice }) => ({
      labels: values.map(literal),
      body: [returns(call(functionOf(choice), VALUE))],
    }));
    const tag = this.field(call(runtime('asObject'), VALUE, literal(title)), discriminated.tag);
    return [...statements, switchOn(tag, [...arms, { labels: [], body: [misfit] }])];
  }
}
