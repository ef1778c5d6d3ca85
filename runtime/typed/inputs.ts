import { parseCookies } from '../core/cookies.js';
import { HttpError, type InputIssue } from '../core/errors.js';
import { mediaTypeOf } from '../core/headers.js';
import { decodeText, parseFields, parseJson } from '../core/parse.js';
import type { Request } from '../core/request.js';
import type { StandardSchema } from '../core/schema.js';
import { queryOf, unescapeSegment } from '../core/target.js';
import { type Notation, type Validator, validate } from './check.js';
import type { Read } from './declared.js';
import { leftOut } from './request.js';
import { validateBySchema } from './schemas.js';
import { type Entries, type Fields, gatherFields } from './text.js';

const FORM = 'application/x-www-form-urlencoded';

export type Schema = StandardSchema<unknown> | undefined;

export interface InputOptions<IsOptional extends boolean = boolean, By extends Schema = Schema> {
  /** A request with no such input is let through. */
  readonly optional?: IsOptional;
  /** Judges the input, once the validator has converted it. The result is then a promise. */
  readonly schema?: By;
}

interface QueryOptions<IsOptional extends boolean, By extends Schema> extends InputOptions<IsOptional, By> {
  /** Whether `a[b]` is a field within `a`. */
  readonly nested?: boolean;
}

interface NamedOptions<By extends Schema> extends InputOptions<false, By> {
  /** Those that are declared, as they are spelt there. */
  readonly names: readonly string[];
  /** Whether an index signature asks for the others too. */
  readonly all?: boolean;
}

interface BodyOptions<IsOptional extends boolean = boolean, By extends Schema = Schema>
  extends InputOptions<IsOptional, By> {
  /** Given where the body has files, so that no other server loads the parser. */
  readonly multipart?: (bytes: Uint8Array, contentType: string) => Promise<Entries>;
}

function judge(
  validator: Validator,
  value: unknown,
  place: InputIssue['in'],
  notation: Notation,
  options?: InputOptions,
): unknown {
  const schema = options?.schema;
  return schema === undefined
    ? validate(validator, value, place, notation)
    : validateBySchema(schema, validator, value, place, notation);
}

export function readParams<T, By extends Schema = undefined>(
  req: Request,
  validator: Validator<T>,
  options?: InputOptions<false, By>,
): Read<T, false, By> {
  const fields: Fields = {};
  for (const name in req.captures) fields[name] = unescapeSegment(req.captures[name] as string);
  return judge(validator, fields, 'params', 'text', options) as Read<T, false, By>;
}

export function readQuery<T, IsOptional extends boolean = false, By extends Schema = undefined>(
  req: Request,
  validator: Validator<T>,
  options?: QueryOptions<IsOptional, By>,
): Read<T, IsOptional, By> {
  const query = queryOf(req.uri);
  if (query === '' && options?.optional) return leftOut(req) as never;
  const fields = gatherFields(parseFields(query, null, 'The query'), options?.nested ?? false);
  return judge(validator, fields, 'query', 'text', options) as Read<T, IsOptional, By>;
}

/** Each of some names with its value, if it has one. */
function lookUp(names: Iterable<string>, find: (name: string) => string | null | undefined): Fields {
  const fields: Fields = {};
  for (const name of names) {
    const value = name === '__proto__' ? undefined : find(name);
    if (typeof value === 'string') fields[name] = value;
  }
  return fields;
}

export function readHeaders<T, By extends Schema = undefined>(
  req: Request,
  validator: Validator<T>,
  options: NamedOptions<By>,
): Read<T, false, By> {
  const { headers } = req.exchange;
  const { names, all } = options;
  const isOther = (name: string): boolean => !names.some((declared) => declared.toLowerCase() === name);
  const wanted = all ? new Set([...names, ...Array.from(headers, ([name]) => name).filter(isOther)]) : names;
  const fields = lookUp(wanted, (name) => headers.get(name));
  return judge(validator, fields, 'headers', 'text', options) as Read<T, false, By>;
}

export function readCookies<T, By extends Schema = undefined>(
  req: Request,
  validator: Validator<T>,
  options: NamedOptions<By>,
): Read<T, false, By> {
  const sent = options.all ? parseCookies(req.headers.get('cookie')) : undefined;
  const fields = lookUp(sent?.keys() ?? options.names, (name) => sent?.get(name) ?? req.cookie(name));
  return judge(validator, fields, 'cookies', 'text', options) as Read<T, false, By>;
}

function isJson(mediaType: string): boolean {
  return mediaType === 'application/json' || /^application\/[\w.+-]+\+json$/.test(mediaType);
}

async function readForm(
  req: Request,
  bytes: Uint8Array,
  validator: Validator,
  options: BodyOptions = {},
): Promise<unknown> {
  const { multipart } = options;
  const contentType = req.headers.get('content-type');
  const mediaType = mediaTypeOf(contentType);
  let entries: Entries;
  if (mediaType === FORM) {
    // `curl -d` labels JSON as a form, and it would be read as one field with an odd name.
    if (bytes[0] === 0x7b) {
      throw new HttpError(415, 'The body looks like JSON, but its Content-Type says that it is a form');
    }
    entries = await req.form();
  } else if (mediaType === 'multipart/form-data' && multipart !== undefined) {
    entries = await multipart(bytes, contentType as string);
  } else {
    const accepted = ['application/json', FORM, ...(multipart === undefined ? [] : ['multipart/form-data'])].join(', ');
    throw new HttpError(415, `The Content-Type must be one of: ${accepted}`, { headers: { accept: accepted } });
  }
  return judge(validator, gatherFields(entries, true), 'body', 'form', options);
}

function parseBody(req: Request, bytes: Uint8Array, validator: Validator, options: BodyOptions | undefined): unknown {
  if (bytes.length === 0 && options?.optional) return leftOut(req);
  const contentType = req.headers.get('content-type');
  if (contentType === 'application/json' || isJson(mediaTypeOf(contentType))) {
    return judge(validator, parseJson(decodeText(bytes, contentType)), 'body', 'json', options);
  }
  if (bytes.length === 0 && contentType === null) throw new HttpError(400, 'The request needs a body');
  return readForm(req, bytes, validator, options);
}

/** The body by its media type, or a promise of it. The bytes stay readable. */
export function readBody<T, IsOptional extends boolean = false, By extends Schema = undefined>(
  req: Request,
  validator: Validator<T>,
  options?: BodyOptions<IsOptional, By>,
): Read<T, IsOptional, By> | Promise<Read<T, IsOptional, By>> {
  const content = req.content();
  const body =
    content instanceof Uint8Array
      ? parseBody(req, content, validator, options)
      : content.then((bytes) => parseBody(req, bytes, validator, options));
  return body as Read<T, IsOptional, By>;
}
