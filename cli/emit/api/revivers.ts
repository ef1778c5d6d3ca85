import type { TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { alternativesOf, contains, propertiesOf, resolved } from '../../types/parts.js';
import { discriminate, unionOrOnly, withoutNull } from '../../types/unions.js';
import { type Line, literal, quote, when } from '../code.js';
import type { SourceModule } from '../source-module.js';
import type { Catalog } from '../typed/catalog.js';
import { TypeFunctions } from '../typed/type-functions.js';

export function hasDates(type: TypeModel): boolean {
  return contains(type, ({ kind }) => kind === 'date');
}

const NOT_AN_OBJECT = [
  "if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;",
  'const fields = value as Record<string, unknown>;',
];

/** The client's functions that turn text back into dates, where the response's type says there are dates. */
export class Revivers extends TypeFunctions {
  constructor(file: SourceModule, catalog: Catalog) {
    super('revive', file, catalog);
  }

  /** Each of them leaves a value of another kind as it is, so null needs no function of its own. */
  override functionFor(type: TypeModel): string {
    return super.functionFor(withoutNull(type) ?? (type.kind === 'toJSON' ? type.result : type));
  }

  declare(): void {
    for (const declaration of this.functions) {
      this.file.addFunction({
        ...declaration,
        parameters: [{ name: 'value', type: 'unknown' }],
        returnType: 'unknown',
      });
    }
  }

  protected override bodyOf(type: TypeModel): Line[] {
    const revive = (part: TypeModel, place: string): string => `${place} = ${this.functionFor(part)}(${place});`;
    switch (type.kind) {
      case 'date':
        return [
          "return typeof value === 'string' && /^[+-]?\\d+-\\d\\d-\\d\\dT[\\d:.]{12}Z$/.test(value) ? new Date(value) : value;",
        ];
      case 'array':
        return [`return Array.isArray(value) ? value.map(${this.functionFor(type.item)}) : value;`];
      case 'tuple': {
        const fixed = type.items.flatMap((item, index) =>
          hasDates(item) ? when(`value.length > ${index}`, [revive(item, `value[${index}]`)]) : [],
        );
        const rest =
          type.rest && hasDates(type.rest)
            ? when(
                `let index = ${type.items.length}; index < value.length; index++`,
                [revive(type.rest, 'value[index]')],
                'for',
              )
            : [];
        return ['if (!Array.isArray(value)) return value;', ...fixed, ...rest, 'return value;'];
      }
      case 'object': {
        const named = type.properties.filter((property) => hasDates(property.type));
        const lines = named.flatMap(({ name, type: held }) =>
          when(name in Object.prototype ? `Object.keys(fields).includes(${quote(name)})` : `${quote(name)} in fields`, [
            this.assignment('fields', name, `${this.functionFor(held)}(${this.file.entry('fields', name)})`),
          ]),
        );
        if (type.extra && hasDates(type.extra.value)) {
          const isOther = type.properties.map(({ name }) => `key !== ${quote(name)}`).join(' && ');
          const each = [revive(type.extra.value, 'fields[key]')];
          lines.push(...when('const key of Object.keys(fields)', isOther ? when(isOther, each) : each, 'for'));
        }
        return [...NOT_AN_OBJECT, ...lines, 'return fields;'];
      }
      default:
        return this.#union(withoutNull(type) ?? type);
    }
  }

  /** The members with dates, each once and in one order, so that a recursive union meets itself again. */
  #distinct(types: readonly TypeModel[]): TypeModel[] {
    const members = types.flatMap(alternativesOf).filter(hasDates);
    const byKey = new Map(members.map((member) => [this.catalog.keyOf(member), member]));
    return sortedBy(byKey, ([key]) => key).map(([, member]) => member);
  }

  /** All objects as one, and all arrays. A pass for each would take exponential time over a recursive union. */
  #merged(type: TypeModel): TypeModel[] {
    const members = this.#distinct([type]);
    const objects = members.map(resolved).filter((member) => member.kind === 'object');
    const arrays = members.map(resolved).filter((member) => member.kind === 'array');
    const anyOf = (types: readonly TypeModel[]): TypeModel => unionOrOnly(this.#distinct(types));
    const values = objects.flatMap(({ extra }) => extra?.value ?? []);
    const object: TypeModel = {
      kind: 'object',
      properties: propertiesOf(unionOrOnly(objects)).map((property) => ({ ...property, type: anyOf([property.type]) })),
      extra: values.length > 0 ? { value: anyOf(values), keyPattern: undefined } : undefined,
    };
    const array: TypeModel = { kind: 'array', item: anyOf(arrays.map(({ item }) => item)), rules: {} };
    const isAlone = (member: TypeModel): boolean =>
      ({ object: objects, array: arrays })[resolved(member).kind as string]?.[1] === undefined;
    return [...members.filter(isAlone), ...(objects.length > 1 ? [object] : []), ...(arrays.length > 1 ? [array] : [])];
  }

  #union(type: TypeModel): Line[] {
    const discriminated = discriminate(type);
    if (discriminated === undefined) {
      const members = this.#merged(type);
      return [`return ${members.reduce((code, member) => `${this.functionFor(member)}(${code})`, 'value')};`];
    }
    const arms = discriminated.cases
      .filter((choice) => hasDates(choice.type))
      .flatMap(({ values, type: choice }): Line[] => [
        ...values.map((value) => `case ${literal(value)}:`),
        [`return ${this.functionFor(choice)}(fields);`],
      ]);
    return [
      ...NOT_AN_OBJECT,
      `switch (${this.file.entry('fields', discriminated.tag)}) {`,
      [...arms, 'default:', ['return fields;']],
      '}',
    ];
  }
}
