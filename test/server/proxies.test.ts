import { join } from 'node:path';
import t from 'tap';
import { temporaryFolder } from '../support/project.js';
import { compileApp, onBoth } from './support/app.js';
import { bodyOf, get } from './support/client.js';

const { create, serve } = await compileApp(t);
const origin = (req, res) => res.finishText(`${req.ip} ${req.scheme}://${req.host}`);
const FORWARDED = ['X-Forwarded-For: 192.0.2.1', 'X-Forwarded-Host: Shop.Test', 'X-Forwarded-Proto: HTTPS'];
const AS_FORWARDED = '192.0.2.1 https://shop.test';

onBoth(t, 'forwarding headers count only from a trusted peer', async (t, transport) => {
  for (const [trustProxy, expected] of [
    [undefined, '127.0.0.1 http://a.test'],
    [['192.0.2.0/24', '127.0.0.2', 'unix'], '127.0.0.1 http://a.test'],
    [['127.0.0.1'], AS_FORWARDED],
    [['127.0.0.0/8'], AS_FORWARDED],
    [['loopback'], AS_FORWARDED],
  ]) {
    const { port } = await serve(t, { transport, trustProxy }, origin);
    t.equal(bodyOf(await get(t, port, '/', ...FORWARDED)), expected, String(trustProxy));
  }
});

onBoth(t, 'the client is the last hop that is not trusted', async (t, transport) => {
  const { port } = await serve(t, { transport, trustProxy: ['loopback', '192.0.2.0/24', '2001:db8:1::/48'] }, origin);
  for (const [lines, ip] of [
    [[], '127.0.0.1'],
    [['203.0.113.9, 198.51.100.1'], '198.51.100.1'],
    [['127.0.0.1, 198.51.100.1, 192.0.2.1'], '198.51.100.1'],
    [['203.0.113.9', '198.51.100.1', '192.0.2.1'], '198.51.100.1'],
    [['198.51.100.1, ::ffff:192.0.2.1, ::FFFF:c000:202, 2001:db8:1::5'], '198.51.100.1'],
    [['192.0.2.7, 192.0.2.1'], '192.0.2.7'],
    [['198.51.100.1:4711'], '198.51.100.1'],
    [['::ffff:198.51.100.1'], '198.51.100.1'],
    [['[2001:DB8:0::1]:4711'], '2001:db8::1'],
    [['198.51.100.1, unknown'], ''],
    [['198.51.100.1,'], ''],
    [['0x7f.0.0.1'], ''],
    [[`198.51.100.1${', 192.0.2.1'.repeat(40)}`], ''],
  ] as const) {
    const fields = lines.map((line) => `X-Forwarded-For: ${line}`);
    t.equal(bodyOf(await get(t, port, '/', ...fields)), `${ip} http://a.test`, lines.join(' | ').slice(0, 70));
  }
});

onBoth(t, "the host and scheme are the nearest proxy's, and other headers are ignored", async (t, transport) => {
  const { port } = await serve(t, { transport, trustProxy: ['loopback'] }, origin);
  for (const [target, fields, expected] of [
    ['/', ['X-Forwarded-Host: forged.test, b.test:81', 'X-Forwarded-Proto: https, http'], 'http://b.test:81'],
    ['/', ['X-Forwarded-Host: ', 'X-Forwarded-Proto: javascript'], 'http://a.test'],
    ['/', ['Forwarded: for=192.0.2.1;host=b.test;proto=https', 'X-Real-IP: 192.0.2.1'], 'http://a.test'],
    ['https://B.test/', [], 'http://b.test'],
  ] as const)
    t.equal(bodyOf(await get(t, port, target, ...fields)), `127.0.0.1 ${expected}`);
});

onBoth(t, 'an IPv4 rule matches a peer that arrives as ::ffff:', async (t, transport) => {
  const { app } = await create(t, { transport, trustProxy: ['127.0.0.0/24'] }, origin);
  const [bound] = await app.listen('[::ffff:127.0.0.1]:0').catch(() => []);
  if (bound === undefined) return t.pass('no IPv6', { skip: true });
  t.equal(bodyOf(await get(t, bound.port)), '127.0.0.1 http://a.test');
  t.equal(bodyOf(await get(t, bound.port, '/', ...FORWARDED)), AS_FORWARDED);
});

onBoth(t, 'a Unix socket has no address, and is trusted only by name', async (t, transport) => {
  for (const [trustProxy, expected] of [
    [['loopback', '0.0.0.0/0', '::/0'], ' http://a.test'],
    [['unix'], AS_FORWARDED],
  ]) {
    const path = join(temporaryFolder(t), 'app.sock');
    await (await create(t, { transport, trustProxy }, origin)).app.listen({ path });
    t.equal(bodyOf(await get(t, { path }, '/', ...FORWARDED)), expected);
  }
});

t.test('a rule that is not an address stops start-up', async (t) => {
  for (const rule of ['true', '*', '', 'proxy.test', '10.0.0.0/33', '10.0.0.0/', '::/129'])
    await t.rejects(create(t, { trustProxy: [rule] }), {
      message: `server.trustProxy: "${rule}" is not an address or a CIDR range`,
    });
});
