import { HttpError } from '../core/errors.js';
import { mediaTypeOf } from '../core/headers.js';
import { decodeText, parseFields, parseJson } from '../core/parse.js';
import type { Inputs, Request, WritableRequest } from '../core/request.js';
import type { Response } from '../core/response.js';
import { queryOf, unescapeSegment } from '../core/target.js';
import { type Validator, validate } from './check.js';
import type { Checked, CurrentInputs, CurrentResponse, RequestOf, ResponseOf } from './declared.js';
import { type Serializer, writeJson } from './json-writer.js';
import { type Entries, type Fields, gatherFields } from './text.js';

const FORM = 'application/x-www-form-urlencoded';

export interface BodyOptions<IsOptional extends boolean = boolean> {
  /** A request with no body is let through. */
  readonly optional?: IsOptional;
  /** Given where the body has files, so that no other server loads the parser. */
  readonly multipart?: (bytes: Uint8Array, contentType: string) => Promise<Entries>;
}

/** The requests in which a function was given `undefined` for an optional query or body. */
const sawNothing = new WeakSet<Request>();

function leftOut(req: Request): undefined {
  sawNothing.add(req);
  return undefined;
}

export function readParams<T>(req: Request, validator: Validator<T>): Checked<T> {
  const fields: Fields = {};
  for (const name in req.captures) fields[name] = unescapeSegment(req.captures[name] as string);
  return validate(validator, fields, 'params', 'text') as Checked<T>;
}

export function readQuery<T, IsOptional extends boolean = false>(
  req: Request,
  validator: Validator<T>,
  options?: { readonly optional?: IsOptional },
): Checked<T, NoInfer<IsOptional>> {
  const query = queryOf(req.uri);
  const fields =
    query === '' && options?.optional ? undefined : gatherFields(parseFields(query, null, 'The query'), false);
  return (fields === undefined ? leftOut(req) : validate(validator, fields, 'query', 'text')) as Checked<T, IsOptional>;
}

function isJson(mediaType: string): boolean {
  return mediaType === 'application/json' || /^application\/[\w.+-]+\+json$/.test(mediaType);
}

async function readForm(
  req: Request,
  bytes: Uint8Array,
  validator: Validator,
  { multipart }: BodyOptions = {},
): Promise<unknown> {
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
  return validate(validator, gatherFields(entries, true), 'body', 'form');
}

function parseBody(req: Request, bytes: Uint8Array, validator: Validator, options: BodyOptions | undefined): unknown {
  if (bytes.length === 0 && options?.optional) return leftOut(req);
  const contentType = req.headers.get('content-type');
  if (contentType === 'application/json' || isJson(mediaTypeOf(contentType))) {
    return validate(validator, parseJson(decodeText(bytes, contentType)), 'body');
  }
  if (bytes.length === 0 && contentType === null) throw new HttpError(400, 'The request needs a body');
  return readForm(req, bytes, validator, options);
}

/** The body by its media type, or a promise of it. The bytes stay readable. */
export function readBody<T, IsOptional extends boolean = false>(
  req: Request,
  validator: Validator<T>,
  options?: BodyOptions<IsOptional>,
): Checked<T, NoInfer<IsOptional>> | Promise<Checked<T, NoInfer<IsOptional>>> {
  const content = req.content();
  const body =
    content instanceof Uint8Array
      ? parseBody(req, content, validator, options)
      : content.then((bytes) => parseBody(req, bytes, validator, options));
  return body as Checked<T, IsOptional>;
}

function setInputs(req: WritableRequest, inputs: Inputs): void {
  if ('claims' in inputs) req.claims = inputs.claims;
  if ('params' in inputs) req.params = inputs.params;
  if ('query' in inputs) req.query = inputs.query;
  if ('body' in inputs) req.body = inputs.body;
}

/** The request, with the inputs that the next function declared. */
export function withInputs(req: Request, res: Response, inputs: Inputs): never {
  if (res.hooks !== undefined) {
    // Hooks run last-added first, so those of earlier functions get their own inputs back.
    const { claims, params, query, body } = req;
    if (
      claims !== undefined ||
      params !== undefined ||
      query !== undefined ||
      body !== undefined ||
      sawNothing.has(req)
    ) {
      res.beforeSend(() => setInputs(req, { claims, params, query, body }));
    }
  }
  setInputs(req, inputs);
  return req as never;
}

/** The request as a function declares it. It is a type error if that is no longer what was checked. */
export function requestFor<Called, Given extends Inputs>(
  _called: Called,
  req: Request,
  res: Response,
  inputs: Given & NoInfer<CurrentInputs<Called, Given>>,
): RequestOf<Called> {
  return withInputs(req, res, inputs);
}

/** The response, set to filter what the next function sends. */
export function sending(res: Response, serializer: (value: unknown) => string | Uint8Array): never {
  res.serializer = serializer;
  res.hasErred = false;
  return res as never;
}

/** The response as a function declares it. It is a type error if that is no longer what the serialiser writes. */
export function responseFor<Called, T>(
  _called: Called,
  res: Response,
  serializer: Serializer<T> & NoInfer<CurrentResponse<Called, T>>,
): ResponseOf<Called> {
  return sending(res, (value) => writeJson(serializer, value));
}
