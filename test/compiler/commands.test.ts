import { copyFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ask } from '../support/http.js';
import { feather, run, startServer } from '../support/process.js';
import { generateIn, makeProject, ROOT, temporaryFolder, writeFiles } from '../support/project.js';

const EMIT = 'emit: { openapi: false, client: false, urls: false }\n';
const HELLO = `import type { Request, Response } from 'feather-http';
export const hello = (_req: Request, res: Response) => res.finishText('hello');`;
const PROJECT = { 'routes.yaml': `${EMIT}routes:\n  GET /: ./hello#hello\n`, 'hello.ts': HELLO };

t.test('--help and --version', async (t) => {
  const help = feather(ROOT, '--help');
  t.equal(help.status, 0);
  for (const command of ['init', 'generate', 'build', 'routes']) t.match(help.stdout, `\n  ${command} `);
  t.match(feather(ROOT, 'generate', '--help').stdout, /--check[\s\S]*--config/);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  t.strictSame(feather(ROOT, '--version'), { status: 0, stdout: `${version}\n`, stderr: '' });
});

t.test('wrong usage exits with 2', async (t) => {
  const directory = temporaryFolder(t);
  for (const [args, message] of [
    [[], 'Usage: feather'],
    [['genrate'], 'Did you mean generate?'],
    [['generate', '--force'], "unknown option '--force'"],
    [['generate', 'routes.yaml'], 'too many arguments'],
    [['generate', '-c'], 'argument missing'],
  ]) {
    const { status, stderr } = feather(directory, ...args);
    t.equal(status, 2, `feather ${args}`);
    t.match(stderr, message);
  }
});

t.test('the route table is routes.yaml, routes.yml or what -c names', async (t) => {
  const directory = makeProject(t, {
    'routes.yml': PROJECT['routes.yaml'],
    'hello.ts': HELLO,
    'api/other.yaml': `${EMIT}output: ../out\nroutes:\n  GET /a: ../hello#hello\n  GET /b: ../hello#hello\n`,
  });
  t.equal(feather(directory, 'generate').stdout, 'Generated 1 route in generated (5 files changed)\n');
  t.equal(
    feather(directory, 'generate', '-c', 'api/other.yaml').stdout,
    'Generated 2 routes in out (5 files changed)\n',
  );
  t.equal(feather(directory, '--config', 'api/other.yaml', 'generate').stdout, 'out is up to date (2 routes)\n');
});

t.test('generate --check names each changed, missing and stale file, and writes nothing', async (t) => {
  const directory = generateIn(makeProject(t, PROJECT));
  const path = (name) => join(directory, 'generated', name);
  t.equal(feather(directory, 'generate', '--check').status, 0);

  copyFileSync(path('server.ts'), path('urls.ts'));
  copyFileSync(path('server.ts'), path('app.ts'));
  rmSync(path('chains.ts'));
  const { status, stderr } = feather(directory, 'generate', '--check');
  t.equal(status, 1);
  t.strictSame(stderr.split('\n'), [
    'changed: generated/app.ts',
    'missing: generated/chains.ts',
    'stale: generated/urls.ts',
    'The generated code is out of date. Run "feather generate".',
    '',
  ]);
  t.strictSame([existsSync(path('chains.ts')), existsSync(path('urls.ts'))], [false, true]);
});

t.test('build makes one file that runs with Node alone', async (t) => {
  const directory = makeProject(t, {
    'routes.yaml': `${EMIT}jwt: { secret: '\${SECRET}' }\nroutes:\n  GET /: greeter#greet\n  GET /own: { use: jwt, handler: greeter#greet }\n`,
    'node_modules/greeter/package.json': '{ "name": "greeter" }',
    'node_modules/greeter/index.js': `const { basename } = require('node:path');
      exports.greet = (req, res) => res.finishText('from a package in ' + basename(__filename));`,
  });
  t.strictSame(feather(directory, 'build'), { status: 0, stdout: 'Built dist/server.mjs (2 routes)\n', stderr: '' });
  const elsewhere = temporaryFolder(t);
  copyFileSync(join(directory, 'dist/server.mjs'), join(elsewhere, 'server.mjs'));
  const env = { SECRET: 'x'.repeat(32) };
  const { port } = await startServer(t, 'server.mjs', { cwd: elsewhere, env });
  t.equal((await ask(port, 'GET', '/')).text, 'from a package in server.mjs');
  t.equal((await ask(port, 'GET', '/own')).status, 401);

  const unset = run(process.execPath, ['server.mjs'], { cwd: elsewhere, env: { SECRET: undefined, PORT: '0' } });
  t.equal(unset.status, 1);
  t.match(unset.stderr, 'The environment variable SECRET is not set');

  t.equal(feather(directory, 'build', '--external', 'greeter').status, 0);
  const external = await startServer(t, 'dist/server.mjs', { cwd: directory, env });
  t.equal((await ask(external.port, 'GET', '/')).text, 'from a package in index.js', '--external leaves it out');
});

t.test('a server holds nothing of the compiler', async (t) => {
  const directory = makeProject(t, PROJECT);
  t.equal(feather(directory, 'build').status, 0);
  const { sources } = JSON.parse(readFileSync(join(directory, 'dist/server.mjs.map'), 'utf8'));
  t.ok(sources.some((source) => source.endsWith('runtime/core/request.js')));
  const unwanted = /dist\/cli\/|node_modules\/(@?ts-morph|handlebars|commander|yaml|jsonwebtoken)\//;
  t.strictSame(
    sources.filter((source) => unwanted.test(source)),
    [],
  );
});

t.test('the core loads no third-party module', async (t) => {
  const directory = makeProject(t, {
    'hooks.mjs': `export async function resolve(specifier, context, nextResolve) {
      const resolved = await nextResolve(specifier, context);
      if (/^node:|\\/dist\\/runtime\\//.test(resolved.url)) return resolved;
      throw new Error('Loaded ' + specifier);
    }`,
    'load.mjs': `import { register } from 'node:module';
      register('./hooks.mjs', import.meta.url);
      await import(process.argv[2]);`,
  });
  const load = (entry) => run(process.execPath, ['load.mjs', entry], { cwd: directory });
  for (const entry of ['feather-http', 'feather-http/compiled']) {
    t.strictSame(load(entry), { status: 0, stdout: '', stderr: '' }, entry);
  }
  t.match(load('feather-http/jwt').stderr, 'Loaded jsonwebtoken', 'the check can tell');
});

t.test('routes lists the table and writes nothing', async (t) => {
  const directory = makeProject(t, PROJECT);
  t.match(feather(directory, 'routes').stdout, /GET +\/ +.*hello#hello/);
  t.match(feather(directory, 'routes', '--json').stdout, /"path": "\/"/);
  t.notOk(existsSync(join(directory, 'generated')));
});

t.test('init overwrites nothing', async (t) => {
  const directory = temporaryFolder(t);
  const own = { 'src/hello.ts': '// Mine.\n', 'tsconfig.json': '{}\n', 'test/api.test.ts': '// Mine too.\n' };
  writeFiles(directory, own);
  t.equal(feather(directory, 'init').status, 0);
  for (const [name, text] of Object.entries(own)) t.equal(readFileSync(join(directory, name), 'utf8'), text, name);
  t.equal(feather(directory, 'generate', '--check').status, 0);
});
