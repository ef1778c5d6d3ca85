import { alternativesOf, contains, type TypeModel } from '../../model/types.js';
import { discriminate, withoutNull } from '../../model/unions.js';
import { access, type Line, literal, quote, when } from '../code.js';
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
          when(`${quote(name)} in fields`, [revive(held, access('fields', name))]),
        );
        if (type.extra && hasDates(type.extra.value))
          lines.push(...when('const key of Object.keys(fields)', [revive(type.extra.value, 'fields[key]')], 'for'));
        return [...NOT_AN_OBJECT, ...lines, 'return fields;'];
      }
      default:
        return this.#union(withoutNull(type) ?? type);
    }
  }

  #union(type: TypeModel): Line[] {
    const discriminated = discriminate(type);
    if (discriminated === undefined) {
      return [
        `return ${alternativesOf(type)
          .filter(hasDates)
          .reduce((code, member) => `${this.functionFor(member)}(${code})`, 'value')};`,
      ];
    }
    const arms = discriminated.cases
      .filter((choice) => hasDates(choice.type))
      .flatMap(({ values, type: choice }): Line[] => [
        ...values.map((value) => `case ${literal(value)}:`),
        [`return ${this.functionFor(choice)}(fields);`],
      ]);
    return [
      ...NOT_AN_OBJECT,
      `switch (${access('fields', discriminated.tag)}) {`,
      [...arms, 'default:', ['return fields;']],
      '}',
    ];
  }
}
