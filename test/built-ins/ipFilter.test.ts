import t from 'tap';
import { AppContext, end, next, nextRoute, Response } from '../../dist/runtime/index.js';
import { matchesGlob } from '../../dist/runtime/middleware/ipFilter/glob.js';
import { ipFilter } from '../../dist/runtime/middleware/ipFilter/index.js';
import { startProject } from '../runtime/support/app.js';
import { loadFixture, TRANSPORTS } from '../support/fixture-apps.js';
import { ask } from '../support/http.js';
import { seeded } from '../support/random.js';

const { start } = await loadFixture('network');
const from = (port, address, target = '/office', headers = {}) =>
  ask(port, 'GET', target, { headers: { 'x-forwarded-for': address, ...headers } });

const ADDRESSES = {
  '192.0.2.1': 200,
  '::ffff:192.0.2.1': 200,
  '172.16.64.12': 200,
  '2001:db8::1': 200,
  '2001:0DB8:0:0:0:0:0:1': 200,
  '192.0.2.222': 403,
  '::ffff:c000:2de': 403,
  '192.0.3.1': 403,
  '172.1.64.12': 403,
  '172.16.64.120': 403,
  '2001:db8:bad::1': 403,
  '2001:db80::1': 403,
  '192.0.2.1, 198.51.100.1': 403,
  unknown: 403,
};
const FILTERED = [
  ...['/admin', '/admin/', '/admin/x/y', '/%61dmin/x', '//admin//x', 'http://a.test/admin/x', '/admin/%0A'],
  ...['/files/private%2Fk', '/files/private%5Ck', '/files//private/k', '/reports/a.csv/', '/reports/a%2Ecsv?x=.txt'],
];

for (const TRANSPORT of TRANSPORTS) {
  t.test(TRANSPORT, async (t) => {
    const { port } = await start(t, { TRANSPORT });
    for (const [address, status] of Object.entries(ADDRESSES))
      t.equal((await from(port, address)).status, status, address);
    for (const target of FILTERED) {
      t.equal((await from(port, '198.51.100.1', target)).status, 403, `${target} is filtered`);
    }
    for (const target of ['/administrator', '/reports/a.txt', '/x?/admin/']) {
      t.equal((await from(port, 'unknown', target)).status, 200, `${target} is not`);
    }
    t.equal((await ask(port, 'GET', '/admin/x')).status, 200);
    t.equal((await from(port, '192.0.2.1')).headers['x-visitor'], '192.0.2.1', 'onAllow is called');
    t.match((await from(port, '192.0.3.1')).json(), { status: 403, detail: 'This address is not allowed' });
    t.match(await from(port, '192.0.3.1', '/office', { accept: 'text/html' }), {
      status: 403,
      text: '<p>Not from 192.0.3.1</p>',
    });

    const direct = await start(t, { TRANSPORT, PROXIES: '203.0.113.1' });
    t.equal((await from(direct.port, '192.0.2.1')).status, 403, 'a forged header is ignored');
  });
}

t.test('an IPv4 client of a dual-stack listener meets IPv4 rules', async (t) => {
  const { app } = await start(t, { ADMINS: '127.0.0.?', PROXIES: '203.0.113.1' });
  const bound = await app.listen({ host: '::ffff:127.0.0.1', port: 0 }).catch(() => undefined);
  if (bound === undefined) return t.pass('there is no IPv6 here', { skip: true });
  t.equal((await ask(bound[0].port, 'GET', '/admin')).status, 200);
});

t.test('an empty allow list lets nobody in, and an unknown address passes no block list', async (t) => {
  const run = (options, ip) => () => ipFilter(options)({ ip, path: '/' } as never, new Response(), new AppContext());
  t.throws(run({ allow: [] }, '127.0.0.1'), { status: 403 });
  t.throws(run({ block: ['10.*'] }, ''), { status: 403 });
  t.throws(run({ block: ['fe80::*:1'] }, 'fe80::2:1%eth0'), { status: 403 });
  t.throws(run({ block: ['*'] }, '::1'), { status: 403 });
  t.equal(run({ block: [] }, '10.0.0.1')(), next());
});

t.test('onBlock never lets a request through', async (t) => {
  const routes = `
routes:
  GET /open: { use: [{ ipFilter: { allow: loopback, onAllow: ./steps#scripted } }], handler: step(open) }
  GET /: { use: [{ ipFilter: { block: loopback, onBlock: ./hooks#onBlock } }], handler: step(secret) }
  GET /*: step(other)`;
  const hooks = `import { script } from './steps.js';
export const onBlock = (...args: unknown[]): unknown => script.onBlock(...args);`;
  const { run, logged } = await startProject(t, routes, { files: { 'hooks.ts': hooks } });
  const broken = () => {
    throw new Error('broken');
  };
  const cases = [
    [next, 403, /not allowed/],
    [nextRoute, 403, /not allowed/],
    [end, 403, /not allowed/],
    [(_req, res) => res.setStatus(200), 403, /not allowed/],
    [(_req, res) => res.setStatus(404), 404, /Not Found/],
    [(_req, res) => res.redirect('/help'), 302, /^$/],
    [(_req, res) => res.sendText('Go away'), 403, /^Go away$/],
    [broken, 500, /Internal/],
  ] as const;
  for (const [hook, status, text] of cases) {
    const later = (req, res) => new Promise(setImmediate).then(() => hook(req, res));
    for (const onBlock of [hook, later]) {
      const answer = await run('GET /', { onBlock });
      t.strictSame([answer.status, answer.ran], [status, '']);
      t.match(answer.text, text);
    }
  }
  t.equal((await run('GET /open', { handler: broken })).status, 200);
  t.match(logged, [{ message: 'broken' }], 'a rejection of onAllow is logged');
});

t.test('a bad rule stops start-up', async (t) => {
  const rules = ['', 'a.test', '10.0.0.0/33', '10.0.0', '10.*/8', '10*', '256.*', '010.*', '1.2.3.4.*', '10.?', '1..*'];
  rules.push('2001:0db8:*', '2001:db8:0:0:*', '::ffff:10.*', 'fe80:?', 'g::*', '1::2::*', '12345:*');
  for (const rule of rules) {
    t.throws(() => ipFilter({ block: [rule] }), { name: 'StartupError', message: `block: ${JSON.stringify(rule)}` });
  }
  t.throws(() => ipFilter({}), /needs "allow" or "block"/);
  const paths = { 'admin/*': /must begin/, '/users/:id': /not a route/, '/%zz': /broken percent/ };
  for (const [path, fault] of Object.entries(paths)) t.throws(() => ipFilter({ allow: [], limitTo: [path] }), fault);
  t.throws(() => ipFilter({ allow: [], limitTo: [] }), /nothing would be filtered/);
  await t.rejects(start(t, { ADMINS: 'loopback,nonsense' }), /ipFilter.allow: "nonsense"/);
});

t.test('globs agree with regular expressions, without their backtracking', async (t) => {
  const random = seeded(1);
  const word = (letters) => random.times(random.below(7), () => random.pick(letters)).join('');
  const pairs = random.times(5000, () => [word([...'ab😀*?']), word([...'ab😀*'])]);
  const expected = (glob, text) => new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'u').test(text);
  t.strictSame(
    pairs.filter(([glob, text]) => matchesGlob(glob, text) !== expected(glob, text)),
    [],
  );
  t.equal(matchesGlob(`${'*a'.repeat(30)}b`, 'a'.repeat(16_000)), false);
});
