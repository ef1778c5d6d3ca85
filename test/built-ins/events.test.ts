import { EventEmitter, getEventListeners, on, once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import t from 'tap';
import { AppContext, Response, sendEvents } from '../../dist/runtime/index.js';
import { deferred } from '../runtime/support/app.js';
import { onEveryTransport } from '../runtime/support/transports.js';
import { loadFixture, TRANSPORTS } from '../support/fixture-apps.js';

const events =
  (source, options = {}) =>
  (_req, res, ctx) =>
    sendEvents(res, ctx, source, options);
const never = () => new Promise(() => {});
const turn = () => new Promise(setImmediate);

async function* each(...items) {
  yield* items;
}

/** Reads a body bit by bit. `until` gives all of it so far, once that matches or has ended. */
function follow(response) {
  const reader = response.body.getReader();
  let text = '';
  const until = async (pattern) => {
    while (!pattern.test(text)) {
      const { done, value } = await reader.read();
      if (done) break;
      text += Buffer.from(value);
    }
    return text;
  };
  return { until, leave: () => reader.cancel() };
}

onEveryTransport(t, async (t, { ask, logged }) => {
  const source = each(
    { data: 'é' },
    { event: 'price', id: 0, data: { text: 'a\nb' } },
    { data: ' x\n\nevent: forged\rid: 9\r\n' },
    { data: '' },
  );
  const response = await ask(events(source, { retry: '2s' }));
  t.match(Object.fromEntries(response.headers), {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store, no-transform',
    'x-accel-buffering': 'no',
  });
  t.strictSame((await response.text()).split('\n\n'), [
    'retry: 2000',
    'data: é',
    'event: price\nid: 0\ndata: {"text":"a\\nb"}',
    'data:  x\ndata: \ndata: event: forged\ndata: id: 9\ndata: ',
    'data: ',
    '',
  ]);

  for (const item of [{ event: 'a\ndata: b', data: 1 }, { id: 'a\rb', data: 1 }, { id: '\0', data: 1 }, 'text']) {
    await t.rejects(
      async () => (await ask(events(each(item)))).text(),
      /aborted|NGHTTP2_INTERNAL_ERROR|line break|must yield/,
    );
    t.match(logged, [{ name: 'TypeError', message: /line break|must yield/ }], 'a bad event cuts the stream');
  }

  const cleaned = deferred();
  const waiting = async function* (signal) {
    try {
      for await (const [data] of on(new EventEmitter(), 'never', { signal })) yield { data };
    } finally {
      cleaned.resolve();
    }
  };
  const client = follow(await ask(events(waiting, { heartbeat: '5ms' })));
  t.match(await client.until(/(:\n\n){4}/), /^(:\n\n){4,}$/, 'heartbeats go while the source waits');
  await client.leave();
  await cleaned.promise;
  await turn();
  t.strictSame(logged, [], 'a client that leaves stops a waiting source, and is no error');

  const idle = new PassThrough({ objectMode: true });
  const second = follow(await ask(events(idle)));
  await second.until(/:/);
  const closed = new Promise((resolve) => idle.on('close', resolve));
  await Promise.all([second.leave(), closed]);

  const unread = new PassThrough({ objectMode: true });
  await ask(events(unread), { method: 'HEAD' });
  await turn();
  t.ok(unread.destroyed, 'a source that is never read is closed too');
  let calls = 0;
  await ask(
    events(() => each(calls++)),
    { method: 'HEAD' },
  );
  t.equal(calls, 0);
  t.equal((await ask(events(each(), { heartbeat: '15' }))).status, 500);
  t.match(logged, [{ message: /heartbeat of sendEvents\(\) must be a duration/ }]);
});

function open(source, ctx = new AppContext(), options = {}) {
  const res = new Response();
  sendEvents(res, ctx, source, options);
  return res.body as Readable;
}

t.test('a client that does not read holds back the source and the heartbeats', async (t) => {
  const ctx = new AppContext();
  let made = 0;
  const endless = async function* () {
    for (;;) yield { data: made++ };
  };
  const body = open(endless, ctx, { heartbeat: '1ms' });
  const chunks = body[Symbol.asyncIterator]();
  for (let count = 0; count < 3; count++) await chunks.next();
  await new Promise((resolve) => setTimeout(resolve, 20));
  t.ok(made >= 2 && made <= 4, `${made} events were made`);
  t.match(String(body.read()), /^data: \d\n\n$/);

  let hasTurned = false;
  setImmediate(() => {
    hasTurned = true;
  });
  while (!hasTurned && made < 5000) await chunks.next();
  t.ok(hasTurned, 'a client that keeps up does not starve the others');
  await chunks.return();
  t.strictSame(getEventListeners(ctx.stopSignal, 'abort'), []);
});

t.test('a web stream is cancelled while it waits', async (t) => {
  const cancelled = deferred();
  const body = open(new ReadableStream({ start: (queue) => queue.enqueue({ data: 1 }), cancel: cancelled.resolve }));
  for await (const chunk of body) if (String(chunk).includes('data: 1')) break;
  await t.resolves(cancelled.promise);
});

t.test('shutdown ends a stream whose source ignores it, and one that begins later', async (t) => {
  const ctx = new AppContext();
  const deaf = () => ({ [Symbol.asyncIterator]: () => ({ next: never, return: never }) });
  const body = open(deaf, ctx).resume();
  await turn();
  (ctx as AppContext & { signalStop(): void }).signalStop();
  await once(body, 'end');
  t.equal(String(await open(deaf, ctx).toArray()), ':\n\n');
});

const { start, Newsroom } = await loadFixture('network', 'src/news.ts');
for (const TRANSPORT of TRANSPORTS) {
  t.test(`${TRANSPORT}: shutdown ends a stream cleanly`, async (t) => {
    const { app, url, logged } = await start(t, { TRANSPORT });
    const newsroom = app.context.getState(Newsroom);
    const client = follow(await fetch(`${url}/news`));
    await client.until(/Stay tuned/);
    newsroom.emit('story', 'one');
    await client.until(/one/);
    await app.close();
    t.equal(await client.until(/never/), ':\n\nevent: welcome\ndata: Stay tuned\n\ndata: one\n\n');
    t.strictSame([newsroom.listenerCount('story'), logged], [0, []]);
  });
}
