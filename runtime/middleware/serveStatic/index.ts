import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { HttpError, StartupError } from '../../core/errors.js';
import type { Middleware } from '../../core/middleware.js';
import { nextRoute, type Outcome } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { queryOf, rawPathOf } from '../../core/target.js';
import { toMilliseconds } from '../../core/units.js';
import { varyOn } from '../../response-headers/vary.js';
import { isPlainName, kindAt } from './lookup.js';
import { badFallback, namesOf } from './names.js';

/** Which files are served, and how they may be cached. */
export interface ServeStaticOptions {
  /** The folder to serve, relative to the working directory. */
  readonly root: string;
  /** The file that answers for its folder, or `false` for none. `index.html` unless given. */
  readonly index?: string | false;
  /** A file under the root that answers for pages that do not exist, as a single-page app needs. */
  readonly fallback?: string;
  /**
   * How long a file is cached before it is checked again, such as `7d`. An index or fallback is always checked.
   * @format duration
   */
  readonly maxAge?: string;
  /** Whether shared caches, such as a CDN, may keep the files. Never set it behind a login. */
  readonly public?: boolean;
  /**
   * Folders under the root that are not served; `*` is any name. Unless given, those at a scope with middleware.
   * @provide guarded
   */
  readonly except?: readonly string[];
}

/** The names that the route's wildcard holds. Nothing if a guard could have read the path another way. */
function namesAskedFor(req: Request): string[] | undefined {
  const wildcard = /\/\*([^/]*)$/.exec(req.route ?? '');
  const rest = wildcard === null ? undefined : req.param(wildcard[1] || '*');
  if (rest === undefined) throw new Error('serveStatic must be the handler of a wildcard route, such as GET /assets/*');
  // The parameter is decoded whole, while the path keeps an encoded slash as it came.
  if (!req.path.endsWith(rest.replaceAll('%', '%25')) || rawPathOf(req.uri).includes('//')) return undefined;
  const names = rest === '' ? [] : rest.replace(/\/$/, '').split('/');
  return names.every(isPlainName) ? names : undefined;
}

/** A missing script or image must stay a 404, and not become a page. */
function asksForPage(req: Request, res: Response, names: readonly string[]): boolean {
  if (!names.at(-1)?.includes('.')) return true;
  varyOn(res, 'Accept');
  return req.headers.get('accept')?.includes('text/html') ?? false;
}

/** The links of an index page need the slash. A relative target can never name another host. */
function redirectToFolder(req: Request, res: Response): Outcome {
  const query = queryOf(req.uri);
  return res.redirect(`./${rawPathOf(req.uri).split('/').at(-1)}/${query === '' ? '' : `?${query}`}`, 301);
}

function entryAt(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function check(root: string, fallback: string[] | undefined): void {
  if (!entryAt(root)?.isDirectory()) throw new StartupError(`serveStatic.root must be a folder, and ${root} is not`);
  if (fallback !== undefined && !entryAt(join(root, ...fallback))?.isFile()) throw badFallback(root);
}

/**
 * A handler for a wildcard route that serves the files of a folder. What it does not find goes to the next match.
 *
 * @example serveStatic: { root: public, fallback: index.html }
 */
export function serveStatic(options: ServeStaticOptions): Middleware<Promise<Outcome>> {
  const { index, fallback } = namesOf(options);
  const root = resolve(options.root);
  const maxAge = Math.floor(toMilliseconds(options.maxAge ?? '0s', 'serveStatic.maxAge') / 1000);
  const excepted = options.except?.map((path) => path.split('/').filter((name) => name !== '')) ?? [];
  const isExcepted = (names: readonly string[]): boolean =>
    excepted.some(
      (prefix) => prefix.length <= names.length && prefix.every((name, at) => name === '*' || name === names[at]),
    );
  check(root, fallback);

  function send(res: Response, names: readonly string[], seconds: number): Outcome {
    if (options.public && !res.headers.has('cache-control')) {
      res.headers.set('cache-control', `public, max-age=${seconds}`);
    }
    return res.sendFile(names.join('/'), { root, maxAge: seconds }).end();
  }

  return async function serveFile(req, res) {
    // A guarded GET route does not cover other methods, which could otherwise fetch its files from here.
    if (req.method !== 'GET' && req.method !== 'HEAD') {
      throw new HttpError(405, '', { headers: { allow: 'GET, HEAD' } });
    }
    const names = namesAskedFor(req);
    if (names === undefined) return nextRoute();
    const endsInSlash = rawPathOf(req.uri).endsWith('/');
    const kind = isExcepted(names) ? undefined : await kindAt(root, names);
    if (kind === 'file' && !endsInSlash) return send(res, names, maxAge);
    if (kind === 'folder' && index !== undefined && (await kindAt(join(root, ...names), [index])) === 'file') {
      return endsInSlash ? send(res, [...names, index], 0) : redirectToFolder(req, res);
    }
    return fallback !== undefined && asksForPage(req, res, names) ? send(res, fallback, 0) : nextRoute();
  };
}
