// The app in fixtures/stateful, which the tests of session, rateLimit, jwt and docs share.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { FIXTURES, importFrom } from './project.js';

export const STATEFUL = join(FIXTURES, 'stateful');
export const TRANSPORTS = ['fast', 'node'];
export const SECRET = 'the current secret, of 32 bytes or more';
export const OLD_SECRET = 'the previous secret, of 32 bytes or more';

const { createApp } = await importFrom(STATEFUL, 'generated/app.ts');

/** The URL of a Redis that hangs up on everyone, for tests that need none. */
async function absentRedis(t) {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close());
  return `redis://127.0.0.1:${(server.address() as { port: number }).port}`;
}

/** Serves the app in this process. Its warnings and errors are gathered in `logged`. */
export async function serveStateful(t, env: Record<string, string> = {}) {
  const REDIS_URL = env.REDIS_URL ?? (await absentRedis(t));
  Object.assign(process.env, { TRANSPORT: 'fast', SECRET, OLD_SECRET, REDIS_URL, ...env });
  // Until the app exists, it logs to the console.
  const { error } = console;
  console.error = () => {};
  const app = await createApp().finally(() => Object.assign(console, { error }));
  const logged = [];
  const keep = (fields, message) => logged.push({ ...fields, message });
  app.context.log = { debug() {}, info() {}, warn: keep, error: keep };
  t.teardown(() => app.close());
  const [{ port }] = await app.listen({ host: '127.0.0.1', port: 0 });
  return { app, port, logged };
}

/** Stops a clock until the test ends, and gives a function that moves it on by some minutes. */
export function holdClock(t, clock: { now(): number } = Date, from = clock.now()) {
  const { now } = clock;
  let time = from;
  clock.now = () => time;
  t.teardown(() => Object.assign(clock, { now }));
  return (minutes) => {
    time += minutes * 60_000;
  };
}

/** The `name=value` of the cookie that a response sets. */
export function cookieOf({ headers }) {
  return headers['set-cookie']?.[0].split(';')[0];
}
