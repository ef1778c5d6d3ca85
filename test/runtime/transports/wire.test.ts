import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import t from 'tap';
import { exchangeRaw } from '../../support/http.js';
import { deferred, statusAndText } from '../support/app.js';
import { onEverySocket } from '../support/transports.js';

const CLOSE = 'Connection: close';
const EXPECT = 'Expect: 100-continue';
const head = (line, ...fields) => [`${line} HTTP/1.1`, 'Host: a.test', ...fields, '', ''].join('\r\n');
const statuses = (text) => [...text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
const finalStatuses = (text) => statuses(text).filter((status) => status !== 100);
const echo = async (req, res) => res.finishText(await req.text());

onEverySocket(t, (t, { ask, serve, port, logged }) => {
  t.test('a client that sends all of a huge body reads 413, not a reset', async (t) => {
    serve(echo);
    const body = 'x'.repeat(5 * 2 ** 20);
    for (const [field, framed] of [
      [`Content-Length: ${body.length}`, body],
      ['Transfer-Encoding: chunked', `500000\r\n${body}\r\n0\r\n\r\n`],
    ]) {
      for (const more of [[CLOSE], [CLOSE, EXPECT]]) {
        t.strictSame(
          finalStatuses(await exchangeRaw(port, head('POST /small', field, ...more) + framed)),
          [413],
          `${field}, ${more}`,
        );
      }
      t.strictSame(
        statuses(await exchangeRaw(port, head('POST /small', field) + framed + head('GET /', CLOSE))),
        [413, 200],
      );
    }
  });

  t.test('a client that holds its body back reads 413, and is let go', async (t) => {
    t.strictSame(
      finalStatuses(await exchangeRaw(port, head('POST /small', 'Content-Length: 9999', EXPECT, CLOSE))),
      [413],
    );
  });

  t.test('100 Continue comes ahead of the answer, even one that streams the body back', async (t) => {
    for (const handler of [echo, (req, res) => res.sendStream(req.stream())]) {
      serve(handler);
      const socket = connect(port, '127.0.0.1').setEncoding('latin1');
      socket.write(head('POST /', 'Content-Length: 5', EXPECT, CLOSE));
      await once(socket, 'readable');
      socket.write('hello');
      const text = (await socket.toArray()).join('');
      t.strictSame(statuses(text), [100, 200]);
      t.match(text, /hello/);
    }
  });

  t.test('HEAD, 204 and 304 put no body on the wire, and an unread body is skipped', async (t) => {
    serve((req, res) => res.setStatus(Number(req.param('rest'))).finishText('BODY'));
    const unread = head('GET /500');
    const requests = [
      head('HEAD /200'),
      head('GET /204'),
      head('POST /304', `Content-Length: ${unread.length}`),
      unread,
      head('GET /201', CLOSE),
    ];
    const text = await exchangeRaw(port, requests.join(''));
    t.strictSame([statuses(text), text.match(/BODY/g)], [[200, 204, 304, 201], ['BODY']]);
  });

  t.test('repeated headers are joined, and a handler can close the connection', async (t) => {
    serve((req, res) => res.addHeader('connection', 'close').finishJson([req.headers.get('a'), req.cookie('c')]));
    t.match(await exchangeRaw(port, head('GET /', 'A: 1', 'a: 2', 'Cookie: b=1', 'Cookie: c=2')), /\["1, 2","2"\]$/);
  });

  t.test('a body cut short is never taken for a whole one', async (t) => {
    const socket = connect(port, '127.0.0.1');
    const failure = deferred();
    serve((req) => {
      socket.destroy();
      return req.text().then(failure.resolve, failure.resolve);
    });
    socket.write(`${head('POST /', 'Transfer-Encoding: chunked')}2\r\nab\r\n`);
    t.match(await failure.promise, { status: 400, message: 'The body ended early' });
  });

  t.test('streams queued behind another response close when the client leaves', { timeout: 20_000 }, async (t) => {
    const sources = Array.from({ length: 15 }, () => new PassThrough());
    const unused = [...sources];
    const socket = connect(port, '127.0.0.1').on('data', () => socket.destroy());
    serve((_req, res) => res.sendStream(unused.shift()));
    socket.write(head('GET /').repeat(sources.length));
    await once(sources[0], 'close');
    // A transport may or may not have begun the later requests.
    const begun = sources.filter((source) => !unused.includes(source));
    await Promise.all(begun.map((source) => source.closed || once(source, 'close')));
    t.strictSame(logged, []);
  });

  t.test('malformed requests are refused, and the server goes on', async (t) => {
    serve(echo);
    for (const [bytes, status] of [
      ['\0\xff nonsense\r\n\r\n', 400],
      [head('GET /%E0', CLOSE), 400],
      [head('GET /a/%2e%2e/b', CLOSE), 400],
      [head('GET /a%00', CLOSE), 400],
      [head('GET *', CLOSE), 400],
      [head('OPTIONS *', CLOSE), 204],
      [head('GET /', 'Bad Name: 1'), 400],
      [head('POST /', 'Content-Length: -1'), 400],
      [head('POST /', 'Content-Length: 1', 'Transfer-Encoding: chunked'), 400],
      [`${head('POST /', 'Transfer-Encoding: chunked')}zz\r\n`, 400],
      [head('GET /', `A: ${'a'.repeat(20_000)}`), 431],
    ] as const) {
      t.strictSame(statuses(await exchangeRaw(port, bytes)), [status], JSON.stringify(bytes.slice(0, 60)));
    }
    t.strictSame(await statusAndText(ask(echo, { body: 'up' })), [200, 'up']);
  });
  t.end();
});
