import { readFileSync, statSync } from 'node:fs';
import { type Diagnostics, type Position, type Source, startOf } from '../diagnostics/diagnostics.js';
import { encodingOf, portablePath } from '../text.js';

const MAX_FILE_BYTES = 4 * 2 ** 20;

const REASONS: Record<string, string> = { ENOENT: 'it does not exist', EACCES: 'permission is denied' };

function decode(path: string, bytes: Uint8Array, diagnostics: Diagnostics): Source | undefined {
  const encoding = encodingOf(bytes);
  const tidy = (text: string): string => text.replace(/^\ufeff+/, '').replace(/\r+\n?/g, '\n');
  try {
    const text = tidy(new TextDecoder(encoding, { fatal: true }).decode(bytes));
    if (!text.includes('\0')) return { path, text };
    return diagnostics.report('encoding', startOf(path), 'the file holds NUL bytes: it is UTF-32, or not text');
  } catch {
    const text = tidy(new TextDecoder(encoding).decode(bytes));
    const start = Math.max(0, text.indexOf('\ufffd'));
    const message = `the file is not valid ${encoding.toUpperCase()}: it seems to be in a legacy encoding such as Windows-1252`;
    return diagnostics.report('encoding', { source: { path, text }, start, end: start + 1 }, message);
  }
}

/** Reads a YAML file to the same text however it was saved. `namedAt` is where another file includes it. */
export function readSource(path: string, namedAt: Position | undefined, diagnostics: Diagnostics): Source | undefined {
  const at = namedAt ?? startOf(path);
  const cannotRead = (reason: string): undefined =>
    diagnostics.report('unreadableFile', at, `cannot read ${portablePath(process.cwd(), path)}: ${reason}`, {
      remedy: namedAt && 'The path is relative to the file that includes it.',
    });
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return cannotRead('it is not a file');
    if (stats.size > MAX_FILE_BYTES) return diagnostics.report('overLimit', at, 'the file is larger than 4 MiB');
    return decode(path, readFileSync(path), diagnostics);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    return cannotRead(REASONS[code] ?? message);
  }
}
