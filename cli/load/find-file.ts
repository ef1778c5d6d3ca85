import { statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];
export const SOURCE_FILE = /\.[cm]?[jt]sx?$/;

/** Whether a reference's module is a path, rather than a package or an alias. */
export function isPath(module: string): boolean {
  return /^\.\.?(\/|$)/.test(module) || isAbsolute(module);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The source file that a path names, whose extension and `/index` may be left out. */
export function findFile(path: string): string | undefined {
  const exact = SOURCE_FILE.test(path) ? [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path] : [];
  const completed = [path, join(path, 'index')].flatMap((base) => EXTENSIONS.map((extension) => base + extension));
  return [...exact, ...completed].find(isFile);
}
