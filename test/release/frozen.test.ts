import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import t from 'tap';
import { makeProject } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';
import { FROZEN, PROJECTS, RELEASED } from './support.js';

const DIGEST = '20901948b923aa7adf880af3a68240fbcb8b270e857707a027f459f360a16f9d';

const files = readdirSync(FROZEN, { recursive: true, encoding: 'utf8' })
  .filter((file) => statSync(join(FROZEN, file)).isFile())
  .map((file) => file.replaceAll('\\', '/'))
  .sort();

t.test('the frozen files are as they were released', async (t) => {
  const hash = createHash('sha256');
  for (const file of files)
    hash
      .update(`${file}\0`)
      .update(readFileSync(join(FROZEN, file)))
      .update('\0');
  t.equal(hash.digest('hex'), DIGEST, "they stand for users' committed code: restore them, and keep the digest");
});

t.test('the frozen projects import every function that the release had for generated code', async (t) => {
  const generated = files
    .filter((file) => PROJECTS.some((name) => file.startsWith(`${name}/generated/`)))
    .map((file) => readFileSync(join(FROZEN, file), 'utf8'));
  const imports = generated.join('').match(/^import \{[^}]*\} from 'feather-http\/compiled.*/gm);
  const imported = new Set(imports.join().match(/\w+/g));
  const offered = Object.entries(RELEASED.modules).flatMap(([name, { values }]) =>
    name.startsWith('feather-http/compiled') ? values : [],
  );
  t.strictSame(
    offered.filter((name) => !imported.has(name)),
    [],
  );
});

t.test('every released entry point still has its values', async (t) => {
  for (const [name, { values }] of Object.entries(RELEASED.modules)) {
    const module = await import(name);
    t.strictSame(
      values.filter((value) => module[value] === undefined),
      [],
      name,
    );
  }
  for (const name of RELEASED.files) t.ok(existsSync(createRequire(import.meta.url).resolve(name)), name);
});

t.test('every released export is still declared', async (t) => {
  const modules = Object.entries(RELEASED.modules).map(([name, { values, types }], index) => [
    `entry-${index}.ts`,
    `export type { ${[...values, ...types].join(', ')} } from '${name}';`,
  ]);
  t.equal(typeErrors(makeProject(t, Object.fromEntries(modules)), ['*.ts']), '');
});
