import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { type Diagnostics, within } from '../diagnostics/diagnostics.js';
import { nearest, suggest } from '../diagnostics/suggest.js';
import { builtInNames } from '../load/built-ins.js';
import { findFile, isFile, isPath, SOURCE_FILE } from '../load/find-file.js';
import type { Export } from '../model/app.js';
import type { Reference } from '../model/config.js';
import { manifest, RUNTIME_ROOT } from '../package-files.js';

/** A module that a reference names. */
export interface Module extends Omit<Export, 'name'> {
  /** The file that holds its types. */
  readonly typesFile: string;
}

function fileModule(path: string): Module {
  const declarations = path.replace(/\.([cm]?)js$/, '.d.$1ts');
  return { module: path, from: 'file', typesFile: isFile(declarations) ? declarations : path };
}

/** Corrects a path one name at a time, against what is on disk. */
function nearestPath(directory: string, written: string): string | undefined {
  const folder = posix.dirname(written);
  const realFolder = existsSync(join(directory, folder)) ? folder : nearestPath(directory, folder);
  if (realFolder === undefined || !statSync(join(directory, realFolder), { throwIfNoEntry: false })?.isDirectory()) {
    return undefined;
  }
  const names = readdirSync(join(directory, realFolder)).map((name) => name.replace(SOURCE_FILE, ''));
  const name = nearest(basename(written).replace(SOURCE_FILE, ''), names);
  return name && `${realFolder}/${name}`;
}

/** Finds the modules that references name, each once. */
export class ModuleResolver {
  readonly #options: ts.CompilerOptions;
  readonly #builtIns = builtInNames();
  readonly #found = new Map<string, Module | undefined>();

  constructor(options: ts.CompilerOptions) {
    this.#options = options;
  }

  find(reference: Reference): Module | undefined {
    const directory = dirname(reference.at.source.path);
    const key = `${directory}\0${reference.isBuiltIn}\0${reference.module}`;
    if (!this.#found.has(key)) this.#found.set(key, this.#search(reference, directory));
    return this.#found.get(key);
  }

  /** As `find`, and reports a module that is not there. */
  require(reference: Reference, diagnostics: Diagnostics): Module | undefined {
    const found = this.find(reference);
    if (found !== undefined) return found;
    const { module, at } = reference;
    if (reference.isBuiltIn) {
      const remedy = `${suggest(module, this.#builtIns, 'built-ins')} For a function of your own, write ./module#export.`;
      return diagnostics.report('unknownBuiltIn', at, `there is no built-in "${module}"`, { remedy });
    }
    const directory = dirname(at.source.path);
    const guess = isAbsolute(module)
      ? undefined
      : nearestPath(directory, module.startsWith('.') ? module : `./${module}`);
    const remedy = guess !== undefined && findFile(resolve(directory, guess)) ? `Did you mean "${guess}"?` : undefined;
    return diagnostics.report('missingModule', within(at, module), `cannot find the module ${module}`, { remedy });
  }

  #search({ module, isBuiltIn }: Reference, directory: string): Module | undefined {
    if (isBuiltIn) {
      if (!this.#builtIns.includes(module)) return undefined;
      const typesFile = join(RUNTIME_ROOT, 'middleware', module, 'index.d.ts');
      return { module: `${manifest.name}/middleware/${module}`, from: 'built-in', typesFile };
    }
    if (isPath(module)) {
      const path = findFile(resolve(directory, module));
      return path === undefined ? undefined : fileModule(path);
    }
    const { resolvedModule } = ts.resolveModuleName(module, join(directory, 'index.ts'), this.#options, ts.sys);
    if (resolvedModule === undefined) return undefined;
    const typesFile = resolve(resolvedModule.resolvedFileName);
    // A path alias becomes a relative import, which needs no help from whatever runs the output.
    const isAlias = !resolvedModule.isExternalLibraryImport && !/\.d\.[cm]?ts$/.test(typesFile);
    return isAlias ? fileModule(typesFile) : { module, from: 'package', typesFile };
  }
}
