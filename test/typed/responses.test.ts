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
  empty: ['{ meta: {} }', { meta: HASH }, { meta: {} }],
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
interface Node { user: User; next?: Node }
const row = { name: 'a', reason: 'why' };
class Model { hash = 'secret'; toJSON(): User { return row; } }
${handlers.join('\n')}
export const model = (_: Request, res: Response<Model[]>) => res.finishJson([new Model()]);
export const statusFirst = (_: Request, res: Response<User>) => res.setStatus(409).finishJson({ reason: 'why' });
export const statusLast = (_: Request, res: Response<User>) => res.sendJson(row).setStatus(409).end();
export const recovered = (_: Request, res: Response<User>) => res.setStatus(500).sendJson(row).setStatus(200).end();
export const typed = (_: Request, _res: Response<User>): Outcome => next();
export const plain = (_: Request, res: Response) => res.finishJson(row);`;
const names = [...Object.keys(cases), 'model', 'statusFirst', 'statusLast', 'recovered'];
const routes = `routes:\n${names.map((name) => `  GET /${name}: ./app#${name}\n`).join('')}  GET /plain: { use: [./app#typed], handler: ./app#plain }`;
const { port, logged } = await serveFiles(t, { 'routes.yaml': routes, 'app.ts': source });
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

t.test('the final status decides whether a body goes out whole', async (t) => {
  t.equal((await get('statusFirst')).text, '{"reason":"why"}');
  t.equal((await get('statusLast')).text, '{"name":"a","reason":"why"}');
  t.equal((await get('recovered')).text, '{"name":"a"}');
  t.equal((await get('plain')).text, '{"name":"a","reason":"why"}', "a middleware's type does not bind the handler");
});
