import { STATUS_CODES } from 'node:http';
import type { AppModel } from '../../model/app.js';
import { conditionsOf } from '../../model/config.js';
import { constraintExpression, type Segment } from '../../model/pattern.js';
import type { Property } from '../../model/types.js';
import { groupBy, sortedBy } from '../../text.js';
import { alternativesOf, propertiesOf, resolved } from '../../types/parts.js';
import type { Published } from '../names/published.js';
import { combineSchemas, isRequired, type Schema, SchemaWriter } from './json-schema.js';
import { jwtOption, type Operation } from './operations.js';

// OpenAPI 3.1 has no place for the others.
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE'];
const FORM = 'application/x-www-form-urlencoded';
// Newer versions of Node have renamed these two, and the output must not depend on which one runs.
const STATUS_NAMES: typeof STATUS_CODES = { ...STATUS_CODES, 413: 'Content Too Large', 422: 'Unprocessable Content' };

const TEXT = { type: 'string' };
const PROBLEM: Schema = {
  description: 'An error, as RFC 9457 describes it.',
  type: 'object',
  properties: {
    type: TEXT,
    title: TEXT,
    status: { type: 'integer' },
    detail: TEXT,
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: { in: TEXT, path: TEXT, message: TEXT },
        required: ['in', 'path', 'message'],
      },
    },
  },
  required: ['title', 'status'],
};

function templateOf(segments: readonly Segment[], names: readonly string[]): string {
  const remaining = [...names];
  const placeholder = (): string => `{${remaining.shift() ?? ''}}`;
  const encode = (text: string): string =>
    encodeURIComponent(text).replace(/%(3A|40|2C|3D|2B|24)/g, decodeURIComponent);
  const parts = segments.map((segment) => {
    if (segment.kind === 'literal') return encode(segment.text);
    return segment.kind === 'wildcard'
      ? placeholder()
      : segment.literals.map((text, index) => (index > 0 ? placeholder() : '') + encode(text)).join('');
  });
  return `/${parts.join('/')}`;
}

/** An empty list is sent as nothing, so a list in a query is required only if it must have items. */
function mustBeSent(property: Property): boolean {
  const type = resolved(property.type);
  return isRequired(property, 'in') && !(type.kind === 'array' && !type.rules.minItems);
}

/** Routes that OpenAPI cannot tell apart, as they differ only in `when` or a constraint, become one operation. */
class OpenApiWriter {
  readonly components = new Map<string, Schema>();
  readonly securitySchemes: Record<string, Schema> = {};
  readonly #model: AppModel;
  readonly #schemas: SchemaWriter;

  constructor(model: AppModel, published: Published) {
    this.#model = model;
    this.#schemas = new SchemaWriter((definition, direction) => {
      const name = published.nameOf(definition, direction)?.replaceAll('$', '-');
      if (name === undefined) return undefined;
      if (!this.components.has(name)) {
        this.components.set(name, {});
        this.components.set(name, {
          description: definition.description,
          ...this.#schemas.schemaOf(definition.type, direction),
        });
      }
      return `#/components/schemas/${name}`;
    });
  }

  operation(variants: readonly Operation[], names: readonly string[]): Schema {
    const [{ id, documentation }] = variants as [Operation];
    const [summary, ...paragraphs] = documentation.description?.split(/\n{2,}/) ?? [];
    if (variants.length > 1 && variants.some(({ route }) => conditionsOf(route).length > 0)) {
      paragraphs.push('Which of several handlers answers depends on the request.');
    }
    const parameters = [
      ...names.map((name, index) => this.#pathParameter(variants, name, index)),
      ...this.#queryParameters(variants),
    ];
    return {
      operationId: id,
      summary: summary?.replaceAll('\n', ' '),
      description: paragraphs.join('\n\n') || undefined,
      deprecated: documentation.deprecated || undefined,
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: this.#requestBody(variants),
      responses: this.#responses(variants),
      security: this.#security(variants),
    };
  }

  #declared(properties: readonly Property[]): Schema {
    return combineSchemas(
      'allOf',
      properties.map((property) => ({
        ...this.#schemas.schemaOf(property.type, 'in'),
        default: property.defaultValue,
      })),
    );
  }

  #pathParameter(variants: readonly Operation[], name: string, index: number): Schema {
    const parameters = variants.flatMap((variant) => variant.parameters[index] ?? []);
    const schemas = parameters.map(({ declared, constraint }) => {
      const schema = declared.length > 0 ? this.#declared(declared) : TEXT;
      return constraint !== undefined && schema.type === 'string'
        ? { ...schema, pattern: constraintExpression(constraint).source }
        : schema;
    });
    const description = parameters
      .flatMap(({ declared }) => declared)
      .find((property) => property.description)?.description;
    return { name, in: 'path', required: true, description, schema: combineSchemas('anyOf', schemas) };
  }

  #queryParameters(variants: readonly Operation[]): Schema[] {
    const declared = variants.map(({ queries }) =>
      queries.flatMap(({ type, optional }) =>
        propertiesOf(type).map((property) => (optional ? { ...property, optional } : property)),
      ),
    );
    const named = [...groupBy(declared.flat(), ({ name }) => name)].map(([name, all]) => {
      const perVariant = declared.map((properties) => properties.filter((property) => property.name === name));
      return {
        name,
        in: 'query',
        required: perVariant.every((properties) => properties.some(mustBeSent)),
        description: all.find(({ description }) => description)?.description,
        deprecated: all.every(({ deprecated }) => deprecated) || undefined,
        schema: combineSchemas(
          'anyOf',
          perVariant.filter(({ length }) => length > 0).map((properties) => this.#declared(properties)),
        ),
      };
    });
    const extras = variants
      .flatMap(({ queries }) => queries.map(({ type }) => resolved(type)))
      .flatMap((type) =>
        type.kind === 'object' ? type.indexes.map(({ value }) => this.#schemas.schemaOf(value, 'in')) : [],
      );
    const others = {
      name: '*',
      in: 'query',
      explode: true,
      schema: { type: 'object', additionalProperties: combineSchemas('anyOf', extras) },
    };
    return extras.length > 0 ? [...named, others] : named;
  }

  #requestBody(variants: readonly Operation[]): Schema | undefined {
    const offers = variants.flatMap(({ method, bodies, hasFiles, mediaTypes }) => {
      if (method === 'GET' || method === 'HEAD') return [];
      const schema = combineSchemas(
        'allOf',
        bodies.map(({ type }) => this.#schemas.schemaOf(type, 'in')),
      );
      const fitsForm = bodies.every(({ type }) =>
        alternativesOf(type).some((choice) => resolved(choice).kind === 'object'),
      );
      const readable = hasFiles ? ['multipart/form-data'] : ['application/json', ...(fitsForm ? [FORM] : [])];
      return (mediaTypes.length > 0 || bodies.length === 0 ? mediaTypes : readable).map((mediaType) => ({
        mediaType,
        schema,
      }));
    });
    if (offers.length === 0) return undefined;
    const content = [...groupBy(offers, ({ mediaType }) => mediaType)].map(([mediaType, group]) => [
      mediaType,
      {
        schema: combineSchemas(
          'anyOf',
          group.map(({ schema }) => schema),
        ),
      },
    ]);
    const required = variants.every(
      ({ bodies, mediaTypes }) => mediaTypes.length > 0 || bodies.some(({ optional }) => !optional),
    );
    return { required, content: Object.fromEntries(content) };
  }

  #responses(variants: readonly Operation[]): Schema {
    const answers = variants.flatMap((variant) => {
      const { statuses } = variant.documentation;
      const hasSuccess = statuses.some((status) => status < (variant.sends ? 300 : 400));
      const validates =
        variant.queries.length + variant.bodies.length > 0 ||
        variant.parameters.some(({ declared }) => declared.length > 0);
      const implied = [
        ...(hasSuccess ? [] : [200]),
        // An `onError` with a format of its own may well have another status for this.
        ...(validates && variant.sendsOnError === undefined ? [400] : []),
        ...(variant.token === 'none' ? [] : [401]),
      ];
      return [...statuses, ...implied].map((status) => ({ status, variant }));
    });
    const failure = this.#failureContent(variants);
    const responses = [...groupBy(answers, ({ status }) => status)].map(([status, group]) => {
      const schemas = group.flatMap(({ variant: { sends, method } }) =>
        sends && method !== 'HEAD' && status < 300 && status !== 204 ? [this.#schemas.schemaOf(sends, 'out')] : [],
      );
      const success =
        schemas.length > 0 ? { 'application/json': { schema: combineSchemas('anyOf', schemas) } } : undefined;
      return [
        status,
        { description: STATUS_NAMES[status] ?? `Status ${status}`, content: status >= 400 ? failure : success },
      ];
    });
    return { ...Object.fromEntries(responses), default: { description: 'Any other error', content: failure } };
  }

  #failureContent(variants: readonly Operation[]): Schema {
    const own = variants.flatMap(({ sendsOnError }) =>
      sendsOnError ? [this.#schemas.schemaOf(sendsOnError, 'out')] : [],
    );
    const hasProblems = own.length < variants.length;
    if (hasProblems) this.components.set('Problem', PROBLEM);
    return {
      'application/json': own.length > 0 ? { schema: combineSchemas('anyOf', own) } : undefined,
      'application/problem+json': hasProblems ? { schema: { $ref: '#/components/schemas/Problem' } } : undefined,
    };
  }

  #security(variants: readonly Operation[]): Schema[] {
    if (variants.every(({ token }) => token === 'none')) return [];
    const scheme = jwtOption(this.#model, 'scheme') ?? 'Bearer';
    const cookie = jwtOption(this.#model, 'cookie');
    this.securitySchemes.jwt =
      scheme.toLowerCase() === 'bearer'
        ? { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' }
        : { type: 'apiKey', in: 'header', name: 'Authorization', description: `"${scheme}", a space, and a JWT.` };
    if (cookie !== undefined) this.securitySchemes.jwtCookie = { type: 'apiKey', in: 'cookie', name: cookie };
    const ways = Object.keys(this.securitySchemes).map((name) => ({ [name]: [] }));
    return variants.every(({ token }) => token === 'required') ? ways : [...ways, {}];
  }
}

/** The text of openapi.json. */
export function emitOpenApi(model: AppModel, published: Published, operations: readonly Operation[]): string {
  const writer = new OpenApiWriter(model, published);
  const described = operations.filter(({ method }) => METHODS.includes(method));
  // Two templates that differ only in their names may not both be in a document.
  const paths = [...groupBy(described, ({ route }) => templateOf(route.segments, [])).values()].map((group) => {
    const [{ route, parameters }] = group as [Operation];
    const names = parameters.map(({ name }) => (name === '*' ? 'wildcard' : name));
    const item = METHODS.flatMap((method) => {
      const variants = group.filter((operation) => operation.method === method);
      const named = variants.filter((variant) => !variant.route.methods.includes('ANY'));
      return variants.length === 0
        ? []
        : [[method.toLowerCase(), writer.operation(named.length > 0 ? named : variants, names)]];
    });
    return [templateOf(route.segments, names), Object.fromEntries(item)];
  });
  const { title = 'API', version = '0.0.0', description } = model.config.openapi;
  const document = {
    'x-generated-by': 'Feather',
    openapi: '3.1.0',
    info: { title, version, description },
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.fromEntries(sortedBy(writer.components, ([name]) => name)),
      securitySchemes: 'jwt' in writer.securitySchemes ? writer.securitySchemes : undefined,
    },
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}
