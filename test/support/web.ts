import { join } from 'node:path';
import { ask } from './http.js';
import { FIXTURES, serveProject } from './project.js';

export const WEB = join(FIXTURES, 'web');

/** Runs a suite against the `web` fixture on each transport. `get` sends a target as it is, with some headers. */
export function onWebFixture(t, suite, files = join(WEB, 'public')) {
  for (const transport of ['fast', 'node']) {
    t.test(`on the ${transport} transport`, async (t) => {
      Object.assign(process.env, { TRANSPORT: transport, FILES: files });
      const served = await serveProject(t, WEB);
      const send = (method, target, headers = {}, body = undefined) =>
        ask(served.port, method, target, { headers, body });
      await suite(t, { ...served, send, get: (target, headers = {}) => send('GET', target, headers) });
    });
  }
}

/** Each row is options that must stop start-up, and the message. */
export function refusesAtStartUp(t, factory, rows) {
  t.test('bad options stop start-up', async (t) => {
    for (const [options, message] of rows) {
      t.throws(() => factory(options), { name: 'StartupError', message }, JSON.stringify(options));
    }
  });
}
