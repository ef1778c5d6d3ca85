import t from 'tap';
import { startProject, throwing } from '../runtime/support/app.js';
import { feather } from '../support/process.js';
import { faultsOf, generateIn, makeProject, serveProject, writeFiles } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';
import { IMPORTS, outcomeOf, post } from './support.js';

const ROUTES = 'routes:\n  POST /: ./app#run\n';
const source = (comment) => `${IMPORTS}
interface Note {
  ${comment}
  /** Anything. */
  meta: {};
}
export const run = (_: Request<{ body: Note }>, res: Response): Outcome => res.end();`;

t.test('a warning is printed and generation succeeds, unless routes.yaml says strict', async (t) => {
  const directory = makeProject(t, { 'routes.yaml': `strict: true\n${ROUTES}`, 'app.ts': source('') });
  t.match(feather(directory, 'generate'), {
    status: 1,
    stdout: /^$/,
    stderr: /^app.ts:6:3 error FE311: .*Found 1 error\.\n$/s,
  });
  writeFiles(directory, { 'routes.yaml': ROUTES });
  t.match(feather(directory, 'generate'), {
    status: 0,
    stdout: 'Generated',
    stderr: /^app.ts:6:3 warning FE311: .*Found 1 warning\.\n$/s,
  });
});

t.test('a comment accepts the one warning that it names, if it gives a reason', async (t) => {
  const directory = makeProject(t, { 'routes.yaml': `strict: true\n${ROUTES}` });
  const remediesWith = (comment) => {
    writeFiles(directory, { 'app.ts': source(comment) });
    return faultsOf(directory).map(({ remedy }) => remedy);
  };
  t.strictSame(remediesWith('// feather-accept FE311: nothing reads it'), []);
  t.match(remediesWith('// feather-accept FE311'), [/give a reason/]);
  t.equal(remediesWith('// feather-accept FE312: another code').length, 1);
  t.equal(remediesWith('// feather-accept FE311: another line\n  id: string;').length, 1);
});

t.test('under strict, a middleware that sets an error status ends the chain', async (t) => {
  const { run } = await startProject(
    t,
    `strict: true
onError: rescue(onError)
routes:
  GET /a: { use: [step(guard)], handler: step(handler) }
  /b: { use: [slow(guard)], notFound: step(missing), routes: {} }`,
  );
  const { next } = await import('feather-http');
  const setting = (status) => (_req, res) => res.setStatus(status).sendText('no') && next();
  t.has(await run('GET /a', { guard: setting(401) }), { status: 401, text: 'no', ran: 'guard' });
  t.has(await run('GET /b/c', { guard: setting(403) }), { status: 403, ran: 'guard' });
  t.has(await run('GET /a', { guard: setting(202) }), { status: 202, ran: 'guard handler' }, 'a success does not');
  t.has(await run('GET /b/c'), { status: 404, ran: 'guard missing' }, 'nor does the status that notFound starts with');
  const failed = await run('GET /a', {
    handler: throwing(new Error('Failed')),
    onError: (_error, ...rest) => setting(418)(...rest),
  });
  t.has(failed, { status: 500, ran: 'guard handler onError' }, 'and next() from onError still asks for the default');
});

t.test('inputs that an interface or an intersection adds to Request are checked', async (t) => {
  const directory = makeProject(t, {
    'routes.yaml': `jwt: { secret: ${'s'.repeat(32)} }\nroutes:\n  GET /me: ./app#me\n  POST /note: ./app#note`,
    'app.ts': `${IMPORTS}
interface Authed extends Request { claims: { sub: string } }
interface WithBody<T> extends Request<{ query: { n?: number } }> { body: T }
/** @minLength 2 */
type Text = string;
export const me = (req: Authed, res: Response): Outcome => res.finishText(req.claims.sub);
export const note = (req: WithBody<{ text: Text }> & Authed, res: Response) => res.finishJson([req.query, req.body]);`,
  });
  const { app, port } = await serveProject(t, generateIn(directory));
  const headers = { authorization: `Bearer ${app.context.jwt().generateSimple('ada', 1)}` };
  t.equal((await app.fetch('/me')).status, 401);
  t.equal(await (await app.fetch('/me', { headers })).text(), 'ada');
  const send = async (text, given) =>
    outcomeOf(await post(port, '/note?n=1', JSON.stringify({ text, x: 1 }), undefined, given));
  t.match(await send('ab', {}), /^401/);
  t.equal(await send('a', headers), 'text: must have at least 2 characters');
  t.strictSame(await send('ab', headers), [{ n: 1 }, { text: 'ab' }]);
  t.equal(typeErrors(directory, ['generated']), '');
});
