import { STATUS_CODES } from 'node:http';
import { groupBy, sortedBy } from '../../text.js';
import type { Body } from './bodies.js';
import { combineSchemas, type Schema } from './json-schema.js';
import type { Components } from './openapi-components.js';
import { BODILESS } from './step-answers.js';

// Newer versions of Node have renamed these two, and the output must not depend on which one runs.
const STATUS_NAMES: typeof STATUS_CODES = { ...STATUS_CODES, 413: 'Content Too Large', 422: 'Unprocessable Content' };

const MEDIA_TYPES: Record<Body['kind'], string | undefined> = {
  json: 'application/json',
  problem: 'application/problem+json',
  events: 'text/event-stream',
  html: 'text/html',
  text: 'text/plain',
  bytes: 'application/octet-stream',
  any: '*/*',
  empty: undefined,
  redirect: undefined,
};

function schemaOf({ kind, type }: Body, mediaType: string, components: Components): Schema {
  if (kind === 'problem') return components.problem();
  if (kind === 'json') return type === undefined ? {} : components.types.schemaOf(type, 'out');
  // Text or bytes under a JSON media type are JSON that was written by other means.
  if (kind === 'any' || /[/+](json|\*)$/.test(mediaType)) return {};
  return kind === 'bytes' ? { type: 'string', format: 'binary' } : { type: 'string' };
}

function contentOf(bodies: readonly Body[], components: Components): Schema | undefined {
  const typed = bodies.flatMap((body) => {
    const usual = MEDIA_TYPES[body.kind];
    return usual === undefined ? [] : [{ body, mediaType: body.mediaType ?? usual }];
  });
  const groups = sortedBy(
    groupBy(typed, ({ mediaType }) => mediaType),
    ([mediaType]) => mediaType.replace('*', '~'),
  );
  const content = groups.map(([mediaType, group]) => {
    const schemas = group.map(({ body }) => schemaOf(body, mediaType, components));
    const events = group.map(({ body }) => (body.kind === 'events' ? body.type : undefined));
    const eventSchemas = events.every((type) => type !== undefined)
      ? events.map((type) => components.types.schemaOf(type, 'out'))
      : undefined;
    const schema = schemas.some((one) => Object.keys(one).length === 0) ? {} : combineSchemas('anyOf', schemas);
    return [mediaType, { schema, 'x-event-schema': eventSchemas && combineSchemas('anyOf', eventSchemas) }];
  });
  return content.length > 0 ? Object.fromEntries(content) : undefined;
}

/** The `responses` of an operation. */
export function responsesOf(bodies: readonly Body[], method: string, components: Components): Schema {
  const responses = [...groupBy(bodies, ({ status }) => status)].map(([status, group]) => {
    const hasBody = method !== 'HEAD' && (status === 'other' || !BODILESS.includes(status));
    const content = hasBody ? contentOf(group, components) : undefined;
    const redirects = group.some(({ kind }) => kind === 'redirect');
    const headers = redirects ? { Location: { schema: { type: 'string' } } } : undefined;
    return status === 'other'
      ? ['default', { description: 'Any other error', headers, content }]
      : [status, { description: STATUS_NAMES[status] ?? `Status ${status}`, headers, content }];
  });
  return Object.fromEntries(responses);
}
