import { startApp } from '../../../dist/runtime/compiled/index.js';
import type { Request } from '../../../dist/runtime/index.js';
import { generateIn, importFrom, makeProject } from '../../support/project.js';

export const TRANSPORTS = ['fast', 'node'];
export const MIB = 2 ** 20;
/** Long enough that a loaded machine does not reach it by accident. */
export const SHORT = '1500ms';

const FILES = {
  'routes.yaml': 'routes:\n  ANY /*rest: ./handler#handle\n',
  'handler.ts': `
import { type AppContext, type Outcome, type Request, type Response, stateKey } from 'feather-http';

export const Handler = stateKey<(req: Request, res: Response, ctx: AppContext) => Outcome>('Handler');
export async function handle(req: Request, res: Response, ctx: AppContext): Promise<Outcome> {
  return ctx.getState(Handler)(req, res, ctx);
}
`,
};

export const echo = async (req, res) => res.finishText(`${req.path}:${await req.text()}`);

/** Compiles one project, from which any number of apps start, each with its own `server:` and handler. */
export async function compileApp(t) {
  const directory = generateIn(makeProject(t, FILES));
  const generated = ['chains', 'dispatch', 'wiring'].map((name) => `generated/${name}.ts`);
  const { topLevel, dispatch, wire, Handler } = await importFrom(directory, 'handler.ts', ...generated);

  const create = async (t, options, handler: (req, res, ctx) => unknown = echo) => {
    const app = await startApp({ ...topLevel, slashes: 'ignore', methods: [], dispatch }, wire, options);
    const logged = [];
    const note = (fields, message = fields) => logged.push(message);
    app.context.log = { debug() {}, info() {}, warn: note, error: note };
    app.context.setState(Handler, handler);
    t.teardown(() => app.close());
    return { app, logged };
  };
  const serve = async (t, options, handler = undefined) => {
    const created = await create(t, options, handler);
    const [{ port, url }] = await created.app.listen({ host: '127.0.0.1', port: 0 });
    return { ...created, port, url };
  };
  return { create, serve };
}

/** Adds a test for each transport. They mostly wait, so they all run at once. */
export function onBoth(t, name, body) {
  t.jobs = 8;
  for (const transport of TRANSPORTS) t.test(`${name} (${transport})`, { timeout: 120_000 }, (t) => body(t, transport));
}

/** A handler that waits. `entered` resolves to its request, and `release()` lets it answer. */
export function heldHandler(answer: (req, res) => unknown = echo) {
  let enter: (req) => void;
  let release: (value?: unknown) => void;
  const entered = new Promise<Request>((resolve) => {
    enter = resolve;
  });
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const handler = async (req, res) => {
    if (req.path === '/held') {
      enter(req);
      await released;
    }
    return answer(req, res);
  };
  return { handler, entered, release };
}
