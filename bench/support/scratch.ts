import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT } from './paths.js';

export type Files = Readonly<Record<string, string>>;

let root: string | undefined;

/** A new folder holding the files. It goes when the run ends. */
export function scratchFolder(name: string, files: Files): string {
  root ??= realpathSync(mkdtempSync(join(tmpdir(), 'feather-bench-')));
  const directory = mkdtempSync(join(root, `${name}-`));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
  return directory;
}

export function removeScratch(): void {
  if (root !== undefined) rmSync(root, { recursive: true, force: true });
}

export function scratchPath(): string | undefined {
  return root;
}

/** A scratch TypeScript project, with links to the given packages and to Node's types. */
export function scratchProject(name: string, files: Files, packages: Files = { 'feather-http': ROOT }): string {
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, skipLibCheck: true, types: ['node'] };
  const directory = scratchFolder(name, {
    'package.json': JSON.stringify({ type: 'module' }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...files,
  });
  mkdirSync(join(directory, 'node_modules/@types'), { recursive: true });
  const links = { '@types/node': join(ROOT, 'node_modules/@types/node'), ...packages };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(directory, 'node_modules', link));
  return directory;
}
