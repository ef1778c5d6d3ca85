import { StartupError } from '../../core/errors.js';
import { unescapeSegment } from '../../core/target.js';
import { matchesGlob } from './glob.js';

/** A path as a handler of files might read it: fully decoded, with single slashes, and none at the end. */
function plainPath(path: string): string {
  return unescapeSegment(path)
    .replace(/[/\\]+/g, '/')
    .replace(/\/$/, '');
}

function readGlob(glob: string, option: string): string {
  const fault = (problem: string): StartupError => new StartupError(`${option}: ${JSON.stringify(glob)} ${problem}`);
  if (!/^[/*]/.test(glob)) throw fault('must begin with / or *');
  // Taken as text, it would match nothing and leave the route open.
  if (/\/:|\{/.test(glob)) throw fault('is a glob, not a route: write * in place of a parameter');
  try {
    return plainPath(glob);
  } catch {
    throw fault('has a broken percent escape');
  }
}

/** Tests `req.path` against globs. Where a path has several readings, any that matches counts. */
export function pathMatcher(rules: readonly string[], option: string): (path: string) => boolean {
  if (rules.length === 0) throw new StartupError(`${option} is empty, so nothing would be filtered`);
  const globs = rules.map((rule) => readGlob(rule, option));
  return (path) => {
    const plain = plainPath(path);
    const readings = plain === path ? [plain, `${plain}/`] : [plain, `${plain}/`, unescapeSegment(path)];
    return globs.some((glob) => readings.some((reading) => matchesGlob(glob, reading)));
  };
}
