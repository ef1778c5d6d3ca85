import t from 'tap';
import { compileApp, onBoth } from './support/app.js';
import { bodyOf, CLOSE, head, open, statuses } from './support/client.js';

const { serve } = await compileApp(t);
const H2C = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABkAAQAAP__'];

onBoth(t, 'a POST with Upgrade: h2c is served as HTTP/1.1, with its body whole', async (t, transport) => {
  const client = open(t, (await serve(t, { transport })).port);
  const large = `${'a'.repeat(300_000)}z`;
  for (const [framing, framed, body] of [
    ['Content-Length: 2', 'az', 'az'],
    ['Transfer-Encoding: chunked', '1\r\na\r\n1\r\nz\r\n0\r\n\r\n', 'az'],
    [`Content-Length: ${large.length}`, large, large],
  ]) {
    const text = await client.ask(head('POST /', framing, ...H2C) + framed, /z$/);
    t.strictSame([statuses(text), bodyOf(text) === `/:${body}`], [[200], true], framing);
  }
});

onBoth(t, 'pipelined upgrade requests are answered in order, and leave no listeners behind', async (t, transport) => {
  const listeners = new Set();
  const { port } = await serve(t, { transport }, async (req, res) => {
    const { socket } = req.exchange.peer;
    listeners.add(socket.eventNames().reduce((sum, name) => sum + socket.listenerCount(name), 0));
    return res.finishText(`<${await req.text()}>`);
  });
  const client = open(t, port);
  const bodies = Array.from({ length: 30 }, (_, index) => String(10 + index));
  const requests = bodies.map((body) => head('POST /', 'Content-Length: 2', ...H2C) + body);
  client.socket.write(requests.join('') + head('GET /', CLOSE));
  t.strictSame((await client.closed).match(/(?<=<)\d+/g), bodies);
  t.ok(listeners.size < 5, `counts of listeners: ${[...listeners]}`);
});

onBoth(t, 'CONNECT is refused in its turn, and what follows it is never a request', async (t, transport) => {
  const client = open(t, (await serve(t, { transport })).port);
  client.socket.write(head('GET /') + head('CONNECT a.test:443') + head('GET /tunnelled'));
  t.strictSame(statuses(await client.closed), [200, 400]);
});
