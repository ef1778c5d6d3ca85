import t from 'tap';
import { JwtManager } from '../../dist/runtime/jwt/index.js';
import { loadProject, startProject } from './support/app.js';

const secret = 's'.repeat(32);
const partner = new JwtManager({ secret: 'p'.repeat(32), scheme: 'Token' });
const { app, run } = await startProject(
  t,
  `
jwt: { secret: ${secret}, cookie: session, trustedOrigins: [https://front.test] }
routes:
  GET /open: step(open)
  GET /hello: ./hello#hello
  /api:
    use: [jwt]
    routes:
      GET, POST /: step(api)
      GET /hello: { use: [jwt], handler: ./hello#hello }
      /partner:
        setup: prepare(partner)
        use: [jwt]
        routes:
          GET /: step(inside)
  /token:
    setup: prepare(partner)
    use: [jwt]
    routes:
      GET /: step(inside)
`,
  {
    atStart: { partner: (ctx) => ctx.setJwt(partner) },
    files: {
      'hello.ts': `import { withJwtAuth } from 'feather-http/jwt';
      export const hello = withJwtAuth((_req, res, _ctx, claims) => res.finishText(claims.sub));`,
    },
  },
);
const manager = app.context.jwt();
const token = manager.generateSimple('ada', 1);
const authorized = (line, authorization) => run(line, {}, { headers: { authorization } });

t.test('the built-in and withJwtAuth let only a valid token through', async (t) => {
  t.has(await run('GET /open'), { status: 200 });
  t.has(await authorized('GET /api', `bearer  ${token}`), { status: 200, ran: 'api' });
  t.has(await authorized('GET /hello', `Bearer ${token}`), { status: 200, text: 'ada' });
  for (const line of ['GET /api', 'HEAD /api', 'GET /hello']) {
    for (const [header, challenge] of [
      ['', 'Bearer'],
      [token, 'Bearer'],
      [`Basic ${token}`, 'Bearer'],
      [`Bearer${token}`, 'Bearer'],
      [`Bearer ${token}x`, 'Bearer error="invalid_token"'],
      [`Bearer ${manager.generateSimple('ada', -1)}`, 'Bearer error="invalid_token"'],
    ]) {
      const { status, ran, headers } = await authorized(line, header);
      t.strictSame([status, ran, headers.get('www-authenticate')], [401, '', challenge]);
    }
  }
});

t.test('a token is verified once a request', async (t) => {
  const decoded = t.capture(manager, 'decode', manager.decode);
  t.has(await authorized('GET /api/hello', `Bearer ${token}`), { text: 'ada' });
  t.equal(decoded().length, 1);
});

t.test("a scope's manager has its own key and scheme, and takes no other's word", async (t) => {
  t.has(await authorized('GET /token', `Token ${partner.generateSimple('bo', 1)}`), { status: 200 });
  t.has(await authorized('GET /token', `Token ${token}`), { status: 401 });
  const { status, headers } = await authorized('GET /api/partner', `Bearer ${token}`);
  t.strictSame([status, headers.get('www-authenticate')], [401, 'Token']);
});

t.test('a cookie counts, except for a cross-site write', async (t) => {
  for (const [method, headers, status] of [
    ['POST', {}, 200],
    ['GET', { 'sec-fetch-site': 'cross-site' }, 200],
    ['POST', { 'sec-fetch-site': 'same-origin' }, 200],
    ['POST', { origin: 'http://app.test' }, 200],
    ['POST', { origin: 'https://front.test', 'sec-fetch-site': 'cross-site' }, 200],
    ['POST', { 'sec-fetch-site': 'cross-site', authorization: `Bearer ${token}` }, 200],
    ['POST', { 'sec-fetch-site': 'cross-site' }, 401],
    ['POST', { 'sec-fetch-site': 'same-site' }, 401],
    ['POST', { origin: 'http://app.test.other.test' }, 401],
    ['POST', { origin: 'null' }, 401],
    ['GET', { origin: 'http://other.test', upgrade: 'WebSocket' }, 401],
    ['GET', { authorization: 'Bearer wrong' }, 401],
  ] as const) {
    const answer = await run(`${method} /api`, {}, { headers: { cookie: `session=${token}`, ...headers } });
    t.equal(answer.status, status, `${method} ${JSON.stringify(headers).slice(0, 70)}`);
  }
});

t.test('the built-in stops start-up when a setup gave it no manager', async (t) => {
  const { createApp } = await loadProject(t, 'setup: prepare(root)\nuse: [jwt]\nroutes:\n  GET /: step(home)');
  await t.rejects(createApp(), { message: /No JWT manager/ });
});
