import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { Agent } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { ask } from '../support/http.js';

const CLIENTS = 16;
const PAUSE_MS = 10;
const PROBE_MS = 50;
const MAX_MS = 120_000;

/** Clients that write and read in turn through nginx and never retry, and the poll of readiness that nginx needs. */
export function startLoad(t, { port, probePort }, cookie) {
  const agent = new Agent({ keepAlive: true });
  const headers = { cookie, 'content-type': 'application/json' };
  const answers = new EventEmitter();
  const stopper = new AbortController();
  const { signal } = stopper;
  const limit = setTimeout(() => stopper.abort(), MAX_MS);
  const tally = { requests: 0, acknowledged: [], failures: [] };

  async function send(method, expected, text = undefined) {
    tally.requests++;
    const body = text && JSON.stringify({ text });
    const response = await ask(port, method, '/api/notes', { agent, headers, body }).catch((error) => error);
    if (response.status !== expected) tally.failures.push({ method, outcome: response.status ?? response.code, text });
    else if (text !== undefined) {
      tally.acknowledged.push(text);
      answers.emit(response.headers['x-replica']);
    }
  }
  async function repeat(pause, work) {
    while (!signal.aborted) {
      await work();
      await delay(pause);
    }
  }
  const client = async () => {
    await send('POST', 201, randomUUID());
    await send('GET', 200);
  };
  const running = Promise.all([
    repeat(PROBE_MS, () => ask(probePort, 'GET', '/ready')),
    ...Array.from({ length: CLIENTS }, () => repeat(PAUSE_MS, client)),
  ]);
  async function stop() {
    clearTimeout(limit);
    stopper.abort();
    await running;
    agent.destroy();
    return tally;
  }
  t.teardown(stop);
  return {
    stop,
    /** Waits until a replica has acknowledged this many more writes. */
    async writesBy({ name }, count) {
      for (let seen = 0; seen < count; seen++) await once(answers, name, { signal });
    },
  };
}
