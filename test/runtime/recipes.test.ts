import t from 'tap';
import { next, nextRoute, State, stateKey } from '../../dist/runtime/index.js';
import { JwtError, JwtManager } from '../../dist/runtime/jwt/index.js';
import { startProject } from './support/app.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];
const Tally = stateKey<State<Map<string, number>>>('Tally');
const setup = (ctx) => {
  ctx.setJwt(new JwtManager('k'.repeat(32)));
  ctx.setState(Tally, new State(new Map()));
};
const { run } = await startProject(
  t,
  `
setup: prepare(setup)
use: [slow(gate)]
routes:
${METHODS.map((method) => `  ${method} /thing: step(on${method})`).join('\n')}
  POST /login: slow(login)
  GET /shelves/:shelf/books/:book: step(book)
  GET /*: step(anything)
  /v1/books:
    use: [step(scoped)]
    routes:
      GET /: step(list)
      DELETE /:id: step(remove)
`,
  { atStart: { setup } },
);

t.test('each method has its own handler, and a scope mounts a resource', async (t) => {
  for (const method of METHODS) t.has(await run(`${method} /thing`), { status: 200, ran: `gate on${method}` });
  t.has(await run('GET /v1/books'), { ran: 'gate scoped list' });
  t.has(await run('DELETE /v1/books/1', { remove: (_req, res) => res.setStatus(204).end() }), { status: 204 });
  t.has(
    await run('GET /shelves/3/books/7', { book: (req, res) => res.finishText(req.param('shelf') + req.param('book')) }),
    { text: '37' },
  );
  t.has(await run('GET /a/b', { anything: (_req, res) => res.setStatus(404).sendText('Lost') && next() }), {
    status: 404,
    text: 'Lost',
  });
});

t.test('a global middleware adds headers, and answers a preflight by leaving the routes', async (t) => {
  const gate = (req, res) => {
    res.headers.append('Access-Control-Allow-Origin', '*');
    return req.method === 'OPTIONS' ? res.setStatus(204) && nextRoute() : next();
  };
  for (const [method, status, ran] of [
    ['OPTIONS', 204, 'gate'],
    ['GET', 200, 'gate onGET'],
  ]) {
    const answer = await run(`${method} /thing`, { gate });
    t.strictSame([answer.status, answer.ran, answer.headers.get('access-control-allow-origin')], [status, ran, '*']);
  }
});

t.test('a login issues a token, which a middleware checks by hand and counts against a quota', async (t) => {
  const login = async (req, res, ctx) => res.finishText(ctx.jwt().generateSimple(await req.text(), 1));
  const gate = async (req, res, ctx) => {
    try {
      const { sub } = ctx.jwt().decode(req.headers.get('X-Token'));
      const used = await ctx
        .getState(Tally)
        .withMutScope((tally) => tally.set(sub, (tally.get(sub) ?? 0) + 1).get(sub));
      return used > 2 ? res.setStatus(429).end() : next();
    } catch (error) {
      if (!(error instanceof JwtError)) throw error;
      return res.setStatus(401).finishText(error.kind);
    }
  };
  const { text: token } = await run('POST /login', { login }, { body: 'ada' });
  for (const status of [200, 200, 429])
    t.has(await run('GET /thing', { gate }, { headers: { 'x-token': token } }), { status });
  t.has(await run('GET /thing', { gate }), { status: 401, text: 'invalid' });
});
