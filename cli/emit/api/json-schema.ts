import { BIG_INTEGER } from '../../../runtime/typed/text.js';
import { compileExpression } from '../../model/pattern.js';
import type { Definition, ObjectModel, Property, Rules, TypeModel } from '../../model/types.js';
import { discriminate, groupedMembers, literalsOf, withoutNull } from '../../types/unions.js';
import type { Direction } from '../names/catalog.js';

export type Schema = Record<string, unknown>;

/** Gives the reference for a definition that stands elsewhere, or nothing to have it written out in place. */
export type Referrer = (definition: Definition, direction: Direction) => string | undefined;

export function combineSchemas(keyword: 'anyOf' | 'allOf', schemas: readonly Schema[]): Schema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length <= 1 ? (distinct[0] ?? {}) : { [keyword]: distinct };
}

export function isRequired(property: Property, direction: Direction): boolean {
  return !property.optional && !(direction === 'in' && 'defaultValue' in property);
}

/** Text has no bounds in JSON Schema, so of those it shows only the sign. */
function bigIntegerSchema({ minimum = -Infinity, maximum = Infinity }: Rules, direction: Direction): Schema {
  if (direction === 'out') return { type: 'string', pattern: BIG_INTEGER.source };
  const unsigned = BIG_INTEGER.source.replace('-?', minimum > 0 ? '(?!0+$)' : '');
  return {
    type: ['string', 'integer'],
    pattern: minimum >= 0 ? unsigned : BIG_INTEGER.source,
    minimum: Math.max(minimum, Number.MIN_SAFE_INTEGER),
    maximum: Math.min(maximum, Number.MAX_SAFE_INTEGER),
  };
}

/** JSON Schema 2020-12 for types. It accepts what the generated validators do. Absent keywords are `undefined`. */
export class SchemaWriter {
  readonly #refer: Referrer;

  constructor(refer: Referrer) {
    this.#refer = refer;
  }

  schemaOf(type: TypeModel, direction: Direction): Schema {
    const inner = (part: TypeModel): Schema => this.schemaOf(part, direction);
    switch (type.kind) {
      case 'null':
      case 'boolean':
        return { type: type.kind };
      case 'string': {
        const { minLength, maxLength, format, patterns = [] } = type.rules;
        const [pattern, ...more] = patterns;
        return {
          type: 'string',
          format,
          minLength,
          maxLength,
          pattern,
          allOf: more.length > 0 ? more.map((other) => ({ pattern: other })) : undefined,
        };
      }
      case 'number':
        return {
          type: type.rules.integer ? 'integer' : 'number',
          minimum: type.rules.minimum,
          maximum: type.rules.maximum,
        };
      case 'bigint':
        return bigIntegerSchema(type.rules, direction);
      case 'date':
        return { type: 'string', format: 'date-time' };
      case 'file':
        return { type: 'string', format: 'binary', contentMediaType: 'application/octet-stream' };
      case 'array':
        return { type: 'array', items: inner(type.item), minItems: type.rules.minItems, maxItems: type.rules.maxItems };
      case 'tuple':
        return {
          type: 'array',
          prefixItems: type.items.length > 0 ? type.items.map(inner) : undefined,
          // Linters want `items` on every array, even where `maxItems` leaves no room for any.
          items: type.rest ? inner(type.rest) : {},
          minItems: type.required,
          maxItems: type.rest ? undefined : type.items.length,
        };
      case 'literal':
      case 'union':
        return this.#union(type, direction);
      case 'object':
        return this.#object(type, direction);
      case 'ref': {
        const $ref = this.#refer(type.definition, direction);
        return $ref === undefined ? inner(type.definition.type) : { $ref };
      }
      case 'toJSON':
        return inner(type.result);
      case 'unknown':
      case 'function':
      case 'unusable':
        return {};
    }
  }

  propertySchema(property: Property, direction: Direction): Schema {
    const { type, description, deprecated, defaultValue, examples, isReadOnly } = property;
    return {
      ...this.schemaOf(type, direction),
      description,
      default: defaultValue,
      examples,
      deprecated: deprecated || undefined,
      readOnly: isReadOnly || undefined,
    };
  }

  #union(type: TypeModel, direction: Direction): Schema {
    const literals = literalsOf(type);
    if (literals !== undefined) {
      const kinds = new Set(literals.map((value) => typeof value));
      return {
        type: kinds.size === 1 ? [...kinds][0] : undefined,
        ...(literals.length === 1 ? { const: literals[0] } : { enum: literals }),
      };
    }
    const present = withoutNull(type);
    const tagged = this.#discriminated(present ?? type, direction);
    if (tagged !== undefined) return present === undefined ? tagged : { anyOf: [tagged, { type: 'null' }] };
    // A named union among the members keeps its name.
    const hasNamed =
      type.kind === 'union' &&
      type.members.some(({ kind }) => kind === 'ref') &&
      !type.members.some(({ kind }) => kind === 'literal');
    const schemas = (hasNamed ? type.members : groupedMembers(type)).map((member) => this.schemaOf(member, direction));
    const [first, second] = schemas;
    const isPlain = typeof first?.type === 'string' && !('enum' in first) && !('const' in first);
    return schemas.length === 2 && isPlain && second?.type === 'null'
      ? { ...first, type: [first.type, 'null'] }
      : combineSchemas('anyOf', schemas);
  }

  /** OpenAPI's discriminator maps text to components, so it cannot describe other tags or nameless members. */
  #discriminated(type: TypeModel, direction: Direction): Schema | undefined {
    const { tag, cases = [] } = (type.kind === 'union' && discriminate(type)) || {};
    if (cases.length < 2 || cases.some(({ values }) => values.some((value) => typeof value !== 'string'))) {
      return undefined;
    }
    const references = cases.map((one) => one.type.kind === 'ref' && this.#refer(one.type.definition, direction));
    if (!references.every(Boolean)) return undefined;
    const mapping = cases.flatMap(({ values }, index) => values.map((value) => [value, references[index]]));
    return {
      oneOf: references.map(($ref) => ({ $ref })),
      discriminator: { propertyName: tag, mapping: Object.fromEntries(mapping) },
    };
  }

  /** Undeclared keys are dropped, not refused, so none are forbidden here. */
  #object({ properties, indexes, absent = [] }: ObjectModel, direction: Direction): Schema {
    const required = properties.filter((property) => isRequired(property, direction)).map(({ name }) => name);
    const named = [
      ...properties.map((property) => [property.name, this.propertySchema(property, direction)]),
      ...absent.map((name) => [name, { not: {} }]),
    ];
    const others = indexes.find(({ keyPattern }) => keyPattern === undefined);
    // Unlike an index signature here, a pattern would apply to the named properties too.
    const patterns = indexes.flatMap(({ keyPattern, value }) => {
      if (keyPattern === undefined) return [];
      const covered = properties.filter(({ name }) => compileExpression(keyPattern).test(name));
      const except = covered.map(({ name }) => `(?!${name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$)`).join('');
      return [[except === '' ? keyPattern : `^${except}(?=${keyPattern})`, this.schemaOf(value, direction)]];
    });
    return {
      type: 'object',
      properties: named.length > 0 ? Object.fromEntries(named) : undefined,
      required: required.length > 0 ? required : undefined,
      patternProperties: patterns.length > 0 ? Object.fromEntries(patterns) : undefined,
      additionalProperties: others && this.schemaOf(others.value, direction),
    };
  }
}
