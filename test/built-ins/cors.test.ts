import { Response } from 'feather-http';
import { cors } from 'feather-http/middleware/cors';
import t from 'tap';
import { onWebFixture, refusesAtStartUp } from '../support/web.js';

const origin = 'https://a.test';
const admitted = { 'allow-origin': origin, 'allow-credentials': 'true', 'expose-headers': 'x-request-id' };
const corsOf = ({ headers }) =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      name.startsWith('access-control-') ? [[name.replace('access-control-', ''), value]] : [],
    ),
  );

onWebFixture(t, (t, { get, send }) => {
  const preflight = (target, from, method = 'PUT') =>
    send('OPTIONS', target, {
      origin: from,
      'access-control-request-method': method,
      'access-control-request-headers': 'authorization,content-type',
    });

  t.test('a preflight is answered ahead of every guard, with the methods of the route table', async (t) => {
    const answer = await preflight('/api/notes/1?refuse', origin);
    t.equal(answer.status, 204);
    t.strictSame(corsOf(answer), {
      ...admitted,
      'allow-methods': 'GET, HEAD, OPTIONS, PUT',
      'allow-headers': 'authorization,content-type',
      'max-age': '600',
    });
    t.equal(answer.headers.vary, 'Access-Control-Request-Headers, Origin');
    t.equal(corsOf(await preflight('/api/notes/1', origin, 'DELETE'))['allow-methods'], 'GET, HEAD, OPTIONS, PUT');
  });

  t.test("refusals can be read, a guard's 401 included", async (t) => {
    for (const [method, target, status] of [
      ['GET', '/api/notes/1', 401],
      ['GET', '/api/notes/1?refuse', 403],
      ['DELETE', '/api/notes/1', 405],
    ]) {
      const answer = await send(method, target, { origin });
      t.strictSame([answer.status, corsOf(answer)], [status, admitted]);
    }
  });

  t.test("a handler's Vary is appended to, whoever asks", async (t) => {
    for (const headers of [{ origin }, { origin: 'https://b.test' }, {}]) {
      const answer = await get('/api/notes/1', { ...headers, cookie: 'user=ann' });
      t.strictSame([answer.json(), answer.headers.vary], [{ user: 'ann' }, 'Cookie, Origin']);
    }
  });

  t.test('an origin must match whole', async (t) => {
    const others = ['https://a.test.b.test', 'https://ba.test', 'http://a.test', 'https://a.test:8443', 'null', '*'];
    for (const other of [...others, `${origin}, https://b.test`]) {
      t.strictSame(corsOf(await get('/api/notes/1', { origin: other, cookie: 'user=ann' })), {}, other);
      t.strictSame(corsOf(await preflight('/api/notes/1', other)), {}, other);
    }
  });

  t.test('routes outside its scope are left alone', async (t) => {
    t.strictSame(corsOf(await get('/text', { origin })), {});
    t.strictSame(corsOf(await preflight('/text', origin, 'GET')), {});
  });

  t.test('an inner listing admits more origins, on its own terms', async (t) => {
    const answer = corsOf(await preflight('/api/anything', 'https://partner.test'));
    t.has(answer, { 'allow-origin': 'https://partner.test', 'allow-headers': 'x-partner' });
    t.equal(answer['allow-credentials'], undefined);
    t.has(corsOf(await preflight('/api/anything', origin)), admitted);
  });

  t.test('no preflight reaches a handler, though a plain OPTIONS does', async (t) => {
    const headers = { origin: 'https://b.test', cookie: 'user=ann' };
    const refused = await send('OPTIONS', '/api/anything', { ...headers, 'access-control-request-method': 'PUT' });
    t.strictSame([refused.status, corsOf(refused)], [204, {}]);
    t.equal((await send('OPTIONS', '/api/anything', { ...headers, origin })).status, 200);
  });

  t.test('"*" gives all the same answer', async (t) => {
    for (const headers of [{ origin }, {}]) {
      const answer = await get('/open?size=1', headers);
      t.strictSame([corsOf(answer), answer.headers.vary], [{ 'allow-origin': '*' }, undefined]);
    }
  });
});

t.test('WS is not offered as a method', async (t) => {
  const headers = new Headers({ origin, 'access-control-request-method': 'GET' });
  const req = { method: 'OPTIONS', headers, allowedMethods: () => ['GET', 'WS'], tryGetState() {}, setState() {} };
  const res = new Response();
  cors({ origins: [origin, 'capacitor://localhost'] }).early(req as never, res, undefined);
  t.equal(res.headers.get('access-control-allow-methods'), 'GET');
});

refusesAtStartUp(t, cors, [
  [{ origins: [origin, '*'], credentials: true }, /origins cannot be "\*" with credentials/],
  [{ origins: [origin], credentials: true, expose: ['*'] }, /expose cannot be "\*" with credentials/],
  [{ origins: ['https://A.test:443/'] }, /Write https:\/\/a\.test$/],
  ...['a.test', 'localhost:3000', 'null', 'https://*.a.test'].map((bad) => [{ origins: [bad] }, /is not an origin/]),
  [{ origins: [origin], headers: ['a, b'] }, /is not a header name/],
  [{ origins: [origin], maxAge: '600' }, /cors.maxAge must be a duration/],
]);
