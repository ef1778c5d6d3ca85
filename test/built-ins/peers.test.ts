import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import t from 'tap';
import { ask } from '../support/http.js';
import { run, startServer } from '../support/process.js';
import { linkPackage, ROOT, temporaryFolder, writeFiles } from '../support/project.js';
import { needsRedis, startRedis } from '../support/redis.js';
import { cookieOf, OLD_SECRET, SECRET, STATEFUL } from '../support/stateful.js';

// A Feather that lies outside the project and has none of its optional packages, as after `npm link`.
const feather = temporaryFolder(t);
for (const name of ['package.json', 'dist', 'templates'])
  cpSync(join(ROOT, name), join(feather, name), { recursive: true });
const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
for (const name of Object.keys(dependencies)) linkPackage(feather, name);

function projectWith(t, packages) {
  const directory = temporaryFolder(t);
  for (const name of ['@types/node', ...packages]) linkPackage(directory, name);
  symlinkSync(feather, join(directory, 'node_modules/feather-http'), 'junction');
  cpSync(STATEFUL, directory, { recursive: true });
  writeFiles(directory, { 'package.json': '{ "type": "module" }' });
  return directory;
}

/** Builds, and gives a folder that holds the bundle alone. */
function buildAndMove(t, directory) {
  const { status, stderr } = run(process.execPath, [join(feather, 'dist/cli/main.js'), 'build'], { cwd: directory });
  t.strictSame({ status, stderr }, { status: 0, stderr: '' });
  const elsewhere = temporaryFolder(t);
  cpSync(join(directory, 'dist/server.mjs'), join(elsewhere, 'server.mjs'));
  return elsewhere;
}

t.test('packages that are named come from the project, bundled or not', needsRedis(), async (t) => {
  const directory = projectWith(t, ['ioredis', 'swagger-ui-dist']);
  const bundled = buildAndMove(t, directory);
  const entryPoints = [join(directory, 'generated/server.ts')];
  const outfile = join(directory, 'server.mjs');
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm' });
  const env = { SECRET, OLD_SECRET, REDIS_URL: (await startRedis(t)).url };
  const script = readFileSync(join(ROOT, 'node_modules/swagger-ui-dist/swagger-ui-bundle.js'));

  for (const folder of [bundled, directory]) {
    const { port, child, exited } = await startServer(t, join(folder, 'server.mjs'), { cwd: bundled, env });
    const cookie = cookieOf(await ask(port, 'POST', '/redis/login', { body: 'Ada' }));
    t.equal((await ask(port, 'GET', '/redis/me', { headers: { cookie } })).json().name, 'Ada');
    t.equal((await ask(port, 'GET', '/limited/redis')).status, 200);
    t.ok((await ask(port, 'GET', '/docs?file=swagger-ui-bundle.js')).bytes.equals(script));
    t.equal((await ask(port, 'GET', '/docs?file=openapi.json')).json().openapi, '3.1.0');
    child.kill('SIGTERM');
    t.strictSame(await exited, { status: 0, signal: null });
  }
});

t.test('a project that names neither package builds and runs without them', async (t) => {
  const directory = projectWith(t, []);
  writeFiles(directory, {
    'routes.yaml': `
use:
  - rateLimit: { limit: 1, window: 1h }
  - session: { secret: "${SECRET}" }
routes:
  POST /login: ./src/account#login`,
  });
  const { port } = await startServer(t, 'server.mjs', { cwd: buildAndMove(t, directory) });
  t.match(cookieOf(await ask(port, 'POST', '/login')), /^session=1\./);
  t.equal((await ask(port, 'POST', '/login')).status, 429);
});
