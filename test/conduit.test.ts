import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { NEEDS_POSTGRES, startPostgres } from './support/postgres.js';
import { run, startServer } from './support/process.js';
import { FIXTURES, ROOT, readOutput } from './support/project.js';

const CONDUIT = join(FIXTURES, 'conduit');
const DESCRIPTION = join(ROOT, '../shared/data/realworld-openapi.yml');

function npm(t, args, env = {}) {
  const { status, stdout, stderr } = run('npm', args, {
    cwd: CONDUIT,
    env: { DATABASE_URL: '', ...env },
    timeout: 240_000,
  });
  t.equal(status, 0, `npm ${args.join(' ')}`, { output: stdout + stderr });
  return stdout;
}

t.test('it installs, and its own tests pass on PGlite', async (t) => {
  npm(t, ['ci', '--ignore-scripts', '--prefer-offline']);
  t.match(npm(t, ['test']), /\bpass 7\b/);
});

t.test('on PostgreSQL they pass too, and two bundles share what was written', NEEDS_POSTGRES, async (t) => {
  const env = { DATABASE_URL: await startPostgres(t), JWT_SECRET: 's'.repeat(32) };
  npm(t, ['run', 'build']);
  // Together, so that both migrate an empty database at once.
  const [one, two] = await Promise.all([1, 2].map(() => startServer(t, 'dist/server.mjs', { cwd: CONDUIT, env })));
  const post = (url, user) =>
    fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ user }) });
  const user = { username: 'ada', email: 'ada@example.com', password: 'secret' };
  t.equal((await post(`${one.url}/api/users`, user)).status, 201);
  t.equal((await post(`${two.url}/api/users/login`, user)).status, 200);
  t.match(npm(t, ['exec', '--', 'tsx', '--test', 'test/api.test.ts'], env), /\bpass 7\b/);
});

t.test("its description gives errors the app's own format", async (t) => {
  const { responses } = JSON.parse(readOutput(CONDUIT, 'openapi.json')).paths['/api/users'].post;
  t.strictSame(Object.keys(responses), ['201', '422', 'default']);
  t.strictSame(responses[422].content, { 'application/json': { schema: { $ref: '#/components/schemas/Failure' } } });
});

const skip = !existsSync(DESCRIPTION) && "RealWorld's description is not here";
t.test('it has each operation of RealWorld, with its status and its need of a token', { skip }, async (t) => {
  const operationsOf = ({ paths }, prefix) =>
    Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, { responses, security = [] }]) => {
        const needsToken = security.length > 0 && security.every((way) => Object.keys(way).length > 0);
        return `${method} ${prefix}${path} ${Object.keys(responses)[0]} ${needsToken}`;
      }),
    );
  const ours = operationsOf(JSON.parse(readOutput(CONDUIT, 'openapi.json')), '');
  t.strictSame(ours.sort(), operationsOf(parse(readFileSync(DESCRIPTION, 'utf8')), '/api').sort());
});
