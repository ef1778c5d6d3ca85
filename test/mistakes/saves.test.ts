import { join } from 'node:path';
import t from 'tap';
import { WarmCompiler } from '../../dist/cli/dev/warm-compiler.js';
import { Diagnostics, lineAndColumn } from '../../dist/cli/diagnostics/diagnostics.js';
import { startDev } from '../dev/support.js';
import { makeProject, readOutput, writeFiles } from '../support/project.js';

const IMPORTS = `import { end, type Middleware, next, type Outcome, type Request, type Response } from 'feather-http';\n`;
const helper = (body) => `${IMPORTS}export function check(res: Response): Outcome { ${body} }`;
const factory = (made) => `${IMPORTS}export default function (): Middleware { return ${made}; }`;
const WRONG = 'res.setStatus(401); return next();';
const RIGHT = 'res.setStatus(401); return end();';

const FILES = {
  'routes.yaml': 'routes:\n  GET /: { use: ./guard, handler: health }\n  GET /b: { use: ./other, handler: health }\n',
  'guard.ts': `${IMPORTS}import { check } from './helper.js';
    export default (_req: Request, res: Response): Outcome => check(res);`,
  'helper.ts': helper(RIGHT),
  'other.ts': factory('() => next()'),
};

t.test('a save that changes only a body is checked for mistakes', async (t) => {
  const directory = makeProject(t, FILES);
  const compiler = new WarmCompiler(join(directory, 'routes.yaml'));
  let { model } = compiler.generate([], new Diagnostics());
  const save = (name, text) => {
    writeFiles(directory, { [name]: text });
    const diagnostics = new Diagnostics();
    const before = model;
    ({ model } = compiler.generate([join(directory, name)], diagnostics));
    const warnings = diagnostics.all.map(({ code, at }) => `${code}:${lineAndColumn(at).line}`);
    return [model === before ? 'kept' : 'compiled', ...warnings];
  };
  t.strictSame(save('helper.ts', helper(`console.log(); ${RIGHT}`)), ['kept'], 'right code compiles nothing');
  t.strictSame(save('helper.ts', helper(WRONG)), ['compiled', 'FE307:2'], 'a mistake is reported');
  t.strictSame(save('other.ts', factory('() => end()')), ['kept', 'FE307:2'], 'it stands when another file is saved');
  t.strictSame(save('helper.ts', helper(`\n${WRONG}`)), ['kept', 'FE307:3'], 'it moves with its line');
  t.strictSame(
    save('helper.ts', helper(`\n// feather-accept FE307: a test\n${WRONG}`)),
    ['compiled'],
    'it is accepted',
  );
  t.strictSame(save('helper.ts', helper(WRONG)), ['compiled', 'FE307:2']);
  t.strictSame(save('helper.ts', helper(RIGHT)), ['compiled'], 'it goes when it is mended');

  t.notMatch(readOutput(directory, 'chains.ts'), /await app\.\w*other/i);
  t.strictSame(save('other.ts', factory('async () => next()')), ['compiled', 'FE211:2']);
  t.match(readOutput(directory, 'chains.ts'), /await app\.\w*other/i, 'a function that has become async is awaited');
});

t.test('a save that changes only a body is held against the steps that it does not touch', async (t) => {
  const step = (body) => `${IMPORTS}import { now } from './now.js';
    export default function (req: Request, res: Response): Outcome { ${body}; return next(); }`;
  const directory = makeProject(t, {
    'routes.yaml': `routes:
      /a: { use: ./first, routes: { GET /:id: ./second } }
      GET /a/b/c: health
      GET /team/:team: ./third\n`,
    'now.ts': `${IMPORTS}export const now = { user: '', team(req: Request): unknown { return req.param('team'); } };`,
    'first.ts': step(''),
    'second.ts': step('res.sendText(now.user); now.team(req)'),
    'third.ts': step('now.team(req)'),
  });
  const compiler = new WarmCompiler(join(directory, 'routes.yaml'));
  let { model } = compiler.generate([], new Diagnostics());
  const save = (name, body) => {
    writeFiles(directory, { [name]: step(body) });
    const diagnostics = new Diagnostics();
    const before = model;
    ({ model } = compiler.generate([join(directory, name)], diagnostics));
    return [model === before ? 'kept' : 'compiled', ...diagnostics.all.map(({ code }) => code)];
  };
  t.strictSame(save('second.ts', 'now.team(req); res.sendText(now.user)'), ['kept'], 'another route has the name');
  t.strictSame(save('third.ts', ''), ['compiled', 'FE213'], 'that route no longer reaches it');
  t.strictSame(save('first.ts', 'console.log()'), ['kept', 'FE213']);
  t.strictSame(save('third.ts', 'now.team(req)'), ['compiled']);
  t.strictSame(save('first.ts', 'now.user = req.uri'), ['compiled', 'FE316']);
  t.strictSame(save('second.ts', ''), ['compiled'], 'nothing reads it now');
  t.strictSame(save('first.ts', `if (!req.cookie('a')) return res.setStatus(401).end()`), ['compiled', 'FE120']);
  t.strictSame(save('third.ts', ''), ['kept', 'FE120']);
  t.strictSame(save('first.ts', ''), ['compiled']);
});

t.test('under strict, feather dev keeps the last good server', async (t) => {
  const dev = await startDev(t, { ...FILES, 'routes.yaml': `strict: true\n${FILES['routes.yaml']}` });
  dev.save('helper.ts', helper(WRONG));
  await dev.waitFor(/error FE307.*The last good server is still running/s);
  t.equal(await dev.get(), '');
  await dev.rebuild('helper.ts', helper('return res.setStatus(401).finishText("mended");'));
  t.equal(await dev.get(), 'mended');
});

t.test('a save that changes only a body is checked for what it sends', async (t) => {
  const sender = (body) => `${IMPORTS}const row = { id: 1, hash: 'h' }, more = { total: 1 };
    export default (_req: Request, res: Response<{ id: number; data?: unknown }>): Outcome => { return ${body}; };`;
  const directory = makeProject(t, { 'routes.yaml': 'routes:\n  GET /: ./h\n', 'h.ts': sender('res.end()') });
  const compiler = new WarmCompiler(join(directory, 'routes.yaml'));
  compiler.generate([], new Diagnostics());
  const save = (body) => {
    writeFiles(directory, { 'h.ts': sender(body) });
    const diagnostics = new Diagnostics();
    compiler.generate([join(directory, 'h.ts')], diagnostics);
    return diagnostics.all.map(({ code }) => code);
  };
  t.strictSame(save('res.finishText(JSON.stringify(row))'), ['FE318']);
  t.strictSame(save('res.finishJson({ id: 1, ...more })'), ['FE319']);
  t.strictSame(save('res.finishJson({ id: 1, data: new Map() })'), ['FE311']);
  t.strictSame(save('res.finishJson(row)'), []);
});
