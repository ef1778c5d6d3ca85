import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { makeAuthority } from '../../support/certificates.js';
import { serveProject } from '../../support/project.js';
import { clientOf, useEnvironment } from '../support.js';

/** This project uses what the release's own fixtures leave out, and every built-in. */
export async function assorted(t, directory) {
  const authority = makeAuthority(t);
  const SECRET = 'a-test-secret-that-is-at-least-32-bytes';
  useEnvironment(t, { SECRET, CA: authority.cert, FILES: join(directory, 'public') });
  const { app, port } = await serveProject(t, directory);
  const client = clientOf(t, port);
  await inputs(client);
  await outputs(client);
  await builtIns(t, client, app.context.jwt().generateSimple('ada', 1), authority.client('ada').cert);

  const { answers } = client;
  await answers('GET /numbers/12', {}, 200, { id: '12' });
  await answers('GET /numbers/1x', {}, 404);
  await answers('GET /compare/a...b', {}, 200, { base: 'a', head: 'b' });
  await answers('GET /retries', {}, 200, { retries: 'never', pause: 3 });
  await answers('GET /thrown', {}, 502, { isError: true, cause: 'only text' });
}

async function inputs({ answers, refuses }) {
  const formats = {
    day: '2024-02-29',
    moment: '2024-01-31T09:30:00Z',
    link: 'https://a.test/b?c#d',
    id: '123e4567-e89b-12d3-a456-426614174000',
    code: '😀😀😀',
  };
  await answers('POST /formats', { json: formats }, 200, formats);
  const flawed = { day: '2023-02-29', moment: '2024-01-31T09:30:00', link: '/b', id: '123', code: '😀' };
  await refuses('POST /formats', { json: flawed }, [
    'body day: must be a date such as 2024-01-31',
    'body moment: must be a date and time with an offset, such as 2024-01-31T09:30:00Z',
    'body link: must be an absolute URI',
    'body id: must be a UUID',
    'body code: must have at least 2 characters',
  ]);
  await refuses('POST /formats', { json: { code: 'four' } }, ['body code: must have at most 3 characters']);

  const inherited = '{"constructor":"mine","nothing":null,"x-a":1}';
  await answers('POST /inherited', { json: { ...JSON.parse(inherited), other: 2 } }, 200, inherited);
  await refuses('POST /inherited', { json: { nothing: 0, 'x-a': '1' } }, [
    'body constructor: is required',
    'body nothing: must be null',
    'body x-a: must be a number',
  ]);

  const contacts = [{ name: 'a' }, { name: 'b', phone: '1' }, { company: 'c', seats: 2 }];
  await answers('POST /contacts', { json: contacts.map((contact) => ({ ...contact, extra: 1 })) }, 200, contacts);
  await refuses('POST /contacts', { json: [7, { company: 'c' }] }, [
    'body [0]: must be an object',
    'body [1]: fits none of the forms that it may have',
  ]);

  await answers('GET /nullable?parent=null&size=2&exact=false', {}, 200, { parent: null, size: 2, exact: false });
  await answers('GET /nullable?parent=4', {}, 200, { parent: 4 });
  await refuses('GET /nullable?parent=1&parent=2&size=3', {}, [
    'query parent: must be given once',
    'query size: must be one of 1, 2',
  ]);
}

async function outputs({ answers }) {
  await answers('GET /shapes/square', {}, 200, '{"width":1}');
  await answers('GET /shapes/oblong', {}, 200, '{"width":1,"height":2}');
  await answers('GET /shapes/circle', {}, 200, '{"radius":3}');
  await answers('GET /price', {}, 200, '{"price":{"amount":"12.50"}}');
  await answers('GET /misfits/undeclared', {}, 200, {
    text: 'a "quote"\n',
    count: 1,
    flag: true,
    at: '1970-01-01T00:00:00.000Z',
    level: 'low',
    list: ['\\'],
    inner: { id: 1 },
    either: 2,
  });
  const problem = { type: 'about:blank', title: 'Internal Server Error', status: 500 };
  await answers('GET /shapes/none', {}, 500, problem);
  for (const name of ['text', 'count', 'flag', 'at', 'level', 'list', 'inner', 'either']) {
    await answers(`GET /misfits/${name}`, {}, 500, problem);
  }
}

async function builtIns(t, { answers }, token, certificate) {
  const { headers } = await answers('GET /healthz', {}, 200, { status: 'ok' });
  t.match(headers, { 'x-release': 'first', 'x-content-type-options': 'nosniff', 'x-request-id': /./ });
  t.match((await answers('GET /docs', {}, 200)).text, /swagger-ui/);
  await answers('GET /static/hello.txt', {}, 200, 'A static file.\n');
  const { bytes } = await answers('GET /compressed', { headers: { 'accept-encoding': 'gzip' } }, 200);
  t.equal(String(gunzipSync(bytes)), 'hello');
  const preflight = { origin: 'https://a.test', 'access-control-request-method': 'PUT' };
  const allowed = await answers('OPTIONS /shared', { headers: preflight }, 204);
  t.equal(allowed.headers['access-control-allow-origin'], 'https://a.test');
  await answers('GET /blocked', {}, 403);
  await answers('GET /limited', {}, 200);
  await answers('GET /limited', {}, 429);
  await answers('GET /token', {}, 401);
  await answers('GET /token', { headers: { authorization: `Bearer ${token}` } }, 200);
  await answers('GET /certified', {}, 403);
  await answers('GET /certified', { headers: { 'x-client-cert': encodeURIComponent(certificate) } }, 200);
  const [cookie] = (await answers('GET /visits', {}, 200, '1')).headers['set-cookie'][0].split(';');
  await answers('GET /visits', { headers: { cookie } }, 200, '2');
}
