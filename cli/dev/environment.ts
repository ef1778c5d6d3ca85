import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { type Diagnostics, startOf } from '../diagnostics/diagnostics.js';

/** A folder of that name is usually a Python environment. */
const NO_FILE = ['ENOENT', 'EISDIR', 'ENOTDIR'];

/** The app's environment: that of a `.env` file, under the real one. */
export function environmentFrom(path: string, diagnostics: Diagnostics): NodeJS.ProcessEnv {
  let text = '';
  try {
    text = readFileSync(path, 'utf8').replace(/^\ufeff/, '');
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    const remedy = 'Let this user read it, or remove it.';
    if (!NO_FILE.includes(code)) {
      diagnostics.report('unreadableFile', startOf(path), `cannot read .env (${code})`, { remedy });
    }
  }
  if (text.includes('\0')) {
    diagnostics.report('encoding', startOf(path), 'the file holds NUL bytes', { remedy: 'Save it as UTF-8.' });
    text = '';
  }
  return { ...parseEnv(text), ...process.env, FEATHER_DEV: '1' };
}
