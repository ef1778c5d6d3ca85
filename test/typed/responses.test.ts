import t from 'tap';
import { ask } from '../support/http.js';
import { IMPORTS, serveFiles } from './support.js';

const HASH = { hash: 'secret' };
const user = { name: 'a"\n\ud800', ...HASH };
const sent = { name: user.name };
/** The declared type, what the handler passes, and what goes out. With none, the answer is a 500. */
const cases = {
  nested: ['{ all: { one: User }[] }', { all: [{ one: user, ...HASH }], ...HASH }, { all: [{ one: sent }] }],
  tuple: ['[User, User?]', [user, user, user], [sent, sent]],
  record: ['Record<string, User | null>', { a: user, b: null }, { a: sent, b: null }],
  tagged: ["{ is: 'a'; user: User } | { is: 'b'; hash: string }", { is: 'a', user, ...HASH }, { is: 'a', user: sent }],
  untagged: ['User | { id: number; hash: string } | User[] | string', user, sent],
  listInUnion: ['User | User[]', [user], [sent]],
  recursive: ['Node', { user, next: { user, ...HASH } }, { user: sent, next: { user: sent } }],
  byFit: ['{ url: string | null } | { job: number }', { job: 7 }, { job: 7 }],
  notOwn: ['User | Own', { name: 'a', email: 'secret' }, { name: 'a' }],
  own: ['User | Own', { name: 'a', email: 'e', seen: null, ...HASH }, { name: 'a', email: 'e', seen: null }],
  notOwnInside: ['{ user: User } | { user: Own }', { user: { name: 'a', email: 'secret' } }, { user: { name: 'a' } }],
  byTemplate: ['{ id: Key<"a">; hash: string } | { id: Key<"b"> }', { id: 'b-1', ...HASH }, { id: 'b-1' }],
  byAbsence: ['{ hash: string; n?: never } | { n: number }', { n: 1, ...HASH }, { n: 1 }],
  nearest: ['{ a: 1; note: string | null } | { b: 1 }', { a: 1, ...HASH }, { a: 1, note: null }],
  empty: ['{ meta: Record<string, never> }', { meta: HASH }, { meta: {} }],
  allOptional: ['{ a?: 1; b?: 2 }', { b: 2, ...HASH }, { b: 2 }],
  objectForText: ['{ name: string }', { name: HASH }],
  missing: ['User', HASH],
  noMember: ["{ is: 'a' } | { is: 'b' }", { is: 'c', ...HASH }],
};
const handlers = Object.entries(cases).map(
  ([name, [type, value]]) =>
    `export const ${name} = (_: Request, res: Response<${type}>) => res.finishJson(${JSON.stringify(value)} as never);`,
);
const source = `${IMPORTS}
import { next } from 'feather-http';
interface User { name: string }
interface Own extends User { email: string; seen: Date | null }
type Key<Kind extends string> = \`\${Kind}-\${string}\`;
interface Node { user: User; next?: Node }
const row = { name: 'a', reason: 'why' };
class Model { hash = 'secret'; toJSON(): User { return row; } }
${handlers.join('\n')}
export const model = (_: Request, res: Response<Model[]>) => res.finishJson([new Model()]);
export const statusFirst = (_: Request, res: Response<User>) => res.setStatus(409).finishJson({ reason: 'why' });
export const statusLast = (_: Request, res: Response<User>) => res.sendJson(row).setStatus(409).end();
// feather-accept FE310: the status is taken back, which is what is tested
export const recovered = (_: Request, res: Response<User>) => res.setStatus(500).sendJson(row).setStatus(200).end();
export const typed = (_: Request, _res: Response<User>): Outcome => next();
export const refusing = (_: Request, res: Response): Outcome => {
  // feather-accept FE307: this is the mistake under test
  res.setStatus(401).sendText('no');
  // feather-accept FE307: as above
  return next();
};
export const show = (_: Request, res: Response<User>) => res.finishJson(row);
export const fail = (): Outcome => { throw new Error('Failed'); };
export const rescue = (_error: unknown, _: Request, res: Response<User>) => res.finishJson(row);
export const reading = (_: Request, res: Response): Outcome => {
  res.beforeSend(() => res.sendText(\`\${typeof res.body} \${res.body}\`));
  return next();
};
export const accented = (_: Request, res: Response<User>) => res.finishJson({ name: 'é' });
export const plain = (_: Request, res: Response) => res.finishJson(row);`;
const names = [...Object.keys(cases), 'model', 'statusFirst', 'statusLast', 'recovered'];
const routes = `routes:\n${names.map((name) => `  GET /${name}: ./app#${name}\n`).join('')}  GET /plain: { use: [./app#typed], handler: ./app#plain }
  GET /refused: { use: [./app#refusing], handler: ./app#show }
  GET /read: { use: [./app#reading], handler: ./app#accented }
  /failing: { onError: ./app#rescue, notFound: ./app#show, routes: { GET /: ./app#fail } }`;
// The handlers write undeclared fields on purpose, to see them dropped.
const { port, logged } = await serveFiles(t, { 'routes.yaml': routes, 'app.ts': source }, [], ['FE319']);
const get = (name) => ask(port, 'GET', `/${name}`);

t.test('only what is declared goes out', async (t) => {
  for (const [name, [, , expected]] of Object.entries(cases)) {
    const answer = await get(name);
    if (expected === undefined) t.equal(answer.status, 500, name);
    else t.strictSame(answer.json(), expected, name);
    t.notMatch(answer.text, 'secret');
  }
  t.equal(logged.length, 3, 'each misfit is logged');
  t.equal((await get('model')).text, '[{"name":"a"}]');
});

t.test('a body goes out whole only if the same function set an error status before it', async (t) => {
  t.equal((await get('statusFirst')).text, '{"reason":"why"}');
  t.equal((await get('statusLast')).text, '{"name":"a"}');
  t.has(await get('refused'), { status: 401, text: '{"name":"a"}' }, "a guard's status does not count");
  t.has(await get('failing'), { status: 500, text: '{"name":"a"}' }, "nor does an error's");
  t.has(await get('failing/missing'), { status: 404, text: '{"name":"a"}' }, 'nor that of notFound');
  t.equal((await get('recovered')).text, '{"name":"a"}');
  t.equal((await get('plain')).text, '{"name":"a","reason":"why"}', "a middleware's type does not bind the handler");
});

t.test('middleware sees a typed body as text', async (t) => {
  t.equal((await get('read')).text, 'string {"name":"é"}');
});
