import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import t from 'tap';
import { endpointsOf } from '../../dist/runtime/server/addresses.js';
import { run } from '../support/process.js';
import { temporaryFolder } from '../support/project.js';
import { compileApp, onBoth } from './support/app.js';
import { bodyOf, get } from './support/client.js';

const { create, serve } = await compileApp(t);
const hasIpv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === '::1'));
delete process.env.HOST;
delete process.env.PORT;

t.test('an argument outranks listen, which outranks HOST and PORT, which outrank host and port', async (t) => {
  const endpoints = (address, options, env = {}) => {
    Object.assign(process.env, env);
    try {
      return endpointsOf(address, options).map((endpoint) => Object.values(endpoint).join(' '));
    } finally {
      for (const name of Object.keys(env)) delete process.env[name];
    }
  };
  const options = { host: 'a.test', port: 1 };
  const env = { HOST: 'b.test', PORT: '2' };
  t.strictSame(endpoints(undefined, {}), ['127.0.0.1 5050']);
  t.strictSame(endpoints(undefined, { host: '' }, { HOST: '', PORT: '' }), ['127.0.0.1 5050']);
  t.strictSame(endpoints(undefined, options), ['a.test 1']);
  t.strictSame(endpoints(undefined, options, env), ['b.test 2']);
  const listen = ['3', ':4', 'c.test:5', '[::1]:6', 'unix:a.sock'];
  t.strictSame(endpoints(undefined, { ...options, listen }, env), [
    'b.test 3',
    'b.test 4',
    'c.test 5',
    '::1 6',
    'a.sock',
  ]);
  t.strictSame(endpoints([0, { host: 'd.test' }], { listen }, env), ['b.test 0', 'd.test 2']);
  for (const PORT of ['http', '-1', '65536', '0x50'])
    t.throws(() => endpoints(undefined, {}, { PORT }), /PORT must be a whole number, from 0 to 65535/);
  for (const address of ['a.test', '::1:80', 'unix:', 'http://a.test:80', ''])
    t.throws(() => endpoints(address, {}), /write a port, host:port/);
  t.throws(() => endpoints([], {}), /no address to listen on/);
});

t.test('a setting out of range stops start-up by name', async (t) => {
  for (const [key, value] of Object.entries({
    maxBody: 'big',
    maxHeaderSize: '2mb',
    readTimeout: '0s',
    keepAlive: '30',
    maxConnections: 0,
    maxConnectionRate: 0.5,
    shutdownTimeout: '25d',
  }))
    await t.rejects(create(t, { [key]: value }), { message: new RegExp(`^server.${key} must be`) });
});

onBoth(t, 'listen() resolves to every address that it bound, and each serves', async (t, transport) => {
  const path = join(temporaryFolder(t), 'app.sock');
  const { app } = await create(t, { transport, listen: ['127.0.0.1:0', '0', `unix:${path}`] });
  const bound = await app.listen();
  const tcp = ({ port }) => ({ url: `http://127.0.0.1:${port}`, host: '127.0.0.1', port });
  t.strictSame(bound, [tcp(bound[0]), tcp(bound[1]), { url: `unix:${path}`, host: '', port: 0, path }]);
  for (const target of [bound[0].port, bound[1].port, { path }]) t.equal(bodyOf(await get(t, target, '/a')), '/a:');
  await app.close();
  t.notOk(existsSync(path), 'the socket file is removed');
  await t.rejects(app.listen(), /has been closed/);
});

t.test('an IPv6 address is served, and bracketed in its URL', { skip: !hasIpv6 && 'no IPv6 loopback' }, async (t) => {
  onBoth(t, '[::1]', async (t, transport) => {
    const { app } = await create(t, { transport }, (req, res) => res.finishText(req.ip));
    const [{ url, host, port }] = await app.listen('[::1]:0');
    t.strictSame([url, bodyOf(await get(t, { host, port }))], [`http://[::1]:${port}`, '::1']);
  });
});

t.test('a stale socket file is replaced; a live one, or any other file, is not', async (t) => {
  const folder = temporaryFolder(t);
  const [path, plain] = [join(folder, 'app.sock'), join(folder, 'notes')];
  run(process.execPath, ['-e', 'net.createServer().listen(process.argv[1], () => process.kill(process.pid, 9))', path]);
  writeFileSync(plain, 'kept');
  t.ok(existsSync(path));
  const listenOn = async (path) => (await create(t, {})).app.listen({ path });
  await listenOn(path);
  for (const taken of [path, plain])
    await t.rejects(listenOn(taken), { message: `Cannot listen on unix:${taken}: it is already in use` });
  t.strictSame([bodyOf(await get(t, { path })), readFileSync(plain, 'utf8')], ['/:', 'kept']);
});

t.test('a socket path that cannot be used is refused for the true reason', async (t) => {
  const folder = temporaryFolder(t);
  const { app } = await create(t, {});
  await t.rejects(app.listen({ path: join(folder, 'a'.repeat(120)) }), /Cannot listen on unix:.*longer than \d+ bytes/);
  await t.rejects(app.listen({ path: join(folder, 'no', 'a.sock') }), /Cannot listen on unix:.*folder does not exist/);
});

t.test('if one address is in use, none stays open', async (t) => {
  const path = join(temporaryFolder(t), 'app.sock');
  const { port } = await serve(t, {});
  const { app } = await create(t, {});
  await t.rejects(app.listen([{ path }, port]), {
    message: `Cannot listen on 127.0.0.1:${port}: it is already in use`,
  });
  t.notOk(existsSync(path));
});
