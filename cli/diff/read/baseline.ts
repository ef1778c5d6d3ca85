import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { encodingOf } from '../../text.js';
import { CannotCompare } from '../cannot-compare.js';
import { readCommitted } from './git.js';

const MAX_MEBIBYTES = 32;
const MAX_BYTES = MAX_MEBIBYTES * 2 ** 20;

/** The earlier openapi.json. */
export interface Baseline {
  readonly name: string;
  readonly text: string;
}

/** A folder does not count, as branches are often named like one. */
function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Gives nothing if the file is too large. A pipe has no size to ask for, so it is the reading that is bounded. */
function readFile(path: string): Buffer | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const bytes = Buffer.allocUnsafe(MAX_BYTES + 1);
    for (let size = 0; size <= MAX_BYTES; ) {
      const count = readSync(file, bytes, size, bytes.length - size, null);
      if (count === 0) return bytes.subarray(0, size);
      size += count;
    }
    return undefined;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new CannotCompare(`cannot read ${path}: ${code === 'ENOENT' ? 'it does not exist' : message}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function decode(name: string, bytes: Buffer | undefined): Baseline {
  if (bytes === undefined) throw new CannotCompare(`${name} is larger than the limit of ${MAX_MEBIBYTES} MiB`);
  // Windows PowerShell redirects to UTF-16.
  const encoding = encodingOf(bytes);
  try {
    return { name, text: new TextDecoder(encoding, { fatal: true }).decode(bytes) };
  } catch {
    throw new CannotCompare(`${name} is not valid ${encoding.toUpperCase()}. Save it as UTF-8.`);
  }
}

/** `source` is a file, or else a git ref at which to read `document`, a path relative to the folder of `project`. */
export function readBaseline(source: string | undefined, project: string, document: string): Baseline {
  if (source !== undefined && (isFile(source) || /\.json$/i.test(source))) return decode(source, readFile(source));
  const ref = source ?? 'HEAD';
  return decode(`${document} at ${ref}`, readCommitted(ref, project, document, MAX_BYTES));
}
