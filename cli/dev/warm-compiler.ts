import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Memory } from '../compile.js';
import { type Diagnostic, Diagnostics } from '../diagnostics/diagnostics.js';
import { type Generation, generate } from '../generate.js';
import { recheck } from '../recheck.js';
import { compareOutput } from '../write/output.js';
import { ancestorsOf } from './watcher.js';

/** Package managers write the last two once an install is whole. */
const PROJECT_FILES = [
  'tsconfig.json',
  'package.json',
  'node_modules/.package-lock.json',
  'node_modules/.modules.yaml',
];

/** An installed package changes as a whole, so its manifest stands for all its files. */
function watchedFor(path: string): string[] {
  const [folder] = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/@][^\\/]*/.exec(path) ?? [];
  return folder === undefined ? [path] : [folder, join(folder, 'package.json')];
}

/** Generates one project again and again, and knows which files that depends on. */
export class WarmCompiler {
  readonly #configPath: string;
  readonly #memory: Memory = {};
  readonly #outputs = new Set<string>();
  #last: Generation | undefined;
  /** The warnings of the last generation. */
  #standing: readonly Diagnostic[] = [];

  constructor(configPath: string) {
    this.#configPath = configPath;
  }

  /** `changed` holds every input that has changed since the last call. */
  generate(changed: readonly string[], diagnostics: Diagnostics): Generation | undefined {
    const last = this.#last;
    this.#last = undefined;
    if (last !== undefined && this.#stillHolds(last, changed)) {
      for (const warning of this.#standing) diagnostics.add(warning);
      this.#last = last;
      return { ...last, differences: [] };
    }
    const earlier = diagnostics.all.length;
    const generation = generate(this.#configPath, 'write', diagnostics, this.#memory);
    if (generation === undefined) return undefined;
    const { output } = generation.model.config;
    const realOutput = realpathSync.native(output);
    for (const name of [...generation.files.keys(), ...generation.differences.map(({ path }) => basename(path))]) {
      this.#outputs.add(join(output, name)).add(join(realOutput, name));
    }
    this.#last = generation;
    this.#standing = diagnostics.all.slice(earlier);
    return generation;
  }

  /** Most saves change only the inside of a function, and then there are only mistakes to look for. */
  #stillHolds({ model, files }: Generation, changed: readonly string[]): boolean {
    const { workspace, schemaFiles = [] } = this.#memory;
    if (workspace === undefined || !changed.every((path) => workspace.meansTheSame(path))) return false;
    // A schema's constraints may come from the inside of a function.
    if (changed.some((path) => schemaFiles.includes(realpathSync(path)))) return false;
    const standing = recheck(model, this.#standing, changed, workspace);
    if (standing === undefined) return false;
    this.#standing = standing;
    const faults = new Diagnostics();
    return compareOutput(model.config.output, files, faults).length === 0 && faults.all.length === 0;
  }

  isOutput(path: string): boolean {
    return this.#outputs.has(path);
  }

  /** The files to watch, with any others that the sources need. */
  inputs(others: Iterable<string> = []): string[] {
    const { tables = [], schemaFiles = [], workspace } = this.#memory;
    const folders = [dirname(this.#configPath), ...ancestorsOf(dirname(this.#configPath))];
    const sources = [...(workspace?.inputs ?? []), ...schemaFiles, ...others].flatMap((path) =>
      watchedFor(resolve(path)),
    );
    return [
      this.#configPath,
      ...tables,
      ...folders.flatMap((folder) => PROJECT_FILES.map((name) => join(folder, name))),
      ...sources,
    ];
  }
}
