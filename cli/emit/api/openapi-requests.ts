import type { Input } from '../../model/app.js';
import { constraintExpression } from '../../model/pattern.js';
import type { Property, TypeModel } from '../../model/types.js';
import { groupBy } from '../../text.js';
import { alternativesOf, contains, propertiesOf, resolved } from '../../types/parts.js';
import { combineSchemas, isRequired, type Schema } from './json-schema.js';
import type { Components } from './openapi-components.js';
import type { Operation } from './operations.js';

type Place = 'path' | 'query' | 'header' | 'cookie';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const DEEP = { style: 'deepObject', explode: true };
const QUERY_STYLES = new Map([
  [',', 'form'],
  ['|', 'pipeDelimited'],
  [' ', 'spaceDelimited'],
]);

/** What one function declares of one parameter. */
interface Field {
  readonly property: Property;
  readonly schema: Schema;
  readonly description: unknown;
  readonly mustBeSent: boolean;
}

function nests(type: TypeModel): boolean {
  return contains(type, ({ kind }) => kind === 'object');
}

function separatorOf(type: TypeModel): string | undefined {
  const lists = alternativesOf(type).map(resolved);
  return lists.flatMap((list) => (list.kind === 'array' ? (list.rules.separator ?? []) : []))[0];
}

/** A list in a query may always be repeated, so a separator that OpenAPI has no style for needs none. */
function styleOf(type: TypeModel, place: Place): Schema {
  if (place === 'query' && nests(type)) return DEEP;
  const style = QUERY_STYLES.get(separatorOf(type) ?? '');
  return style && (place === 'query' || (place === 'cookie' && style === 'form')) ? { style, explode: false } : {};
}

function fieldsOf(input: Input, place: Place, components: Components): Field[] {
  return propertiesOf(input.type)
    .filter(({ isReadOnly }) => !isReadOnly)
    .map((property) => {
      const { name, type, defaultValue, examples } = property;
      const given = components.field(input, name);
      const { description = property.description, ...schema }: Schema = given?.schema ?? {
        ...components.types.schemaOf(type, 'in'),
        default: defaultValue,
        examples,
      };
      // An empty list is sent as nothing, so a list is required only if it must have items.
      const list = resolved(type);
      const mayBeEmpty = list.kind === 'array' && !list.rules.minItems && !schema.minItems;
      const isNeeded = given?.isRequired ?? isRequired(property, 'in');
      const separator = separatorOf(type);
      // Outside a query, OpenAPI knows only commas.
      const isText = place !== 'query' && separator !== undefined && separator !== ',';
      return {
        property,
        description,
        schema: isText ? { type: 'string', description: `A list, separated by "${separator}".` } : schema,
        mustBeSent: isNeeded && !mayBeEmpty && !(input.optional && place === 'query'),
      };
    });
}

/** Every function of a chain must accept a value, but only one of the routes that share an operation. */
function schemaOf(perVariant: readonly (readonly Field[])[]): Schema {
  const all = (fields: readonly Field[]): Schema =>
    combineSchemas(
      'allOf',
      fields.map(({ schema }) => schema),
    );
  return combineSchemas('anyOf', perVariant.filter(({ length }) => length > 0).map(all));
}

function pathParameter(variants: readonly Operation[], name: string, index: number, components: Components): Schema {
  const declared = variants.map(({ parameters, params }) => {
    const { name: own, constraint } = parameters[index] ?? {};
    const fields = params
      .flatMap((input) => fieldsOf(input, 'path', components))
      .filter(({ property }) => property.name === own);
    const schema = fields.length > 0 ? schemaOf([fields]) : { type: 'string' };
    if (constraint === undefined || schema.type !== 'string') return { fields, schema };
    const pattern = constraintExpression(constraint).source;
    return { fields, schema: schema.pattern ? { allOf: [schema, { pattern }] } : { ...schema, pattern } };
  });
  const description = declared.flatMap(({ fields }) => fields).find((field) => field.description)?.description;
  const schemas = declared.map(({ schema }) => schema);
  return { name, in: 'path', required: true, description, schema: combineSchemas('anyOf', schemas) };
}

function namedParameters(inputs: readonly (readonly Input[])[], place: Place, components: Components): Schema[] {
  const keyOf = ({ property: { name } }: Field): string => (place === 'header' ? name.toLowerCase() : name);
  const declared = inputs.map((some) => some.flatMap((input) => fieldsOf(input, place, components)));
  return [...groupBy(declared.flat(), keyOf)].map(([key, all]) => {
    const { name, type } = (all[0] as Field).property;
    const perVariant = declared.map((fields) => fields.filter((field) => keyOf(field) === key));
    return {
      name,
      in: place,
      required: perVariant.every((fields) => fields.some(({ mustBeSent }) => mustBeSent)),
      description: all.find(({ description }) => description)?.description,
      deprecated: all.every(({ property }) => property.deprecated) || undefined,
      ...styleOf(type, place),
      schema: schemaOf(perVariant),
    };
  });
}

/** The fields of a query that an index signature covers. */
function otherFields(queries: readonly Input[], components: Components): Schema[] {
  const values = queries
    .map(({ type }) => resolved(type))
    .flatMap((type) => (type.kind === 'object' ? type.indexes : []))
    .map(({ value }) => components.types.schemaOf(value, 'in'));
  const schema = { type: 'object', additionalProperties: combineSchemas('anyOf', values) };
  return values.length > 0 ? [{ name: '*', in: 'query', explode: true, schema }] : [];
}

/** `names` are those of the path's template. */
export function parametersOf(variants: readonly Operation[], names: string[], components: Components): Schema[] {
  const each = (kind: 'queries' | 'headers' | 'cookies'): (readonly Input[])[] => variants.map((one) => one[kind]);
  return [
    ...names.map((name, index) => pathParameter(variants, name, index, components)),
    ...namedParameters(each('queries'), 'query', components),
    ...otherFields(each('queries').flat(), components),
    ...namedParameters(each('headers'), 'header', components),
    ...namedParameters(each('cookies'), 'cookie', components),
  ];
}

/** Unless told otherwise, a client would send an object within a form as JSON. */
function encodingOf(bodies: readonly Input[]): Schema | undefined {
  const nested = bodies.flatMap(({ type }) => propertiesOf(type)).filter(({ type }) => nests(type));
  return nested.length > 0 ? Object.fromEntries(nested.map(({ name }) => [name, DEEP])) : undefined;
}

export function requestBodyOf(variants: readonly Operation[], components: Components): Schema | undefined {
  const offers = variants.flatMap(({ method, bodies, hasFiles, mediaTypes }) => {
    if (method === 'GET' || method === 'HEAD') return [];
    const schemas = bodies.map((body) => components.input(body));
    const fitsForm = bodies.every(({ type }) =>
      alternativesOf(type).some((choice) => resolved(choice).kind === 'object'),
    );
    const readable = hasFiles ? [MULTIPART] : ['application/json', ...(fitsForm ? [FORM] : [])];
    const offered = mediaTypes.length > 0 || bodies.length === 0 ? mediaTypes : readable;
    return offered.map((mediaType) => ({ mediaType, bodies, schema: combineSchemas('allOf', schemas) }));
  });
  if (offers.length === 0) return undefined;
  const content = [...groupBy(offers, ({ mediaType }) => mediaType)].map(([mediaType, group]) => {
    const schemas = group.map(({ schema }) => schema);
    const isForm = mediaType === FORM || mediaType === MULTIPART;
    const encoding = isForm ? encodingOf(group.flatMap(({ bodies }) => bodies)) : undefined;
    return [mediaType, { schema: combineSchemas('anyOf', schemas), encoding }];
  });
  const required = variants.every(
    ({ bodies, mediaTypes }) => mediaTypes.length > 0 || bodies.some(({ optional }) => !optional),
  );
  return { required, content: Object.fromEntries(content) };
}
