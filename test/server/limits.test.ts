import { Readable } from 'node:stream';
import t from 'tap';
import { compileApp, heldHandler, MIB, onBoth, SHORT } from './support/app.js';
import { bodyOf, CLOSE, closeOf, get, head, open, settled, statuses, until } from './support/client.js';

const { serve } = await compileApp(t);
// Far more than the kernel's buffers hold.
const LARGE = Buffer.alloc(32 * MIB);
const PIECE = LARGE.subarray(0, MIB);

function neverReading(t, port, bytes) {
  const client = open(t, port);
  client.socket.pause().write(bytes);
  return client;
}

onBoth(t, 'a head over maxHeaderSize gets 431, whole or unfinished', async (t, transport) => {
  for (const [maxHeaderSize, size] of [
    ['1kb', 1024],
    [undefined, 16_384],
    ['64kb', 65_536],
  ] as const) {
    const { port } = await serve(t, { transport, maxHeaderSize });
    t.strictSame(statuses(await get(t, port, '/', `X: ${'a'.repeat(size - 100)}`)), [200]);
    t.strictSame(statuses(await get(t, port, '/', `X: ${'a'.repeat(size)}`)), [431]);
    t.strictSame(statuses(await get(t, port, `/${'a'.repeat(size)}`)), [431]);
    t.strictSame(statuses(await open(t, port).ask(`GET / HTTP/1.1\r\nX: ${'a'.repeat(size)}`)), [431]);
  }
});

onBoth(t, 'a body over server.maxBody gets 413', async (t, transport) => {
  const client = open(t, (await serve(t, { transport, maxBody: '1kb' })).port);
  const post = (size) => client.ask(head('POST /', `Content-Length: ${size}`) + 'a'.repeat(size));
  t.strictSame(statuses((await post(1024)) + (await post(1025))), [200, 413]);
});

onBoth(t, 'past maxConnections a new one is dropped, until another closes', async (t, transport) => {
  const { port } = await serve(t, { transport, maxConnections: 2 });
  const clients = [open(t, port), open(t, port)];
  for (const client of clients) t.strictSame(statuses(await client.ask(head('GET /'))), [200]);
  t.equal(await get(t, port), '');
  t.strictSame(statuses(await clients[0].ask(head('GET /'))), [200]);
  clients[1].socket.destroy();
  await until(() => get(t, port));
});

onBoth(t, 'past maxConnectionRate new connections are dropped for a while', async (t, transport) => {
  const { port } = await serve(t, { transport, maxConnectionRate: 2 });
  const kept = open(t, port);
  await kept.ask(head('GET /'));
  t.strictSame(statuses(await get(t, port)), [200], "a second's worth may come at once");
  const answers = await Promise.all(Array.from({ length: 40 }, () => get(t, port)));
  t.ok(answers.filter((text) => text === '').length > 20);
  t.strictSame(statuses(await kept.ask(head('GET /'))), [200], 'requests are not counted');
  await until(() => get(t, port));
});

onBoth(t, 'a client that pipelines and never reads stops being served', async (t, transport) => {
  let ran = 0;
  const { port } = await serve(t, { transport, shutdownTimeout: '0s' }, (_req, res) => {
    ran++;
    return res.finishBytes(PIECE);
  });
  neverReading(t, port, head('GET /').repeat(5000));
  t.ok((await settled(() => ran)) < 32, `${ran} handlers ran`);
});

onBoth(t, 'a flood behind a slow handler is not read, and is then answered in order', async (t, transport) => {
  const paths = Array.from({ length: 4000 }, (_, index) => `/${index}`);
  const { handler, entered, release } = heldHandler((req, res) => res.finishText(`<${req.path}>`));
  const client = open(t, (await serve(t, { transport }, handler)).port);
  const padding = `X: ${'a'.repeat(8000)}`;
  client.socket.write(head('GET /held'));
  const { socket } = (await entered).exchange.peer;
  client.socket.write(paths.map((path) => head(`GET ${path}`, padding)).join('') + head('GET /last', CLOSE));
  t.ok((await settled(() => socket.bytesRead)) < MIB, `${socket.bytesRead} bytes read`);
  release();
  t.equal((await client.closed).match(/(?<=<).*?(?=>)/g).join(), ['/held', ...paths, '/last'].join());
});

for (const [name, bytes] of [
  ['a large response', head('GET /')],
  ['a large last response', head('GET /', CLOSE)],
  ['pipelined responses', head('GET /').repeat(100)],
  ['a response ahead of a hand-over', head('GET /') + head('PURGE /')],
  ['a response ahead of a malformed request', `${head('GET /')}\0`],
  ['a response ahead of an upgrade', head('GET /') + head('GET /', 'Connection: Upgrade', 'Upgrade: h2c')],
  ['a response ahead of a CONNECT', head('GET /') + head('CONNECT a.test:443')],
  ['a response to CONNECT', head('CONNECT /')],
]) {
  onBoth(t, `a client that never reads ${name} is dropped`, async (t, transport) => {
    const { handler, entered, release } = heldHandler((_req, res) => res.finishBytes(LARGE));
    const { port } = await serve(t, { transport, readTimeout: SHORT, shutdownTimeout: '0s' }, handler);
    release();
    const client = neverReading(t, port, bytes.replace(' / ', ' /held '));
    await closeOf((await entered).exchange.peer.socket);
    client.socket.resume();
    t.ok(bodyOf(await client.closed).length < LARGE.length);
  });
}

onBoth(t, 'a stream that is never read is held back, then closed', async (t, transport) => {
  let made = 0;
  const source = new Readable({ read: () => source.push(++made > 500 ? null : PIECE) });
  const { port, logged } = await serve(t, { transport, readTimeout: SHORT }, (_req, res) => res.sendStream(source));
  neverReading(t, port, head('GET /'));
  await closeOf(source);
  t.ok(made < 32, `${made} MiB made`);
  t.strictSame(logged, []);
});
