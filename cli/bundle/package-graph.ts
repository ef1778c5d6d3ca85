import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { Metafile } from 'esbuild';
import type { Config } from '../model/config.js';
import { findPackage, RUNTIME_ROOT } from '../package-files.js';
import { type Need, needsOf } from './file-needs.js';
import { hasFallback, sectionsOf } from './sections.js';

/** Where the project's own code imports a package. */
export interface PackageImport {
  readonly name: string;
  readonly specifier: string;
  /** Absolute. */
  readonly importer: string;
  /** The input that it leads to. */
  readonly entry: string;
}

/** A need, with the folder of the package that has it. */
export interface FoundNeed {
  readonly need: Need;
  readonly root: string;
  /** Whether that is the package that was imported, and not one that it uses. */
  readonly isOwn: boolean;
}

/** The folder of the package that holds a file. A package.json further in may only set the type of its modules. */
function rootOf(path: string): string {
  const [installed] = /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/.exec(path) ?? [];
  if (installed !== undefined) return installed;
  const folder = dirname(path);
  return folder === path || existsSync(join(folder, 'package.json')) ? folder : rootOf(folder);
}

/** Which packages a bundle holds code of, and how the project comes by them. */
export class PackageGraph {
  /** Those of Feather's runtime are left out: it uses its own packages only in ways that can be bundled. */
  readonly imports: PackageImport[] = [];
  readonly #inputs: Metafile['inputs'];
  readonly #sections: ReadonlyMap<string, string>;
  readonly #directory: string;
  readonly #bundled: ReadonlySet<string>;
  readonly #keptPackages: ReadonlySet<string>;
  readonly #needs = new Map<string, Need[]>();
  #usersCode = '';

  constructor(code: string, metafile: Metafile, { directory, output }: Config) {
    this.#inputs = metafile.inputs;
    this.#sections = sectionsOf(code, metafile);
    this.#directory = directory;
    this.#bundled = new Set(Object.keys(metafile.inputs).map((input) => this.#pathOf(input)));
    this.#keptPackages = new Set([...this.#sections.keys()].map((input) => rootOf(this.#pathOf(input))));

    const own = new Set(Object.values(metafile.outputs).flatMap(({ entryPoint }) => entryPoint ?? []));
    for (const input of own) {
      const importer = this.#pathOf(input);
      if (!importer.startsWith(output + sep)) this.#usersCode += this.#sections.get(input) ?? '';
      for (const { path: entry, original: specifier = '', external } of this.#inputs[input]?.imports ?? []) {
        if (external || this.#pathOf(entry).startsWith(RUNTIME_ROOT + sep)) continue;
        const name = this.#packageNamedBy(specifier, importer, entry);
        if (name === undefined) own.add(entry);
        else this.imports.push({ name, specifier, importer, entry });
      }
    }
  }

  #pathOf(input: string): string {
    return resolve(this.#directory, input);
  }

  /** Not for a path alias, which only looks like a package. A workspace's package is a link, and counts. */
  #packageNamedBy(specifier: string, importer: string, entry: string): string | undefined {
    const [name] = /^(?:@[^/]+\/)?[^./#][^/]*/.exec(specifier) ?? [];
    const folder = name && findPackage(name, dirname(importer));
    return folder && this.#pathOf(entry).startsWith(realpathSync(folder) + sep) ? name : undefined;
  }

  #needsOf(input: string): Need[] {
    const path = this.#pathOf(input);
    const code = this.#sections.get(input) ?? '';
    const isBundled = (other: string): boolean => this.#bundled.has(other);
    const needs = this.#needs.get(input) ?? needsOf({ code, path, root: rootOf(path), isBundled });
    this.#needs.set(input, needs);
    return needs;
  }

  /** What esbuild calls the function that loads a CommonJS module. */
  #loaderOf(input: string): string | undefined {
    return /^var (\w+) = __commonJS\(/m.exec(this.#sections.get(input) ?? '')?.[1];
  }

  /** An addon that only makes a package faster is required in a `try`. */
  #isOptional(importer: string, input: string): boolean {
    const [code, loader] = [this.#sections.get(importer) ?? '', this.#loaderOf(input)];
    const loads = loader === undefined ? [] : [...code.matchAll(new RegExp(`\\b${loader}\\(`, 'g'))];
    return loads.length > 0 && loads.every(({ index }) => hasFallback(code, index));
  }

  /**
   * CommonJS is bundled whole, used or not. A module that is exported under its own name, as in `exports.transport =
   * require('./transport')`, starts no worker unless the project names it.
   */
  #isUnusedFeature(input: string, importers: readonly string[]): boolean {
    const [name, loader] = [basename(input).replace(/\.\w+$/, ''), this.#loaderOf(input)];
    if (loader === undefined || !/^\w+$/.test(name)) return false;
    const isExported = importers.some((one) => this.#sections.get(one)?.includes(`exports.${name} = ${loader}()`));
    return isExported && !new RegExp(`\\b${name}\\b`).test(this.#usersCode);
  }

  /** The inputs that an entry leads to, nearest first, by way of packages that left some code in the bundle. */
  #reach(entry: string, follows: (importer: string, input: string) => boolean): string[] {
    const isKept = (input: string): boolean => {
      const path = this.#pathOf(input);
      return !path.startsWith(RUNTIME_ROOT + sep) && this.#keptPackages.has(rootOf(path));
    };
    const reached = new Set([entry]);
    for (const importer of reached) {
      for (const { path, external } of this.#inputs[importer]?.imports ?? []) {
        if (!external && !reached.has(path) && isKept(path) && follows(importer, path)) reached.add(path);
      }
    }
    return [...reached];
  }

  /** The nearest thing that an input needs, or any that it leads to. */
  firstNeedOf(entry: string): FoundNeed | undefined {
    const all = this.#reach(entry, () => true);
    const needy = all.filter((input) => this.#needsOf(input).length > 0);
    if (needy.length === 0) return undefined;
    const inUse = {
      data: all,
      addon: this.#reach(entry, (importer, input) => !this.#isOptional(importer, input)),
      script: this.#reach(entry, (importer, input) => !this.#isUnusedFeature(input, [entry, importer])),
    };
    for (const input of needy) {
      const need = this.#needsOf(input).find(({ kind }) => inUse[kind].includes(input));
      const root = rootOf(this.#pathOf(input));
      if (need !== undefined) return { need, root, isOwn: root === rootOf(this.#pathOf(entry)) };
    }
    return undefined;
  }
}
