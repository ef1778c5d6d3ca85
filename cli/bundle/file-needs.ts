import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { hasFallback } from './sections.js';

/** Something that a package's code looks for where the package is installed. */
export type Need =
  | { readonly kind: 'addon' }
  /** A `script` is run apart from the bundle, as a worker is. */
  | { readonly kind: 'data' | 'script'; readonly path: string };

/** The bundled code of one file of a package. */
export interface PackageCode {
  readonly code: string;
  readonly path: string;
  /** The package's folder. */
  readonly root: string;
  isBundled(path: string): boolean;
}

interface Sign {
  readonly offset: number;
  readonly need: Need | undefined;
}

// By now `__dirname` and `__filename` have become these, which speak of the bundle.
const OWN_PLACE = /import\.meta\.(?:url|dirname|filename)/;
const OWN_FOLDER = /import\.meta\.dirname|dirname\d*\)?\((?:[^;\n,]*?\()?import\.meta\.(?:url|filename)/.source;
/** What follows a folder to make a path: `, "a", "b"`, `+ "/a"`, or the rest of a template. */
const TAIL = /\)*(?:((?:\s*[,+]\s*(?:"[^"\n]*"|`[^`$\n]*))+)|\}([^`$\n]+))?/.source;
const RELATIVE_URL = /\bURL\d*\(\s*["`]([^"`$\n]*)[^,\n]*,\s*import\.meta\.url/g;
const READ = /\b(?:readFile|readdir|opendir|createReadStream|Worker|fork)\w*\)?\([^;\n]*import\.meta\.(?:url|dirname)/g;
/** esbuild calls a `require` that it has not followed `__require`. */
const LOADS_UNSEEN = /\b__require\b|createRequire|\bdlopen\b/;
const ADDON_NAME = /[\w}]\.node["`]/g;
const SCRIPT = /\.[cm]?js$/;

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

function holdsAddon(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) =>
    entry.isDirectory()
      ? entry.name !== 'node_modules' && holdsAddon(join(folder, entry.name))
      : /\.node$|^binding\.gyp$/.test(entry.name),
  );
}

function needOf(path: string): Need {
  return path.endsWith('.node') ? { kind: 'addon' } : { kind: SCRIPT.test(path) ? 'script' : 'data', path };
}

/** A path counts only if the package really has something there. The folders that hold the code itself say nothing. */
function needAt(target: string, { path }: PackageCode, isCutShort = false): Need | undefined {
  const candidates = [target, `${target}.js`, ...(isCutShort ? [dirname(target)] : [])].map((one) => resolve(one));
  const found = candidates.find((one) => !path.startsWith(join(one, sep)) && existsSync(one));
  return found === undefined ? undefined : needOf(found);
}

function escaped(name: string): string {
  return name.replaceAll('$', '\\$');
}

/** Paths that are built on the file's own folder, directly or through variables. */
function* builtPaths(file: PackageCode): Iterable<Sign> {
  const { code } = file;
  const folders = new Map([[OWN_FOLDER, dirname(file.path)]]);
  for (const [spelling, folder] of folders) {
    for (const match of code.matchAll(new RegExp(`(?:${spelling})${TAIL}`, 'g'))) {
      const { 0: whole, 1: list = '', 2: rest = '', index: offset } = match;
      const pieces = [...list.matchAll(/"([^"]*)"|`([^`]*)/g)].map(([, quoted, cut]) => quoted ?? cut ?? '');
      const target = join(folder, ...pieces, rest);
      yield { offset, need: needAt(target, file, /^(\$| \+)/.test(code.slice(offset + whole.length))) };
      const line = code.slice(code.lastIndexOf('\n', offset), offset);
      const [, variable] = /([\w$]+) = (?:[\w$.]+\(|\(0, [\w$.]+\)\(|\(0, |[\w$]+\.)*$/.exec(line) ?? [];
      const alias = variable && `(?<![\\w$])${escaped(variable)}(?![\\w$])`;
      if (alias && !folders.has(alias)) folders.set(alias, target);
    }
  }
  for (const { 1: relative = '', 0: whole, index: offset } of code.matchAll(RELATIVE_URL)) {
    yield { offset, need: needAt(join(dirname(file.path), relative), file, /\$\{| \+ /.test(whole)) };
  }
}

/** Where the name and the folder meet out of sight, as in Emscripten's `locateFile("x.wasm")`. */
function* namedFiles(file: PackageCode): Iterable<Sign> {
  for (const { 1: name = '', index: offset } of file.code.matchAll(/"([\w@./-]+\.\w+)"/g)) {
    const path = join(dirname(file.path), name);
    // Tools name these for the project that they work on.
    const isCommon = SCRIPT.test(name) || /(^|\/)(package\.json|tsconfig\.json|\w+\.md)$/.test(name);
    if (!isCommon && !file.isBundled(path) && isFile(path)) yield { offset, need: needOf(path) };
  }
}

/** A read in the file's own folder, of a name that is computed. */
function* computedReads({ code, path }: PackageCode): Iterable<Sign> {
  for (const { 0: call, index: offset } of code.matchAll(READ)) {
    const statement = call + (/^[^;]*/.exec(code.slice(offset + call.length))?.[0] ?? '');
    const isComputed = !/["`]/.test(statement.replace(/"utf-?8"/gi, ''));
    if (isComputed && !/\b(?:Worker|fork)\b/.test(call)) yield { offset, need: { kind: 'data', path: dirname(path) } };
  }
  // A file that starts itself as a worker would start the whole server again.
  for (const { index: offset } of code.matchAll(
    /\b(?:Worker|fork)\d*\)?\((?:[\w.]+\()?import\.meta\.(?:url|filename)/g,
  )) {
    yield { offset, need: { kind: 'script', path } };
  }
}

/** Loads of the package's own files that esbuild does not follow. */
function* unseenLoads(file: PackageCode): Iterable<Sign> {
  const made = [...file.code.matchAll(/([\w$]+) = [^;\n=]*createRequire\d*\)?\(import\.meta\./g)];
  const loaders = ['__require\\.resolve', 'import\\.meta\\.resolve', ...made.map(([, name = '']) => escaped(name))];
  const loads = new RegExp(
    `(?:(?<![\\w$.])(?:${loaders.join('|')})|createRequire\\d*\\(import\\.meta\\.url\\))${
      /(\.resolve)?\(["`](\.[^"`$\n]*)(\$)?/.source
    }`,
    'g',
  );
  for (const { 0: call, 2: relative = '', 3: hole, index: offset } of file.code.matchAll(loads)) {
    const target = join(dirname(file.path), relative);
    const need = needAt(target, file, hole !== undefined) ?? needAt(`${target}.json`, file);
    yield { offset, need: need?.kind === 'script' && !call.includes('.resolve') ? { ...need, kind: 'data' } : need };
  }
}

function* addons({ code, root }: PackageCode): Iterable<Sign> {
  const need = { kind: 'addon' } as const;
  if (LOADS_UNSEEN.test(code)) for (const { index: offset } of code.matchAll(ADDON_NAME)) yield { offset, need };
  // Loaders such as node-gyp-build are given only the folder.
  const places = [...code.matchAll(/import\.meta\.dirname/g)];
  if (places.length > 0 && holdsAddon(root)) for (const { index: offset } of places) yield { offset, need };
}

/** What some bundled code cannot do without, and will not find beside the bundle. */
export function needsOf(file: PackageCode): Need[] {
  const knowsItsPlace = OWN_PLACE.test(file.code);
  if (!knowsItsPlace && !LOADS_UNSEEN.test(file.code)) return [];
  const searches = [addons, unseenLoads, ...(knowsItsPlace ? [builtPaths, namedFiles, computedReads] : [])];
  return searches
    .flatMap((search) => [...search(file)])
    .flatMap(({ need, offset }) => (need === undefined || hasFallback(file.code, offset) ? [] : [need]));
}
