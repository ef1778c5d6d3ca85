import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES } from './project.js';

function foldersIn(directory) {
  const folders = readdirSync(join(FIXTURES, directory), { withFileTypes: true }).filter((entry) =>
    entry.isDirectory(),
  );
  return folders.map(({ name }) => join(directory, name)).sort();
}

/** The projects whose `generated/` is committed. One with a package.json has dependencies, and tests, of its own. */
export const GOOD_FIXTURES = foldersIn('.').filter(
  (name) => name !== 'faults' && !existsSync(join(FIXTURES, name, 'package.json')),
);

/** The projects that must fail with exactly their `diagnostics.txt`. */
export const FAULT_FIXTURES = foldersIn('faults');
