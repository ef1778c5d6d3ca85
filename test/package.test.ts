import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { ask } from './support/http.js';
import { run, startServer } from './support/process.js';
import { ROOT, temporaryFolder, writeFiles } from './support/project.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const NPM_SETTINGS = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

/** Runs a command that must succeed, and gives what it printed. */
function must(cwd, command, ...args) {
  const { status, stdout, stderr } = run(command, args, { cwd, env: NPM_SETTINGS, timeout: 240_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

function copyFromCheckout(t, names) {
  const directory = temporaryFolder(t);
  for (const name of names.filter((name) => existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(directory, name), { recursive: true });
  }
  return directory;
}

/** Installs Feather in an empty project, then runs `init` there. */
function startProject(t, source) {
  const directory = temporaryFolder(t);
  writeFiles(directory, { 'package.json': '{ "private": true, "type": "module" }' });
  must(directory, 'npm', 'install', source);
  must(directory, 'node_modules/.bin/feather', 'init');
  return directory;
}

async function buildAndAsk(t, directory) {
  must(directory, 'npm', 'run', 'build');
  const { port } = await startServer(t, 'dist/server.mjs', { cwd: directory });
  t.strictSame((await ask(port, 'GET', '/hello/Ada')).json(), { greeting: 'Hello, Ada' });
}

t.test('the packed package starts a project that passes its tests, builds and answers', async (t) => {
  // A copy without `prepare`, which npm would run even under --ignore-scripts, while other tests read dist/.
  const copy = copyFromCheckout(t, ['README.md', ...manifest.files.filter((name) => !name.startsWith('!'))]);
  writeFiles(copy, { 'package.json': JSON.stringify({ ...manifest, scripts: {} }) });
  const [{ filename }] = JSON.parse(must(copy, 'npm', 'pack', '--json'));

  const directory = startProject(t, join(copy, filename));
  t.strictSame(readdirSync(join(directory, 'node_modules/feather-http/dist')), ['cli', 'runtime', 'schema.json']);
  must(directory, 'npm', 'install');
  t.match(must(directory, 'npm', 'test'), /pass [1-9]/);
  t.equal(must(directory, 'node_modules/.bin/tsc', '--noEmit'), '');
  await buildAndAsk(t, directory);
});

t.test('an install from a git URL builds itself and works', async (t) => {
  const repository = copyFromCheckout(t, must(ROOT, 'git', 'ls-files', '-z').split('\0').filter(Boolean));
  const settings = ['user.name=test', 'user.email=test@example.test', 'commit.gpgsign=false'];
  must(repository, 'git', 'init');
  must(repository, 'git', 'add', '.');
  must(repository, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-m', 'Copy the checkout');
  await buildAndAsk(t, startProject(t, `git+${pathToFileURL(repository)}`));
});
