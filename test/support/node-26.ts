import { join } from 'node:path';
import { run } from './process.js';
import { installLocked, manifestIn, supportFolder } from './test-packages.js';

const FOLDER = supportFolder('node-26');

/** The path of a Node 26 binary, which is installed first if it is missing or is not the locked version. */
export function node26() {
  const { optionalDependencies } = manifestIn(FOLDER);
  const platform = `${process.platform}-${process.arch}`;
  const name = Object.keys(optionalDependencies).find((name) => name.endsWith(`-${platform}`));
  if (name === undefined) throw new Error(`${FOLDER}/package.json names no Node 26 for ${platform}`);
  const binary = join(FOLDER, 'node_modules', name, 'bin', 'node');
  const isRight = ({ stdout }) => stdout.trim() === `v${optionalDependencies[name]}`;
  if (isRight(run(binary, ['--version']))) return binary;

  const install = installLocked(FOLDER);
  // npm succeeds even if an optional package could not be fetched.
  const version = run(binary, ['--version']);
  if (!isRight(version)) throw new Error(`Node 26 cannot be installed or run:\n${install.stderr}${version.stderr}`);
  return binary;
}
