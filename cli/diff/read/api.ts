import { CannotCompare } from '../cannot-compare.js';
import { LOCATIONS, type Location } from '../change.js';
import type { Schema } from '../schemas/schema.js';
import { canonical, isRecord, Json, percentDecoded } from './json.js';
import { SchemaReader } from './schema-reader.js';
import { type Credentials, readSecurity } from './security.js';

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'trace', 'query'];
const PLACEHOLDER = /\{([^{}]*)\}/g;

export interface Parameter {
  readonly in: Location;
  /** In lower case for a header. */
  readonly name: string;
  readonly isRequired: boolean;
  /** Its media type, if it has `content` instead. */
  readonly style: string;
  readonly explode: boolean;
  readonly allows: readonly string[];
  readonly schema: Schema;
}

export interface Media {
  readonly schema: Schema | undefined;
  readonly event: Schema;
  /** How the fields of a form are written, as canonical JSON. */
  readonly encoding: ReadonlyMap<string, string>;
  /** Whatever `encoding` suggests, Feather also reads a field as OpenAPI writes it by default. */
  readonly takesDefaultEncoding: boolean;
}

/** By media type. */
export type Content = ReadonlyMap<string, Media>;

export interface Answer {
  readonly content: Content;
  readonly headers: readonly Parameter[];
}

export interface Endpoint {
  /** Such as `GET /users/{id}`. */
  readonly route: string;
  readonly operationId: string | undefined;
  readonly pathNames: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly body: { readonly isRequired: boolean; readonly content: Content };
  /** By status, range such as `4XX`, or `default`. */
  readonly responses: ReadonlyMap<string, Answer>;
  readonly security: readonly Credentials[];
  readonly callbacks: readonly string[];
}

/** What a document promises. An endpoint's key is the same whatever its path parameters are called. */
export interface Api {
  readonly endpoints: ReadonlyMap<string, Endpoint>;
  readonly webhooks: readonly string[];
}

const withoutExtensions = (json: Json): [string, Json][] => json.entries().filter(([key]) => !key.startsWith('x-'));

function normalMediaType(written: string): string {
  const parts = written.toLowerCase().replace(/["\s]/g, '').split(';');
  return [parts[0], ...parts.slice(1).sort()].filter((part) => part !== 'charset=utf-8').join(';');
}

function readContent(json: Json, schemas: SchemaReader): Content {
  const readMedia = (media: Json): Media => ({
    schema: media.get('schema').exists ? schemas.read(media.get('schema')) : undefined,
    event: schemas.read(media.get(media.get('itemSchema').exists ? 'itemSchema' : 'x-event-schema')),
    encoding: new Map(withoutExtensions(media.get('encoding')).map(([name, how]) => [name, readEncoding(how)])),
    takesDefaultEncoding: json.root.get('x-generated-by').value === 'Feather',
  });
  return new Map(json.entries().map(([type, media]) => [normalMediaType(type), readMedia(media.resolved())]));
}

function readEncoding(json: Json): string {
  const style = json.get('style').text() ?? 'form';
  const explode = json.get('explode').flag() ?? style === 'form';
  const contentType = json.get('contentType').text();
  return style === 'form' && explode && !contentType ? '' : canonical({ style, explode, contentType });
}

function readParameter(json: Json, name: string, location: Location, schemas: SchemaReader): Parameter {
  const [[mediaType, media] = []] = readContent(json.get('content'), schemas);
  const style = mediaType ?? json.get('style').text() ?? (['query', 'cookie'].includes(location) ? 'form' : 'simple');
  return {
    in: location,
    name: location === 'header' ? name.toLowerCase() : name,
    isRequired: location === 'path' || json.get('required').flag() === true,
    style,
    explode: json.get('explode').flag() ?? style === 'form',
    allows: ['allowReserved', 'allowEmptyValue'].filter((key) => json.get(key).flag()),
    schema: media?.schema ?? schemas.read(json.get('schema')),
  };
}

/** An operation's own parameters replace those of its path. */
function readParameters(owners: readonly Json[], schemas: SchemaReader): Parameter[] {
  const listed = owners.flatMap((owner) => owner.get('parameters').items()).map((item) => item.resolved());
  const parameters = listed.map((json) => {
    const location = LOCATIONS.find((known) => known === json.get('in').value);
    if (location === undefined) return json.get('in').fail('must be path, query, header or cookie');
    return readParameter(json, json.get('name').requiredText(), location, schemas);
  });
  return [...new Map(parameters.map((parameter) => [`${parameter.in} ${parameter.name}`, parameter])).values()];
}

function readResponses(json: Json, schemas: SchemaReader): Map<string, Answer> {
  const answers = withoutExtensions(json).map(([status, written]): [string, Answer] => {
    if (!/^([1-5](\d\d|XX|xx)|default)$/.test(status)) written.fail('is not a status');
    const response = written.resolved();
    const named = response.get('headers').entries();
    const headers = named.map(([name, header]) => readParameter(header.resolved(), name, 'header', schemas));
    return [status.replace('xx', 'XX'), { content: readContent(response.get('content'), schemas), headers }];
  });
  return new Map(answers);
}

function parse(name: string, text: string): Json {
  let root: unknown;
  try {
    root = JSON.parse(text);
  } catch (error) {
    throw new CannotCompare(`${name} is not JSON: ${text.trim() === '' ? 'it is empty' : (error as Error).message}`);
  }
  if (!isRecord(root) || typeof root.openapi !== 'string' || !/^3\.\d+(\.|$)/.test(root.openapi)) {
    throw new CannotCompare(`${name} is not an OpenAPI 3 document: it needs a version such as "openapi": "3.1.0"`);
  }
  // Taken for an API with no routes, it would let every change pass.
  if (!['paths', 'components', 'webhooks'].some((key) => key in root)) {
    throw new CannotCompare(`${name} is not an OpenAPI 3 document: it has no "paths"`);
  }
  return new Json({ name, root }, root);
}

/** Reads the text of an OpenAPI document. `name` is for messages. */
export function readApi(name: string, text: string): Api {
  const root = parse(name, text);
  const schemas = new SchemaReader(/^3\.0(\.|$)/.test(root.get('openapi').requiredText()));
  for (const [, schema] of root.get('components').get('schemas').entries()) schemas.read(schema);
  const endpoints = new Map<string, Endpoint>();
  for (const [path, written] of withoutExtensions(root.get('paths'))) {
    if (!path.startsWith('/')) written.fail('is not a path: it must start with "/"');
    const item = written.resolved();
    const segments = path
      .split('/')
      .map((segment) => segment.replace(PLACEHOLDER, '{}').split('{}').map(percentDecoded));
    for (const method of METHODS) {
      const operation = (written.get(method).exists ? written : item).get(method);
      if (!operation.exists) continue;
      const key = JSON.stringify([method, segments]);
      if (endpoints.has(key)) operation.fail(`is the same route as ${endpoints.get(key)?.route}`);
      const body = operation.get('requestBody').resolved();
      endpoints.set(key, {
        route: `${method.toUpperCase()} ${path}`,
        operationId: operation.get('operationId').text(),
        pathNames: [...path.matchAll(PLACEHOLDER)].map(([, pathName = '']) => pathName),
        parameters: readParameters([...new Set([item, written]), operation], schemas),
        body: { isRequired: body.get('required').flag() === true, content: readContent(body.get('content'), schemas) },
        responses: readResponses(operation.get('responses'), schemas),
        security: readSecurity(root, operation),
        callbacks: withoutExtensions(operation.get('callbacks')).map(([callback]) => callback),
      });
    }
  }
  return { endpoints, webhooks: withoutExtensions(root.get('webhooks')).map(([webhook]) => webhook) };
}
