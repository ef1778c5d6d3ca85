import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative } from 'node:path';

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']);

/** For `catch`: a path that leads nowhere gives nothing, and any other failure is thrown on. */
export function ignoreAbsence(error: NodeJS.ErrnoException): undefined {
  if (!ABSENT.has(error.code ?? '')) throw error;
}

/** `..` counts as hidden. */
function isHidden(path: string): boolean {
  return path.split(/[/\\]/).some((segment) => segment.startsWith('.') && segment !== '.');
}

/** Whether a path names a regular file under the root, links followed, that is not hidden. */
export async function isServable(root: string, path: string): Promise<boolean> {
  if (path.includes('\0') || isHidden(path)) return false;
  const check = async (): Promise<boolean> => {
    const [realRoot, real] = await Promise.all([realpath(root), realpath(join(root, path))]);
    const inside = relative(realRoot, real);
    return !isAbsolute(inside) && !isHidden(inside) && (await stat(real)).isFile();
  };
  return (await check().catch(ignoreAbsence)) ?? false;
}
