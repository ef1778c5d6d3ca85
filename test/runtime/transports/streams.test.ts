import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import t from 'tap';
import { HttpError } from '../../../dist/runtime/index.js';
import { deferred, inChunks, statusAndText } from '../support/app.js';
import { onEveryTransport } from '../support/transports.js';

const closed = (stream) => stream.closed || new Promise((resolve) => stream.once('close', resolve));
const CUT_OFF =
  /aborted|socket hang up|ECONNRESET|NGHTTP2_INTERNAL_ERROR|source failed|Content-Length|strings or bytes/;

onEveryTransport(t, (t, { ask, logged }) => {
  const sending = (source) => (_req, res) => res.sendStream(source, 'text/csv');

  t.test('Node streams, web streams and generators are all sent', async (t) => {
    for (const source of [Readable.from(['a', '', 'é']), new Blob(['aé']).stream(), inChunks('a', 'é')]) {
      const answer = await ask(sending(source));
      t.strictSame([answer.headers.get('content-type'), await answer.text()], ['text/csv', 'aé']);
    }
    t.strictSame(await statusAndText(ask((req, res) => res.sendStream(req.stream()), { body: inChunks('a', 'b') })), [
      200,
      'ab',
    ]);
  });

  t.test('the head goes before the first chunk exists', async (t) => {
    const source = new PassThrough();
    const answer = await ask(sending(source));
    source.end('late');
    t.equal(await answer.text(), 'late');
  });

  t.test('a client that does not read holds the source back', async (t) => {
    const chunk = Buffer.alloc(2 ** 20);
    let made = 0;
    async function* plenty() {
      for (; made < 128; made++) yield chunk;
    }
    const answer = await ask(sending(plenty()));
    for (let turns = 0; turns < 300; turns++) await turn();
    t.ok(made < 64, `${made} MiB made`);
    let received = 0;
    for await (const part of answer.body) received += part.length;
    t.equal(received, 128 * chunk.length);
  });

  t.test('a failure midway is logged, and cannot pass for a whole body', async (t) => {
    const source = new PassThrough();
    const reader = (await ask(sending(source))).body.getReader();
    source.write('a');
    await reader.read();
    source.destroy(new Error('source failed'));
    await t.rejects(reader.read(), { message: CUT_OFF });
    t.strictSame(
      logged.map(({ message }) => message),
      ['source failed'],
    );
  });

  t.test('so is a wrong length, or a chunk that is not bytes', async (t) => {
    for (const [chunks, length, message] of [
      [['ab'], 5, /Content-Length/],
      [['abc'], 2, /Content-Length/],
      [[{}], 1, /strings or bytes/],
    ] as const) {
      const handler = (_req, res) => res.addHeader('content-length', length).sendStream(Readable.from(chunks));
      await t.rejects(statusAndText(ask(handler)), { message: CUT_OFF });
      t.match(logged[0].message, message);
    }
  });

  t.test('a stream that is never sent is closed', async (t) => {
    for (const [then, method, status] of [
      [(res) => res, 'HEAD', 200],
      [(res) => res.setStatus(304), 'GET', 304],
      [(res) => res.sendText('instead'), 'GET', 200],
      [(res) => res.sendStream(inChunks('instead')), 'GET', 200],
      [() => Promise.reject(new HttpError(403)), 'GET', 403],
    ] as const) {
      const source = new PassThrough();
      const [got] = await statusAndText(ask((_req, res) => then(res.sendStream(source)), { method }));
      await closed(source);
      t.equal(got, status);
    }
  });

  for (const how of ['aborts', 'cancels the body']) {
    t.test(`when the client ${how}, the source is closed and the signal aborts`, { timeout: 20_000 }, async (t) => {
      const source = new PassThrough();
      const client = new AbortController();
      let signal: AbortSignal;
      const handler = (req, res) => {
        signal = req.signal;
        return res.sendStream(source);
      };
      const reader = (await ask(handler, { signal: client.signal })).body.getReader();
      source.write('a');
      await reader.read();
      if (how === 'aborts') client.abort();
      else await reader.cancel();
      await closed(source);
      t.strictSame([signal.aborted, logged], [true, []]);
    });
  }

  t.test('a client that leaves before the answer aborts the signal', { timeout: 20_000 }, async (t) => {
    const client = new AbortController();
    const source = new PassThrough();
    const handler = async (req, res) => {
      const aborted = once(req.signal, 'abort');
      client.abort();
      await aborted;
      return res.sendStream(source);
    };
    await t.rejects(ask(handler, { signal: client.signal }), { name: 'AbortError' });
    await closed(source);
    t.strictSame(logged, []);
  });

  t.test('a finished request does not abort the signal', async (t) => {
    const seen = deferred();
    await statusAndText(ask((req) => seen.resolve(req.signal)));
    await turn();
    t.equal(((await seen.promise) as AbortSignal).aborted, false);
  });
  t.end();
});
