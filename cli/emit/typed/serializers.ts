import type { ObjectModel, TypeModel } from '../../model/types.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { discriminate, groupedMembers, literalsOf, unionOrOnly, withoutNull } from '../../types/unions.js';
import { enclose, type Line, literal, quote, templateText, when } from '../code.js';
import { pascalCase } from '../identifiers.js';
import type { SourceModule } from '../source-module.js';
import type { Catalog } from './catalog.js';
import { TypeFunctions } from './type-functions.js';

/** The test by which a union's value is known to be of a kind, for the kinds that need no trial. */
const KIND_TESTS: Partial<Record<TypeModel['kind'], string>> = {
  string: "typeof value === 'string'",
  number: "typeof value === 'number'",
  boolean: "typeof value === 'boolean'",
  date: 'value instanceof Date',
  null: 'value === null',
};

/** Writes serializers.ts: for each type, a function that writes the JSON of what is declared and nothing else. */
export class Serializers extends TypeFunctions {
  constructor(file: SourceModule, catalog: Catalog) {
    super('serialize', file, catalog);
  }

  print(): string | undefined {
    if (this.functions.length === 0) return undefined;
    this.addConstants();
    for (const declaration of this.functions) {
      this.file.addFunction({ ...declaration, parameters: [{ name: 'value', type: 'unknown' }], returnType: 'string' });
    }
    return this.file.print(
      'Each function writes the JSON of one type. What the type does not declare does not go out.',
    );
  }

  protected override bodyOf(type: TypeModel, title: string): Line[] {
    if (type.kind === 'object') return this.#object(type, title);
    if (type.kind === 'array' || type.kind === 'tuple') return this.#array(type, title);
    if (type.kind === 'union' && literalsOf(type) === undefined && withoutNull(type) === undefined) {
      return this.#union(type, title);
    }
    return [`return ${this.#expression(type, 'value', title)};`];
  }

  /** The JSON of a value. `at` names it if it turns out not to fit. */
  #expression(type: TypeModel, value: string, at: string): string {
    const present = withoutNull(type);
    if (present !== undefined) {
      return `${this.file.use('isPresent')}(${value}) ? ${this.#expression(present, value, at)} : 'null'`;
    }
    const literals = type.kind === 'ref' ? undefined : literalsOf(type);
    if (literals !== undefined) {
      return `${this.file.use('writeOneOf')}(${value}, ${quote(at)}, ${this.choices(literals, at)})`;
    }
    if (type.kind === 'unknown') return `${this.file.use('writeUnknown')}(${value})`;
    if (type.kind === 'toJSON') {
      return `${this.functionFor(type.result)}(${this.file.use('callToJson')}(${value}, ${quote(at)}))`;
    }
    if (type.kind in KIND_TESTS) return `${this.file.use(`write${pascalCase(type.kind)}`)}(${value}, ${quote(at)})`;
    return `${this.functionFor(type)}(${value})`;
  }

  #object({ properties, extra }: ObjectModel, title: string): Line[] {
    const check = `${this.file.use('asObject')}(value, ${quote(title)})`;
    if (properties.length === 0 && extra === undefined) return [`${check};`, "return '{}';"];
    // If the first property may be absent, each gets a comma and the first comma is cut off at the end.
    const opensForCertain = properties[0]?.optional === false;
    const isSingle = opensForCertain && properties.length === 1 && extra === undefined;
    // A string's quotes go with the text around it: each piece less is a join saved, and joins are most of the cost.
    let owedQuote = '';
    const lines = properties.flatMap(({ name, type, optional }, index): Line[] => {
      const value = this.field('fields', name);
      const at = `${title}.${name}`;
      const lead = owedQuote;
      const isText = type.kind === 'string';
      const isFollowed = properties[index + 1]?.optional === false || (index === properties.length - 1 && !extra);
      owedQuote = isText && !optional && isFollowed && !isSingle ? '"' : '';
      const written = isText
        ? `"\${${this.file.use('escapeString')}(${value}, ${quote(at)})}${owedQuote === '' ? '"' : ''}`
        : `\${${this.#expression(type, value, at)}}`;
      const json = templateText(`${JSON.stringify(name)}:`) + written;
      if (isSingle) return [`return \`{${json}}\`;`];
      if (index === 0 && opensForCertain) return [`let json = \`{${json}\`;`];
      if (!optional) return [`json += \`${lead},${json}\`;`];
      const mayBeNull = alternativesOf(type).some(({ kind }) => kind === 'null' || kind === 'unknown');
      return when(mayBeNull ? `${value} !== undefined` : `${this.file.use('isPresent')}(${value})`, [
        `json += \`,${json}\`;`,
      ]);
    });
    if (isSingle) return [`const fields = ${check};`, ...lines];
    if (extra !== undefined) {
      const keys = this.otherKeys(
        'fields',
        properties.map(({ name }) => name),
        extra.keyPattern,
        title,
      );
      const entry = `json += \`,\${JSON.stringify(name)}:\${${this.#expression(extra.value, 'fields[name]', `a value of ${title}`)}}\`;`;
      lines.push(`for (const name of ${keys}) {`, when('fields[name] !== undefined', [entry]), '}');
    }
    return [
      `const fields = ${check};`,
      ...(opensForCertain ? [] : ["let json = '';"]),
      ...lines,
      opensForCertain ? `return \`\${json}${owedQuote}}\`;` : `return \`{\${json.slice(1)}${owedQuote}}\`;`,
    ];
  }

  #array(type: Extract<TypeModel, { kind: 'array' | 'tuple' }>, title: string): Line[] {
    const rest = type.kind === 'tuple' ? type.rest : type.item;
    const fixed = type.kind === 'tuple' ? type.items : [];
    const check = `${this.file.use('asArray')}(value, ${quote(title)})`;
    if (fixed.length === 0 && rest === undefined) return [`${check};`, "return '[]';"];
    const leading = fixed.flatMap((item, index) => {
      const json = this.#expression(item, `items[${index}]`, `${title}[${index}]`);
      const line = index === 0 ? `json += ${json};` : `json += \`,\${${json}}\`;`;
      return type.kind === 'tuple' && index < type.required ? [line] : when(`items[${index}] !== undefined`, [line]);
    });
    const each = rest && [
      "if (index > 0) json += ',';",
      `json += ${this.#expression(rest, 'items[index]', `an item of ${title}`)};`,
    ];
    return [
      `const items = ${check};`,
      "let json = '[';",
      ...leading,
      ...(each ? [`for (let index = ${fixed.length}; index < items.length; index++) {`, each, '}'] : []),
      `return \`\${json}]\`;`,
    ];
  }

  #union(type: TypeModel, title: string): Line[] {
    const lines: Line[] = [];
    const structured: TypeModel[] = [];
    for (const choice of groupedMembers(type)) {
      const literals = literalsOf(choice);
      const test = literals
        ? `${this.choices(literals, title)}.some((choice) => choice === value)`
        : KIND_TESTS[resolved(choice).kind];
      if (test === undefined) structured.push(choice);
      else lines.push(...when(test, [`return ${this.#expression(choice, 'value', title)};`]));
    }
    const misfit = (): string => `return ${this.file.use('misfit')}(${quote(title)}, 'any member of its union');`;
    const [only, another] = structured;
    if (another === undefined) {
      return [...lines, only === undefined ? misfit() : `return ${this.#expression(only, 'value', title)};`];
    }

    const discriminated = discriminate(unionOrOnly(structured));
    if (discriminated === undefined) {
      const members = enclose(
        '[',
        structured.map((choice) => this.functionFor(choice)),
      );
      return [...lines, `return ${this.file.use('writeUnion')}(value, ${quote(title)}, ${members});`];
    }
    const arms = discriminated.cases.flatMap(({ values, type: choice }): Line[] => [
      ...values.map((value) => `case ${literal(value)}:`),
      [`return ${this.functionFor(choice)}(value);`],
    ]);
    const tag = this.field(`${this.file.use('asObject')}(value, ${quote(title)})`, discriminated.tag);
    return [...lines, `switch (${tag}) {`, [...arms, 'default:', [misfit()]], '}'];
  }
}
