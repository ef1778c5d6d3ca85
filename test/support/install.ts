import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './process.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Installs the dependencies of a folder's own package.json if one is missing or old, and gives their names. */
export function installIn(folder) {
  const wanted = Object.entries(manifestIn(folder).dependencies);
  const folderOf = (name) => join(folder, 'node_modules', name);
  const isInstalled = ([name, version]) => existsSync(folderOf(name)) && manifestIn(folderOf(name)).version === version;
  if (!wanted.every(isInstalled)) {
    const install = run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], {
      cwd: folder,
      timeout: 240_000,
    });
    if (install.status !== 0) throw new Error(`The packages of ${folder} cannot be installed:\n${install.stderr}`);
  }
  return wanted.map(([name]) => name);
}
