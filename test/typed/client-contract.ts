/** One project with every kind of input and answer that the client has to know. */
export const CONTRACT = {
  'routes.yaml': `routes:
  POST /invite: ./src/api#invite
  GET /tenant: ./src/api#tenant
  PUT /tenant: ./src/api#rename
  GET /prefs: ./src/api#prefs
  GET /search: { name: getSearch, handler: ./src/api#search }
  GET /ledger/:id/:parts: { name: ledger, handler: ./src/api#ledger }
  POST /ledger: ./src/api#book
  POST /form:
    when: { contentType: application/x-www-form-urlencoded }
    handler: ./src/api#book
  POST /notes: ./src/api#note
  GET /report: ./src/api#report
  GET /page: ./src/api#page
  GET /file: ./src/api#file
  GET /mixed: ./src/api#mixed
  GET /ticks: ./src/api#ticks
  GET /cached: { use: [./src/api#cache], handler: ./src/api#untyped }
  GET /secret: { name: secret, hidden: true, handler: ./src/api#page }
  GET /health: health
  /own:
    onError: ./src/api#explain
    routes:
      POST /invite: ./src/api#invite
`,
  'src/api.ts': `import { once } from 'node:events';
import { type AppContext, type ByStatus, type EventStream, type Html, html, HttpError, next, sendEvents } from 'feather-http';
import type { Outcome, Request, Response } from 'feather-http';

export interface User { id: bigint; since: Date }
/** It has the name of one of the client's own types. */
export interface Reading { title?: string }
interface Odd { pair: [number, Date?]; rest: [string, ...number[]]; byName: Record<string, User | null>; toString?: 1 | 2; any: unknown; inner?: Odd[] }
const user: User = { id: 2n ** 64n, since: new Date(0) };

export function invite(
  req: Request<{ body: { act: string } }>,
  res: Response<ByStatus<{ 201: User; 202: { id: string }; 204: void; 400: Reading; 404: void; 409: { existing: User }; 410: Html; 422: Odd }>>,
): Outcome {
  switch (req.body.act) {
    case 'make': return res.setStatus(201).finishJson(user);
    case 'queue': return res.setStatus(202).finishJson({ id: '7' });
    case 'skip': return res.setStatus(204).end();
    case 'refuse': return res.setStatus(400).finishJson({ title: 'no' });
    case 'lose': return res.setStatus(404).end();
    case 'clash': return res.setStatus(409).finishJson({ existing: user });
    case 'leave': return res.setStatus(410).finishHtml(html\`<p>gone</p>\`);
    default: throw new HttpError(409, 'Thrown');
  }
}

export function explain(_error: unknown, _req: Request, res: Response<{ reason: string; at: Date }>): Outcome {
  res.status = 409;
  return res.finishJson({ reason: 'explained', at: new Date(0) });
}

interface Tenancy {
  'x-tenant': string;
  'X-Mode'?: 'live' | 'test';
  'x-count'?: number;
  'x-dry'?: boolean;
  'x-since'?: Date;
  'x-id'?: bigint;
  'x-tags'?: string[];
  /** @separator ; */
  'x-ranks'?: number[];
}
export function tenant(req: Request<{ headers: Tenancy }>): Tenancy & { other: string | null } {
  return { ...req.headers, other: req.headers.get('x-other') };
}
export function rename(req: Request<{ headers: { 'x-tenant': string; 'x-key': number }; body: string }>): string {
  return req.body;
}

interface Prefs { theme: string; size?: number }
export function prefs(req: Request<{ cookies: Prefs }>): Prefs & { other?: string | undefined } {
  return { ...req.cookies, other: req.cookie('other') };
}

interface Filter {
  status?: string[];
  /** @separator | */
  ids?: bigint[];
  not?: Filter;
}
interface Search {
  /** @separator , */
  tags?: string[];
  filter?: Filter;
  sort?: { by: string; from?: Date }[];
  labels?: Record<string, string>;
}
export function search(req: Request<{ query: Search }>): Search {
  return req.query;
}

interface Place {
  id: bigint;
  /** @separator , */
  parts: string[];
}
export function ledger(req: Request<{ params: Place; query: { grid?: number[][] } }>): Place & { grid?: number[][] } {
  return { ...req.params, ...req.query };
}

interface Entry {
  amount: bigint;
  /** @separator space */
  words: string[];
  history: (bigint | Date | null)[];
}
export function book(req: Request<{ body: Entry }>): Entry {
  return req.body;
}

export interface Note {
  /** @readOnly */
  id?: number;
  text: string;
}
export function note(req: Request<{ body: Note }>): Note {
  return { ...req.body, id: 1 };
}

export function report(req: Request<{ query: { late?: boolean } }>, res: Response<ByStatus<{ 200: Uint8Array; 202: { at: Date } }>>): Outcome {
  if (req.query.late) return res.setStatus(202).finishJson({ at: new Date(0) });
  return res.finishBytes(Buffer.from('{}'), 'application/json');
}
export function page(req: Request<{ query: { empty?: boolean } }>): Html {
  return req.query.empty ? html\`\` : html\`<p>hi</p>\`;
}
export function file(_req: Request, res: Response<Uint8Array>): Outcome {
  return res.finishBytes(Buffer.from('a,b'), 'text/csv');
}
export function mixed(req: Request<{ query: { as: string } }>): User | Html | Uint8Array {
  return req.query.as === 'json' ? user : req.query.as === 'html' ? html\`<p></p>\` : new Uint8Array([1]);
}
export function cache(_req: Request, _res: Response<ByStatus<{ 200: User }>>): Outcome {
  return next();
}
export function untyped(_req: Request, res: Response): Outcome {
  return res.finishJson({ id: '1' });
}

type Tick = { event: 'user'; data: User; id: number } | { data: string };
export function ticks(req: Request<{ query: { hold?: boolean } }>, res: Response<EventStream<Tick>>, ctx: AppContext): Outcome {
  return sendEvents(res, ctx, async function* (signal): AsyncIterable<Tick> {
    const withMore = { data: 'two\\nlines', id: 'undeclared' };
    yield withMore;
    yield { event: 'user', data: user, id: 7 };
    if (!req.query.hold) return;
    await once(signal, 'abort');
    (process as NodeJS.EventEmitter).emit('ticks stopped');
  });
}
`,
};
