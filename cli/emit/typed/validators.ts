import { FORMATS } from '../../../runtime/typed/formats.js';
import type { ObjectModel, Property, Rules, TypeModel } from '../../model/types.js';
import { plural } from '../../text.js';
import { ruleFault } from '../../types/constraints.js';
import { describeType } from '../../types/describe.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { discriminate, groupedMembers, literalsOf, withoutNull } from '../../types/unions.js';
import { enclose, jsonCode, type Line, literal, member, quote, usedParameters, when } from '../code.js';
import { camelCase, Identifiers, pascalCase } from '../identifiers.js';
import type { SourceModule } from '../source-module.js';
import type { Catalog } from './catalog.js';
import { TypeFunctions } from './type-functions.js';

const LOCALS = 'value key check input output name index item own otherKeys isShorter isLonger'
  .split(' ')
  .concat(Object.values(FORMATS).map(({ test }) => test.name));

/** A test that a value fails, and what to say then. */
type Refusal = readonly [test: string, message: string];

function admitsText(type: TypeModel, text: string): boolean {
  return alternativesOf(type)
    .map(resolved)
    .some((choice) => {
      if (choice.kind === 'string') return ruleFault(text, choice.rules) === undefined;
      return choice.kind === 'unknown' || (choice.kind === 'literal' && choice.value === text);
    });
}

function itemRefusals(name: string, { minItems, maxItems }: Rules): Refusal[] {
  return [
    ...(minItems ? [[`${name}.length < ${minItems}`, `must have at least ${plural(minItems, 'item')}`] as const] : []),
    ...(maxItems === undefined
      ? []
      : [[`${name}.length > ${maxItems}`, `must have at most ${plural(maxItems, 'item')}`] as const]),
  ];
}

/** Writes validators.ts: for each type, a function that checks a value and copies out what is declared. */
export class Validators extends TypeFunctions {
  constructor(file: SourceModule, catalog: Catalog) {
    super('validate', file, catalog);
  }

  print(): string | undefined {
    if (this.functions.length === 0) return undefined;
    this.addConstants();
    for (const { name, body, isExported } of this.functions) {
      const types = [
        (): string => 'unknown',
        (): string => this.file.use('type Key'),
        (): string => this.file.use('type Check'),
      ];
      const parameters = usedParameters(['value', 'key', 'check'], body).map((used, index) => ({
        name: used,
        type: types[index]?.(),
      }));
      this.file.addFunction({ name, isExported, parameters, returnType: 'unknown', body });
    }
    return this.file.print(
      'Each function checks a value against one type, and copies out only what that type declares.',
    );
  }

  protected override bodyOf(type: TypeModel, title: string): Line[] {
    if (type.kind === 'object') return this.#object(type, title);
    if (type.kind === 'array' || type.kind === 'tuple') return this.#array(type, title);
    if (type.kind === 'union' && literalsOf(type) === undefined && withoutNull(type) === undefined) {
      return this.#union(type, title);
    }
    const code = this.#expression(type, 'value', 'key', title);
    const rules = this.#rules(type, 'output', 'key', title);
    return rules.length === 0 ? [`return ${code};`] : [`const output = ${code};`, ...rules, 'return output;'];
  }

  /** The checked value. The constraints of a string or a number are left to `#rules`. */
  #expression(type: TypeModel, value: string, key: string, title: string): string {
    const present = withoutNull(type);
    if (present !== undefined) {
      const isNull =
        admitsText(present, 'null') || admitsText(present, '') ? `${value} === null` : `check.isNull(${value})`;
      return `${isNull} ? null : ${this.#expression(present, value, key, title)}`;
    }
    const literals = type.kind === 'ref' ? undefined : literalsOf(type);
    if (literals !== undefined) return `check.oneOf(${value}, ${key}, ${this.choices(literals, title)})`;
    if (type.kind === 'unknown') return value;
    const isScalar = ['string', 'number', 'boolean', 'date', 'file', 'null'].includes(type.kind);
    return isScalar ? `check.${type.kind}(${value}, ${key})` : `${this.functionFor(type)}(${value}, ${key}, check)`;
  }

  /** Only the first that fails is reported. Lengths come first, so that they bound the work of a pattern. */
  #rules(declared: TypeModel, name: string, key: string, title: string): Line[] {
    const type = withoutNull(declared) ?? declared;
    if (type.kind !== 'string' && type.kind !== 'number') return [];
    const { minLength, maxLength, patterns = [], integer, minimum, maximum, exp } = type.rules;
    const format = FORMATS[type.rules.format as keyof typeof FORMATS];
    const refusals: Refusal[] = [];
    if (minLength === 1) refusals.push([`${name} === ''`, 'must not be empty']);
    else if (minLength) {
      refusals.push([
        `${this.file.use('isShorter')}(${name}, ${minLength})`,
        `must have at least ${plural(minLength, 'character')}`,
      ]);
    }
    if (maxLength !== undefined) {
      refusals.push([
        `${this.file.use('isLonger')}(${name}, ${maxLength})`,
        `must have at most ${plural(maxLength, 'character')}`,
      ]);
    }
    if (format !== undefined) {
      refusals.push([`!${this.file.use(format.test.name)}(${name})`, `must be ${format.description}`]);
    }
    for (const pattern of patterns) {
      refusals.push([`!${this.pattern(pattern, title)}.test(${name})`, `must match ${pattern}`]);
    }
    if (integer) refusals.push([`!Number.isInteger(${name})`, 'must be an integer']);
    if (minimum !== undefined) refusals.push([`${name} < ${minimum}`, `must be at least ${minimum}`]);
    if (maximum !== undefined) refusals.push([`${name} > ${maximum}`, `must be at most ${maximum}`]);
    if (exp) refusals.push([`check.isPast(${name})`, 'must be in the future']);
    const [only, another] = refusals;
    if (only && !another) {
      return when(`typeof ${name} === '${type.kind}' && ${only[0]}`, [`check.fail(${key}, ${quote(only[1])});`]);
    }
    const lines = refusals.map(
      ([test, message], index) => `${index === 0 ? 'if' : 'else if'} (${test}) check.fail(${key}, ${quote(message)});`,
    );
    return lines.length === 0 ? [] : [`if (typeof ${name} === '${type.kind}') {`, lines, '}'];
  }

  #property(property: Property, name: string, title: string): Line[] {
    const { type, defaultValue } = property;
    const key = quote(property.name);
    const value = this.field('input', property.name);
    const isAbsent =
      admitsText(type, '') || withoutNull(type) !== undefined ? `${value} === undefined` : `check.isBlank(${value})`;
    const isPlainDefault =
      defaultValue === null ||
      (typeof defaultValue !== 'object' && !alternativesOf(type).some(({ kind }) => kind === 'date'));
    let code: string;
    if ('defaultValue' in property && !isPlainDefault) {
      // It goes through the validator, which makes its dates and fills in the defaults within it.
      code = `${this.functionFor(type)}(${isAbsent} ? ${jsonCode(defaultValue)} : ${value}, ${key}, check)`;
      return [`const ${name} = ${code};`];
    }
    code = this.#expression(type, value, key, title);
    if ('defaultValue' in property) code = `${isAbsent} ? ${jsonCode(defaultValue)} : ${code}`;
    else if (property.optional && type.kind !== 'unknown') code = `${isAbsent} ? undefined : ${code}`;
    return [`const ${name} =${code.length > 100 ? '\n  ' : ' '}${code};`, ...this.#rules(type, name, key, title)];
  }

  #object({ properties, extra }: ObjectModel, title: string): Line[] {
    const locals = new Identifiers(LOCALS);
    const fields = properties.map((property) => {
      const wish = camelCase(property.name).replace(/^validate(?=[A-Z])/, 'shouldValidate');
      return {
        property,
        name: locals.claim(wish, `${wish}Field`),
        isAlwaysThere: !property.optional || 'defaultValue' in property,
      };
    });
    const always = enclose(
      '{',
      fields.filter(({ isAlwaysThere }) => isAlwaysThere).map(({ property, name }) => member(property.name, name)),
    );
    const additions = fields
      .filter(({ isAlwaysThere }) => !isAlwaysThere)
      .flatMap(({ property, name }) => when(`${name} !== undefined`, [this.assignment('output', property.name, name)]));
    if (extra !== undefined) {
      const keys = this.otherKeys(
        'input',
        properties.map(({ name }) => name),
        extra.keyPattern,
        title,
      );
      additions.push(
        `for (const name of ${keys}) {`,
        this.#store(extra.value, 'input[name]', 'name', `${title} value`, (item) => `output[name] = ${item};`),
        '}',
      );
    }
    return [
      'const input = check.enterObject(value, key);',
      'if (input === undefined) return undefined;',
      ...fields.flatMap(({ property, name }) => this.#property(property, name, title + pascalCase(property.name))),
      ...(additions.length === 0
        ? [`return check.leave(${always});`]
        : [`const output: ${this.file.use('type Fields')} = ${always};`, ...additions, 'return check.leave(output);']),
    ];
  }

  /** Checks one item of an array or record, and stores it. */
  #store(type: TypeModel, value: string, key: string, title: string, store: (item: string) => string): Line[] {
    const code = this.#expression(type, value, key, title);
    const rules = this.#rules(type, 'item', key, title);
    return rules.length === 0 ? [store(code)] : [`const item = ${code};`, ...rules, store('item')];
  }

  #array(type: Extract<TypeModel, { kind: 'array' | 'tuple' }>, title: string): Line[] {
    const isTuple = type.kind === 'tuple';
    const rest = isTuple ? type.rest : type.item;
    const fixed = isTuple ? type.items : [];
    const rules = isTuple ? { minItems: type.required, maxItems: rest ? undefined : fixed.length } : type.rules;
    const push = (item: string): string => `output.push(${item});`;
    const leading = fixed.flatMap((item, index) => {
      const lines = this.#store(item, `input[${index}]`, `${index}`, `${title} ${index}`, push);
      return lines.length === 1 && index < (rules.minItems ?? 0) ? lines : when(`input.length > ${index}`, lines);
    });
    return [
      'const input = check.enterArray(value, key);',
      'if (input === undefined) return undefined;',
      ...itemRefusals('input', rules).flatMap(([test, message]) =>
        when(test, [`return check.leave(check.fail(undefined, ${quote(message)}));`]),
      ),
      'const output: unknown[] = [];',
      ...leading,
      ...(rest === undefined
        ? []
        : [
            `for (let index = ${fixed.length}; index < input.length; index++) {`,
            this.#store(rest, 'input[index]', 'index', `${title} item`, push),
            '}',
          ]),
      'return check.leave(output);',
    ];
  }

  #union(type: TypeModel, title: string): Line[] {
    const discriminated = discriminate(type);
    if (discriminated === undefined) {
      const members = enclose(
        '[',
        groupedMembers(type).map((choice) => this.functionFor(choice)),
      );
      return [`return check.union(value, key, ${quote(describeType(type))}, ${members});`];
    }
    const { tag, cases } = discriminated;
    const all = this.choices(
      cases.flatMap(({ values }) => values),
      `${title} ${tag}`,
    );
    const arms = cases.flatMap(({ values, type: choice }): Line[] => [
      ...values.map((value) => `case ${literal(value)}:`),
      [`return ${this.functionFor(choice)}(input, key, check);`],
    ]);
    return [
      'const input = check.fieldsOf(value, key);',
      `switch (input && check.tagOf(input, key, ${quote(tag)}, ${all})) {`,
      [...arms, 'default:', ['return undefined;']],
      '}',
    ];
  }
}
