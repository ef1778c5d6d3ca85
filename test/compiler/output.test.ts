import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse, stringify } from 'yaml';
import { CLI, feather, run } from '../support/process.js';
import { FIXTURES, faultsOf, generateIn, makeProject, readOutput, writeFiles } from '../support/project.js';

function copyOf(t, fixture) {
  const directory = makeProject(t, {});
  cpSync(join(FIXTURES, fixture), directory, { recursive: true });
  return directory;
}

function outputOf(directory) {
  return Object.fromEntries(
    readdirSync(join(directory, 'generated')).map((name) => [name, readOutput(directory, name)]),
  );
}

function addRoute(directory, key) {
  const path = join(directory, 'routes.yaml');
  writeFileSync(path, `${readFileSync(path, 'utf8')}  ${key}: *show\n`);
}

t.test('a CRLF checkout is up to date', async (t) => {
  const directory = copyOf(t, 'hostile-text');
  for (const name of readdirSync(directory, { recursive: true, encoding: 'utf8' })) {
    const path = join(directory, name);
    if (/^(generated\/|src\/|routes)/.test(name))
      writeFileSync(path, readFileSync(path, 'utf8').replaceAll('\n', '\r\n'));
  }
  t.match(feather(directory, 'generate', '--check'), { status: 0, stdout: 'is up to date' });
});

t.test('the bytes are the same from another folder and locale', async (t) => {
  for (const fixture of ['modules', 'hostile-text']) {
    const directory = copyOf(t, fixture);
    rmSync(join(directory, 'generated'), { recursive: true });
    const options = { cwd: join(directory, 'src'), env: { LC_ALL: 'tr_TR.UTF-8', TZ: 'Asia/Tokyo' } };
    t.equal(run(process.execPath, [CLI, 'generate', '-c', '../routes.yaml'], options).status, 0);
    t.strictSame(outputOf(directory), outputOf(join(FIXTURES, fixture)), fixture);
  }
});

t.test('the bytes are the same with every mapping in reverse', async (t) => {
  const reversed = (value) => {
    if (Array.isArray(value)) return value.map(reversed);
    if (typeof value !== 'object' || value === null) return value;
    return new Map(
      Object.entries(value)
        .map(([key, entry]) => [key, reversed(entry)] as const)
        .reverse(),
    );
  };
  for (const fixture of ['paths', 'scopes', 'when', 'modules', 'hostile-text']) {
    const directory = copyOf(t, fixture);
    const table = parse(readFileSync(join(directory, 'routes.yaml'), 'utf8'));
    writeFiles(directory, { 'routes.yaml': stringify(reversed(table)) });
    t.strictSame(outputOf(generateIn(directory)), outputOf(join(FIXTURES, fixture)), fixture);
  }
});

t.test('one new route makes a small diff, and other files are not rewritten', async (t) => {
  for (const [fixture, key] of [
    ['paths', 'GET /u/:id/likes'],
    ['wide', 'GET /:path/dz'],
  ]) {
    const directory = copyOf(t, fixture);
    const identities = () =>
      ['app.ts', 'server.ts', 'wiring.ts'].map((name) => statSync(join(directory, 'generated', name)).ino);
    const before = identities();
    addRoute(directory, key);
    generateIn(directory);
    const folders = [join(FIXTURES, fixture, 'generated'), join(directory, 'generated')];
    const changed = run('git', ['diff', '--no-index', '--unified=0', ...folders]).stdout.match(
      /^[+-](?![+-])/gm,
    ).length;
    t.ok(changed <= 20, `${key} changes ${changed} lines`);
    t.strictSame(identities(), before);
  }
});

t.test("stale output is removed, and the user's files beside it are kept", async (t) => {
  const directory = copyOf(t, 'paths');
  const own = {
    'client.ts': '// Written by hand.\n',
    'notes.md': 'Notes\n',
    'copy.ts': readOutput(directory, 'app.ts'),
  };
  writeFiles(join(directory, 'generated'), { ...own, 'urls.ts': readOutput(directory, 'app.ts') });
  t.strictSame(outputOf(generateIn(directory)), { ...outputOf(join(FIXTURES, 'paths')), ...own });
});

t.test('when one file cannot be replaced, none is', async (t) => {
  const directory = copyOf(t, 'paths');
  const chains = readOutput(directory, 'chains.ts');
  const codes = () => faultsOf(directory).map(({ code }) => code);
  addRoute(directory, 'GET /new');
  writeFiles(directory, { 'generated/wiring.ts': '// Written by hand.\n' });
  t.strictSame(codes(), ['FE401']);
  t.equal(readOutput(directory, 'wiring.ts'), '// Written by hand.\n');

  rmSync(join(directory, 'generated/wiring.ts'));
  mkdirSync(join(directory, 'generated/wiring.ts'));
  t.strictSame(codes(), ['FE402']);
  t.equal(readOutput(directory, 'chains.ts'), chains);
});
