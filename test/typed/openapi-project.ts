// One commented project that answers in every way that the document can describe.

const ROUTES = `
openapi:
  title: Zoo
  version: 2.0.0
  description: Animals and their keepers.
  servers:
    - https://api.zoo.test/v2/
    - { url: /, description: This host }
  license: { name: MIT, identifier: MIT }
  contact: { name: Support, url: 'https://zoo.test/help', email: help@zoo.test }
  tags:
    pets: The animals.
    media: Bodies that are not JSON.
    staff: Only a hidden route has this.
routes:
  /pets:
    tags: pets
    use: [./src/pets#tenant]
    routes:
      GET /: ./src/pets#search
      POST /: { handler: ./src/pets#add, tags: writes }
      GET /:id: ./src/pets#show
      PUT /:id: ./src/pets#put
      PATCH /:id: ./src/pets#rename
      DELETE /:id: ./src/pets#remove
  /media:
    tags: media
    routes:
      GET /mixed: ./src/media#mixed
      GET /page: ./src/media#page
      GET /logo: ./src/media#logo
      GET /standard: ./src/media#standard
      GET /file: ./src/media#file
      GET /prices: ./src/media#prices
      GET /ticks: ./src/media#ticks
      GET /computed: ./src/media#computed
      GET /stated: ./src/media#stated
      GET /handed: ./src/media#handed
      GET /closures: ./src/media#closures
      HEAD /head: ./src/media#page
  /own:
    tags: errors
    onError: ./src/errors#own
    routes:
      GET /: ./src/errors#fail
  /some:
    tags: errors
    onError: ./src/errors#some
    routes:
      GET /: ./src/errors#fail
  /listed:
    tags: errors
    onError: ./src/errors#listed
    routes:
      GET /: ./src/errors#fail
  /internal:
    hidden: true
    routes:
      GET /secret: { handler: ./src/media#secret, tags: staff }
      GET /open: { handler: ./src/media#page, hidden: false, tags: media }
  GET /health: health
  GET /ready: { handler: health, hidden: false, tags: probes }
  ANY /auth/*rest: library#handle
  GET /version: { handler: library#handle, tags: probes }
`;

const IMPORTS = `import { type AppContext, type ByStatus, type EventStream, type Html, type Outcome, type Request, type Response,
  HttpError, html, next, sendEvents } from 'feather-http';`;

const PETS = `${IMPORTS}
interface Cat { kind: 'cat' | 'kitten'; /** @integer @minimum 1 @maximum 9 @example 7 */ lives: number }
interface Dog { kind: 'dog'; tricks: string[] }
type Animal = Cat | Dog;
/**
 * A pet.
 * @example { "name": "Tom", "chip": "12", "at": [1, 2], "animal": null }
 */
interface Pet {
  /** @readOnly */
  id?: number;
  /** @minLength 2 @example "Tom" */
  name: string;
  chip: bigint;
  at: [number, number];
  animal: Animal | null;
}
interface Search {
  filter?: { status: 'open' | 'sold'; /** @minimum 0 */ age?: number };
  /** @separator , */
  ids?: number[];
  /** @separator | */
  colours?: ('red' | 'tan')[];
  /** @separator ; */
  sizes?: number[];
  /** How many. @integer @minimum 1 @default 20 @example 5 */
  limit: number;
}
const TOM = { id: 1, name: 'Tom', chip: 12n, at: [1, 2], animal: { kind: 'cat', lives: 9 } } satisfies Pet;

function stamp(res: Response): void {
  res.addHeader('x-zoo', 1);
}
export function tenant(
  req: Request<{ headers: { /** Whose zoo. */ 'X-Tenant': 'a' | 'b' | 'closed' } }>,
  res: Response,
): Outcome {
  if (req.headers['X-Tenant'] === 'closed') return res.setStatus(403).finishText('closed');
  stamp(res);
  return next();
}
/** Finds pets. */
export function search(
  _req: Request<{ query: Search; headers: { 'x-tenant': string; 'x-zones'?: number[] }; cookies: { theme?: 'dark' } }>,
): Pet[] {
  return [TOM];
}
/** Adds a pet. */
export function add(
  req: Request<{ body: Pet }>,
  res: Response<ByStatus<{ 201: Pet; 400: { reason: string }; 409: { existing: Pet } }>>,
): Outcome {
  if (req.body.animal === null) return res.setStatus(400).finishJson({ reason: 'no animal' });
  if (req.body.animal.kind === 'dog') return res.setStatus(409).finishJson({ existing: TOM });
  return res.setStatus(201).finishJson(req.body);
}
/** Shows a pet. */
export async function show(req: Request<{ params: { /** @minimum 1 */ id: bigint } }>): Promise<Pet> {
  if (req.params.id % 2n === 0n) throw new HttpError(404);
  return TOM;
}
/** Stores a pet. */
export function put(req: Request<{ params: { id: number }; body: Pet }>, res: Response): Pet {
  if (req.params.id > 1) res.setStatus(201);
  return req.body;
}
/** Renames a pet. */
export function rename(req: Request<{ body: { name: 'a' | 'b' | 'c' | 'd' } }>, res: Response<Pet>): Outcome {
  if (req.body.name === 'a') return res.setStatus(409).finishJson(['taken']);
  if (req.body.name === 'b') throw new HttpError(409);
  if (req.body.name === 'c') return res.setStatus(422).finishJson({ rude: true });
  return res.finishJson(TOM);
}
/** Removes a pet. */
export function remove(_req: Request, res: Response): Outcome {
  return res.setStatus(204).end();
}
`;

const MEDIA = `${IMPORTS}
type Asking = Request<{ query: { way: 0 | 1 | 2 | 3 | 4 | 5 | 6 } }>;

/** Answers in many ways. */
export function mixed(req: Asking, res: Response): Outcome {
  switch (req.query.way) {
    case 0:
      return res.finishText('text');
    case 1:
      return res.redirect('/media/page', 303);
    case 2:
      res.setStatus(404);
      return res.finishHtml('<p>gone');
    case 3:
      res.headers.set('Content-Type', 'text/csv; charset=utf-8');
      res.sendText('a,b');
      break;
    case 4:
      res.sendJson({ queued: true });
      res.status = 202;
      break;
    default:
      return res.setStatus(req.query.way === 5 ? 201 : 203).finishBytes(new Uint8Array(2));
  }
  return res.end();
}
/** A page. */
export function page(): Html {
  return html\`<p>hello\`;
}
/** A picture. */
export function logo(_req: Request, res: Response<Uint8Array>): Outcome {
  return res.finishBytes(new Uint8Array(4), 'image/png');
}
/** A standard response. */
export function standard(req: Asking): globalThis.Response {
  return new globalThis.Response('tea', { status: req.query.way > 3 ? 418 : 200 });
}
/** A file. */
export function file(req: Asking, res: Response): Outcome {
  return res.sendFile(req.query.way > 3 ? 'missing.txt' : 'package.json').end();
}
/** Typed events. */
export function prices(_req: Request, res: Response<EventStream<{ event: 'price'; data: number }>>, ctx: AppContext) {
  return sendEvents(res, ctx, async function* () { yield { event: 'price' as const, data: 1 }; });
}
/** Untyped events. */
export function ticks(_req: Request, res: Response, ctx: AppContext): Outcome {
  return sendEvents(res, ctx, async function* () { yield { data: 'tick' }; });
}
/** A status that is computed. */
export function computed(req: Asking, res: Response): Outcome {
  return res.setStatus(req.query.way > 3 ? 420 + req.query.way : 200 + 0).finishText('some');
}
/**
 * A status that is computed and stated.
 * @status 200 201
 */
export function stated(req: Asking, res: Response<{ way: number }>): Outcome {
  return res.setStatus(200 + (req.query.way % 2)).finishJson(req.query);
}
function answer(way: number, res: Response): Outcome {
  return way > 3 ? res.setStatus(451).finishText('no') : res.finishHtml('<p>yes');
}
/** Leaves it to another function. */
export function handed(req: Asking, res: Response): Outcome {
  return answer(req.query.way, res);
}
/** Answers from closures. */
export function closures(req: Asking, res: Response): Promise<Outcome> | Outcome {
  const say = (text: string): Outcome => res.finishText(text);
  if ([1, 2].some((way) => way === req.query.way)) {
    res.setStatus(402);
    return say('pay');
  }
  return Promise.resolve(1).then((count) => res.finishJson({ count }));
}
interface Secret { code: string }
export function secret(): Secret {
  return { code: 'x' };
}
`;

const ERRORS = `${IMPORTS}
/** Fails in several ways. */
export function fail(req: Request<{ query: { way: 0 | 1 | 2 | 3 } }>): { ok: boolean } {
  if (req.query.way === 1) throw new HttpError(404);
  if (req.query.way === 2) throw new HttpError(409);
  if (req.query.way === 3) throw new Error('unforeseen');
  return { ok: true };
}
interface Failure { message: string }
export function own(error: Error, _req: Request, res: Response<Failure>): Outcome {
  return res.finishJson({ message: error.message });
}
export function some(error: unknown, _req: Request, res: Response): Outcome {
  return error instanceof HttpError ? next() : res.setStatus(503).finishText('later');
}
export function listed(
  error: unknown,
  _req: Request,
  res: Response<ByStatus<{ 404: { missing: true }; 500: Failure }>>,
): Outcome {
  if (!(error instanceof HttpError)) return res.setStatus(500).finishJson({ message: 'sorry' });
  return error.status === 404 ? res.setStatus(404).finishJson({ missing: true }) : next();
}
`;

export const ZOO = {
  'routes.yaml': ROUTES,
  'src/pets.ts': PETS,
  'src/media.ts': MEDIA,
  'src/errors.ts': ERRORS,
  'node_modules/library/package.json': '{ "name": "library", "type": "module", "main": "index.js" }',
  'node_modules/library/index.js': "export const handle = (req, res) => res.finishText('library');",
  'node_modules/library/index.d.ts': `import type { Outcome, Request, Response } from 'feather-http';
/** Answers for the library. */
export declare function handle(req: Request, res: Response): Outcome;`,
};
