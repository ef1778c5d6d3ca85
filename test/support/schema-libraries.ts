import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run } from './process.js';
import { ROOT } from './project.js';

const FOLDER = join(ROOT, 'test', 'support', 'schema-libraries');
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Makes Zod, Valibot and the others importable from a project. They are installed first if one is missing or old. */
export function linkSchemaLibraries(directory) {
  const wanted = Object.entries(manifestIn(FOLDER).dependencies);
  const folderOf = (name) => join(FOLDER, 'node_modules', name);
  const isInstalled = ([name, version]) =>
    existsSync(folderOf(name)) && manifestIn(folderOf(name)).version === version.split('@').at(-1);
  if (!wanted.every(isInstalled)) {
    const install = run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], {
      cwd: FOLDER,
      timeout: 240_000,
    });
    if (install.status !== 0) throw new Error(`The schema libraries cannot be installed:\n${install.stderr}`);
  }
  for (const [name] of wanted) {
    const link = join(directory, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(folderOf(name), link, 'junction');
  }
}
