import { StartupError } from '../../core/errors.js';
import type { ServeStaticOptions } from './index.js';
import { isPlainName } from './lookup.js';

export function badFallback(root: string): StartupError {
  return new StartupError(`serveStatic.fallback must be the path of a file within ${root}, such as index.html`);
}

/** The files that the options name, checked as far as can be without the disk. */
export function namesOf(options: ServeStaticOptions): { index: string | undefined; fallback: string[] | undefined } {
  // An empty variable must not put the whole working directory on the web.
  if (options.root.trim() === '') throw new StartupError('serveStatic.root is empty');
  // From the environment, `false` arrives as text.
  const index = String(options.index) === 'false' ? undefined : String(options.index ?? 'index.html');
  if (index !== undefined && !isPlainName(index)) {
    throw new StartupError('serveStatic.index must be the name of a file, such as index.html, or false');
  }
  const fallback = options.fallback?.replace(/^\.\//, '').split('/');
  if (fallback?.every(isPlainName) === false) throw badFallback('the root');
  return { index, fallback };
}
