import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ignoreAbsence } from '../../files/lookup.js';

/** Whether a name can only mean one entry of a folder, which is not hidden. */
export function isPlainName(name: string): boolean {
  return /^[^./\\\0][^/\\\0]*$/.test(name);
}

/** Some file systems also find an entry in another letter case or Unicode form, or by a short name with a `~`. */
async function isSpeltAsStored(folder: string, name: string): Promise<boolean> {
  if (/^[\w.@+-]*\w$/.test(name)) {
    // Listing a folder is slow, so one look-up first asks whether case matters here.
    const otherCase = name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase();
    if (otherCase === name || (await lstat(join(folder, otherCase)).catch(ignoreAbsence)) === undefined) return true;
  }
  return (await readdir(folder)).includes(name);
}

/**
 * What lies at some plain names below a root, if they are its one true path: spelt as stored, and through no link.
 * Guards are bound to paths, so a second path to a file would be a way round them.
 */
export async function kindAt(root: string, names: readonly string[]): Promise<'file' | 'folder' | undefined> {
  let path = root;
  let kind: 'file' | 'folder' = 'folder';
  for (const name of names) {
    const entry = await lstat(join(path, name)).catch(ignoreAbsence);
    if (!(entry?.isFile() || entry?.isDirectory()) || !(await isSpeltAsStored(path, name))) return undefined;
    kind = entry.isFile() ? 'file' : 'folder';
    path = join(path, name);
  }
  return kind;
}
