import { once } from 'node:events';
import t from 'tap';
import { health } from '../../dist/runtime/middleware/health/index.js';
import { loadFixture, TRANSPORTS } from '../support/fixture-apps.js';
import { ask } from '../support/http.js';

const { start, Newsroom } = await loadFixture('network', 'src/news.ts');

async function probe(port, path) {
  const { status, headers, text } = await ask(port, 'GET', path);
  return `${status} ${text} ${headers['cache-control']}`;
}
const OK = '200 {"status":"ok"} no-store';
const UNAVAILABLE = '503 {"status":"unavailable"} no-store';
const STOPPING = '503 {"status":"stopping"} no-store';

for (const TRANSPORT of TRANSPORTS) {
  t.test(`${TRANSPORT}: readiness follows its check`, async (t) => {
    const { app, port, logged } = await start(t, { TRANSPORT });
    const newsroom = app.context.getState(Newsroom);
    t.equal(await probe(port, '/ready'), OK);
    newsroom.ping = async () => false;
    t.equal(await probe(port, '/ready'), UNAVAILABLE);
    t.equal(await probe(port, '/live'), OK);
    newsroom.ping = () => {
      throw new Error('secret');
    };
    t.equal(await probe(port, '/ready'), UNAVAILABLE);

    const signals = [];
    newsroom.ping = (signal) => new Promise(() => signals.push(signal));
    const answers = await Promise.all([1, 2, 3].map(() => app.fetch(new Request('http://a.test/ready'))));
    t.strictSame(
      answers.map(({ status }) => status),
      [503, 503, 503],
    );
    t.strictSame(
      signals.map(({ aborted }) => aborted),
      [true],
      'overlapping probes share a run, which is told when its time is up',
    );
    t.match(logged, [{ message: 'secret' }, { message: /longer than 200ms/ }]);
    newsroom.ping = async () => true;
    t.equal(await probe(port, '/ready'), OK);
  });

  t.test(`${TRANSPORT}: readiness turns as shutdown begins, while requests are still served`, async (t) => {
    const { app, port } = await start(t, { TRANSPORT, DRAIN: '7777ms' });
    // The test decides when the drain is over.
    const { setTimeout } = globalThis;
    const waits = [];
    t.capture(globalThis, 'setTimeout', (run, time, ...rest) =>
      time === 7777 ? waits.push(run) : setTimeout(run, time, ...rest),
    );
    let closing: Promise<void>;
    app.context.getState(Newsroom).ping = async () => {
      closing = app.close();
      return true;
    };
    t.equal(await probe(port, '/ready'), STOPPING, 'even for a check that was under way');
    t.equal(await probe(port, '/ready/shallow'), STOPPING);
    t.equal(await probe(port, '/live'), OK);
    t.equal((await ask(port, 'GET', '/page')).status, 200);
    t.equal(waits.length, 1, 'the probes share the longest wait');
    const stopped = once(app.context.stopSignal, 'abort');
    waits[0]();
    await Promise.all([stopped, closing]);
    await t.rejects(probe(port, '/live'), { code: 'ECONNREFUSED' });
  });
}

t.test('options that cannot be honoured stop start-up', async (t) => {
  await t.rejects(start(t, { DRAIN: '10s' }), /shorter than server.shutdownTimeout/);
  await t.rejects(start(t, { DRAIN: '5' }), /health.drain must be a duration/);
  t.throws(() => health({ probe: 'readiness', timeout: '0s' }), /from 1ms to 1m/);
  t.throws(() => health({ probe: 'liveness', check: () => true }), /only with "probe: readiness"/);
});
