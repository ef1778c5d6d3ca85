import { join } from 'node:path';
import { run } from './process.js';
import { ROOT, writeFiles } from './project.js';

/** What tsc has to say about some of a project's files. `installedIn` is the folder whose TypeScript is asked. */
export function typeErrors(directory, include, options = {}, installedIn = ROOT) {
  const compilerOptions = {
    target: 'ES2023',
    lib: ['ES2023'],
    module: 'NodeNext',
    types: ['node'],
    noEmit: true,
    skipLibCheck: true,
    strict: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noImplicitReturns: true,
    noImplicitOverride: true,
    noFallthroughCasesInSwitch: true,
    noUncheckedIndexedAccess: true,
    exactOptionalPropertyTypes: true,
    verbatimModuleSyntax: true,
    ...options,
  };
  writeFiles(directory, { 'check.json': JSON.stringify({ compilerOptions, include }) });
  const tsc = join(installedIn, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = run(process.execPath, [tsc, '-p', 'check.json'], { cwd: directory });
  return status === 0 ? '' : `${status}: ${stdout}${stderr}`;
}
