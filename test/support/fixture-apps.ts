import { join } from 'node:path';
import { FIXTURES, importFrom } from './project.js';

export const TRANSPORTS = ['fast', 'node'];

/**
 * Loads a fixture's committed output, once. `start` makes an app of it under some environment variables and listens on
 * a free loopback port; `logged` gathers its warnings and errors. The exports of `files` come with it.
 */
export async function loadFixture(name, ...files) {
  const module = await importFrom(join(FIXTURES, name), 'generated/app.ts', ...files);
  const start = async (t, env = {}) => {
    const outer = process.env;
    process.env = { ...outer, ...env };
    const app = await module.createApp().finally(() => {
      process.env = outer;
    });
    const logged = [];
    const note = (fields) => logged.push(fields.err);
    app.context.log = { debug() {}, info() {}, warn: note, error: note };
    t.teardown(() => app.close());
    const [{ url, port }] = await app.listen({ host: '127.0.0.1', port: 0 });
    return { app, url, port, logged };
  };
  return { ...module, start };
}
