import t from 'tap';
import { AppContext, stateKey } from '../../dist/runtime/index.js';
import { loadProject, startProject, throwing } from './support/app.js';

const ROUTES = `
setup: prepare(root)
use: [Staged(global)]
routes:
  GET /: step(home)
  /child:
    setup: prepare(child)
    use: [Staged(local)]
    routes:
      GET /: step(inside)
`;
const Name = stateKey('Name');
const Shared = stateKey('Shared');

t.test('a context stores values by class or key', async (t) => {
  class Config {}
  const ctx = new AppContext();
  const config = new Config();
  ctx.setState(Config, config);
  ctx.setState(Name, 'old');
  ctx.setState(Name, 0);
  t.equal(ctx.getState(Config), config);
  t.strictSame([ctx.getState(Name), ctx.tryGetState(stateKey('Name'))], [0, undefined]);
  t.strictSame([ctx.removeState(Config), ctx.removeState(Config), ctx.tryGetState(Config)], [true, false, undefined]);
  t.throws(() => ctx.getState(Config), /No state is set for Config/);
  t.throws(() => ctx.jwt(), /No JWT manager/);
});

t.test('the console logger lets no text forge an entry', async (t) => {
  const printed = t.capture(console, 'error');
  new AppContext().log.warn('a\nerror: b\x1b[2J');
  t.strictSame(printed.args(), [['warn: a\n    error: b\\x1b[2J']]);
});

t.test('each setup runs once, a scope has its own context, and closers run in reverse', async (t) => {
  const closed = [];
  const atStart = {
    async root(ctx) {
      await new Promise(setImmediate);
      ctx.setState(Name, 'root');
      ctx.setState(Shared, 'shared');
      ctx.onClose(() => closed.push('root'));
    },
    child(ctx) {
      ctx.setState(Name, `child of ${ctx.getState(Name)}`);
      ctx.onClose(throwing(new Error('stuck')));
    },
    'local.setup': (ctx) => ctx.onClose(async () => closed.push(await ctx.getState(Name))),
  };
  const { app, run, trace, logged } = await startProject(t, ROUTES, { atStart });
  t.strictSame(trace, ['root', 'child', 'global.setup', 'local.setup']);
  const show = (_req, res, ctx) =>
    res.finishJson([ctx.getState(Name), ctx.getState(Shared), ctx.log === app.context.log]);
  t.has(await run('GET /child', { inside: show }), { text: '["child of root","shared",true]' });
  t.has(await run('GET /', { home: show }), { text: '["root","shared",true]' });
  await app.close();
  await app.close();
  t.strictSame([closed, logged.map(({ message }) => message)], [['child of root', 'root'], ['stuck']]);
});

t.test('a setup that fails stops the start, and what was opened is closed', async (t) => {
  const { createApp, script, trace } = await loadProject(t, ROUTES);
  script.root = (ctx) => ctx.onClose(() => trace.push('closed'));
  script.child = throwing(new Error('no database'));
  await t.rejects(createApp(), { message: 'no database' });
  t.strictSame(trace, ['root', 'child', 'closed']);
});

t.test('variables are read and converted at start-up', async (t) => {
  const options = `{ count: "\${T_COUNT}", on: "\${T_ON:-false}", mode: "\${T_MODE:-a}", tags: "\${T_TAGS:-x}", url: "//\${T_HOST}/" }`;
  const { createApp } = await loadProject(t, `routes:\n  GET /: { handler: { ./show#show: ${options} } }`, {
    'show.ts': `import type { Middleware } from 'feather-http';
      export function show(options: { count: number; on: boolean; mode: 'a' | 'b'; tags: string[]; url: string }): Middleware {
        return (_req, res) => res.finishJson(options);
      }`,
  });
  const startWith = async (variables) => {
    Object.assign(process.env, variables);
    try {
      return await (await (await createApp()).fetch(new Request('http://app.test/'))).json();
    } finally {
      for (const name of Object.keys(variables)) delete process.env[name];
    }
  };
  const needed = { T_COUNT: '5', T_HOST: 'h' };
  await t.rejects(startWith({}), { message: 'The environment variables T_COUNT, T_HOST are not set' });
  t.strictSame(await startWith({ ...needed, T_MODE: '' }), {
    count: 5,
    on: false,
    mode: 'a',
    tags: ['x'],
    url: '//h/',
  });
  t.has(await startWith({ ...needed, T_ON: 'TRUE', T_MODE: 'b', T_TAGS: 'p, q' }), {
    on: true,
    mode: 'b',
    tags: ['p', 'q'],
  });
  for (const [name, value, expected] of [
    ['T_COUNT', '0x10', 'a number'],
    ['T_COUNT', '', 'a number'],
    ['T_ON', 'maybe', 'true or false'],
    ['T_MODE', 'c', 'one of: a, b'],
  ]) {
    await t.rejects(startWith({ ...needed, [name]: value }), {
      message: `The environment variable ${name} must be ${expected}`,
    });
  }
});
