import t from 'tap';
import { generateIn, makeProject, readOutput, writeFiles } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';

const request = (inputs) => `(_req: Request<{ ${inputs} }>, res: Response) => res.end()`;
const response = (type) => `(_req: Request, res: Response<${type}>) => res.end()`;
const deep = (type) => request(`body: { a: { b: { c: { d: { e: ${type} }[] } } } }`);

/** A function as it was when the code was generated, and as it is now. */
const CHANGES = {
  claimsDemanded: [request('claims?: { sub: string }'), request('claims: { sub: string }')],
  anyClaimsDemanded: [request('claims?: unknown'), request('claims: unknown')],
  claimsDropped: [request('claims: { sub: string }'), request('claims?: { sub: string }')],
  claimsAdded: [request('body: string'), request('body: string; claims?: { sub: string }')],
  firstInput: ['(_req: Request, res: Response) => res.end()', request('query?: { a?: string }')],
  inputRemoved: [request('body: string; query: { a: string }'), request('body: string')],
  extended: ['(_req: Loose) => next()', '(_req: Authed) => next()'],
  optionalAdded: [request('body: { a: string }'), request('body: { a: string; b?: string }')],
  propertyRemoved: [request('body: { a: string; b: string }'), request('body: { a: string }')],
  madeOptional: [request('body: { a: string }'), request('body: { a?: string }')],
  retyped: [request('query: { a: string }'), request('query: { a: number }')],
  dated: [request('body: { a: string }'), request('body: { a: Date }')],
  nullable: [request('body: { a: string }'), request('body: { a: string | null }')],
  literalAdded: [request("body: { a: 'x' | 'y' }"), request("body: { a: 'x' | 'y' | 'z' }")],
  enumChanged: [request('body: { a: Colour }'), request('body: { a: Colour.Red }')],
  memberAdded: [request('body: { a: 1 } | { b: 1 }'), request('body: { a: 1 } | { b: 1 } | { c: 1 }')],
  tupleSwapped: [request('body: [string, number]'), request('body: [number, string]')],
  recordAdded: [request('body: { a: 1 }'), request('body: { a: 1; [key: string]: number }')],
  recordRetyped: [request('body: Record<string, 1>'), request('body: Record<string, 2>')],
  farInside: [deep('{ f: string }'), deep('{ f: string; g?: 1 }')],
  recursive: [request('body: Tree<string>'), request('body: Tree<number>')],
  headerAdded: [request('headers: { a: string }'), request('headers: { a: string; b?: string }')],
  firstHeader: [request('body: string'), request('body: string; headers: { a?: string }')],
  firstCookie: [request('body: string'), request('body: string; cookies: { a?: string }')],
  schemaSwapped: [request('body: typeof Count'), request('body: typeof Word')],
  schemaAdded: [request('body: number'), request('body: typeof Count')],
  statusAdded: [response('ByStatus<{ 200: { a: 1 } }>'), response('ByStatus<{ 200: { a: 1 }; 404: void }>')],
  statusNarrowed: [response('ByStatus<{ 409: { a: 1; b: 1 } }>'), response('ByStatus<{ 409: { a: 1 } }>')],
  eventNarrowed: [response('EventStream<{ data: { a: 1; b: 1 } }>'), response('EventStream<{ data: { a: 1 } }>')],
  resultNarrowed: ['async () => ({ id: 1, hash: 2 })', 'async () => ({ id: 1 })'],
  responseAdded: ['(_req: Request, res: Response) => res.end()', response('{ id: number }')],
  responseNarrowed: [response('{ id: number; hash: string }'), response('{ id: number }')],
  responseWidened: [response('{ id: number }[]'), response('{ id: number; name?: string }[]')],
};
/** These mean the same to generated code. */
const REWORDINGS = {
  renamed: [
    request('body: { at: Date; next?: Tree<1> }'),
    request('body: Readonly<{ next?: Tree<1> | undefined; at: Date }>'),
  ],
  branded: [request('body: { id: string }'), request("body: { id: string & { brand: 'id' } }")],
  overloaded: ['overloads', 'overloads'],
  generic: Array(2).fill('<R extends Request<{ body: Tree<Colour> }>>(_req: R) => next()'),
  maybe: Array(2).fill(response('Model | undefined')),
  inherited: Array(2).fill('(_req: Authed & { body?: { n: 1 } }) => next()'),
};
const all = Object.entries({ ...CHANGES, ...REWORDINGS });

const sourceAt = (time) => `
import { type ByStatus, type EventStream, next, type Outcome, type Request, type Response } from 'feather-http';
interface Schema<T> {
  '~standard': { vendor: string; types?: { input: T; output: T }; validate(value: unknown): { value: T } };
}
export declare const Count: Schema<number>, Word: Schema<string>;
export enum Colour { Red = 'red', Blue = 'blue' }
export interface Tree<T> { value: T; children: Tree<T>[] }
export interface Authed extends Request { claims: { sub: string } }
export interface Loose extends Request { claims: { sub: string } | undefined }
export class Model { #hash = ''; toJSON() { return { size: this.#hash.length }; } }
function overloads(req: Request<{ body: { a: 1 } }>): Outcome;
function overloads(req: number, other: string): Outcome;
function overloads(): Outcome { return next(); }
${all.map(([name, versions]) => `export const ${name} = ${versions[time]};`).join('\n')}`;

const directory = generateIn(
  makeProject(t, {
    'routes.yaml': `routes:\n${all.map(([name]) => `  POST /${name}: ./app#${name}\n`).join('')}`,
    'app.ts': sourceAt(0),
  }),
);

t.test('fresh output compiles, with strict on or off', async (t) => {
  t.equal(typeErrors(directory, ['generated']), '');
  t.equal(
    typeErrors(directory, ['generated'], {
      strict: false,
      exactOptionalPropertyTypes: false,
      noUncheckedIndexedAccess: false,
    }),
    '',
  );
});

t.test('changing a declared type without generating again fails tsc, at that function alone', async (t) => {
  writeFiles(directory, { 'app.ts': sourceAt(1) });
  const errors = typeErrors(directory, ['generated']);
  const lines = readOutput(directory, 'chains.ts').split('\n');
  const routeAt = (line) =>
    lines
      .slice(0, line)
      .findLast((text) => text.startsWith('/** POST'))
      .match(/\/(\w+) /)[1];
  const failing = [...errors.matchAll(/chains\.ts\((\d+),/g)].map(([, line]) => routeAt(Number(line)));
  t.strictSame([...new Set(failing)].sort(), Object.keys(CHANGES).sort());
  t.match(errors, /The declared claims has changed\. Run \\?"feather generate\\?"/);
});
