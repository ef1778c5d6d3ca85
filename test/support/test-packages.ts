// Packages that only tests need are locked in folders beside this file, and stay out of the root's devDependencies.
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run } from './process.js';
import { ROOT } from './project.js';

export const supportFolder = (name) => join(ROOT, 'test', 'support', name);
export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

export function installLocked(folder) {
  const flags = ['--include=optional', '--ignore-scripts', '--no-audit', '--no-fund'];
  return run('npm', ['ci', ...flags], { cwd: folder, timeout: 240_000 });
}

/** Makes a folder's packages importable from a project. They are installed first if one is missing or old. */
export function linkTestPackages(directory, folderName) {
  const folder = supportFolder(folderName);
  const wanted = Object.entries(manifestIn(folder).dependencies);
  const folderOf = (name) => join(folder, 'node_modules', name);
  const isInstalled = ([name, version]) => existsSync(folderOf(name)) && manifestIn(folderOf(name)).version === version;
  if (!wanted.every(isInstalled)) {
    const { status, stderr } = installLocked(folder);
    if (status !== 0) throw new Error(`The packages of ${folder} cannot be installed:\n${stderr}`);
  }
  for (const [name] of wanted) {
    const link = join(directory, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(folderOf(name), link, 'junction');
  }
}
