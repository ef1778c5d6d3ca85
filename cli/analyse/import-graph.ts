import { resolve } from 'node:path';
import type { ts } from 'ts-morph';
import { isThirdParty } from './positions.js';

type Edges = Map<string, string[]>;

function closureOf(paths: Iterable<string>, edges: Edges): Set<string> {
  const found = new Set(paths);
  for (const path of found) for (const next of edges.get(path) ?? []) found.add(next);
  return found;
}

/** Which of the user's own files import which. */
export class ImportGraph {
  readonly #imports: Edges = new Map();
  readonly #importers: Edges = new Map();

  constructor(program: ts.Program) {
    const checker = program.getTypeChecker();
    for (const file of program.getSourceFiles().filter((one) => !isThirdParty(one))) {
      // The program has gathered every specifier, those of `import()` and `require()` too.
      const { imports = [] } = file as { imports?: readonly ts.Node[] };
      const modules = imports.flatMap((specifier) => checker.getSymbolAtLocation(specifier)?.valueDeclaration ?? []);
      const path = resolve(file.fileName);
      const targets = modules.map((module) => resolve(module.getSourceFile().fileName));
      this.#imports.set(path, targets);
      for (const target of targets) {
        if (this.#importers.get(target)?.push(path) === undefined) this.#importers.set(target, [path]);
      }
    }
  }

  /** The files whose exports may run code of these: their importers, and what they could register a function with. */
  affectedBy(paths: readonly string[]): Set<string> {
    return new Set([...closureOf(paths, this.#importers), ...paths.flatMap((path) => this.#imports.get(path) ?? [])]);
  }

  /** These files, and all that they import. */
  reachedFrom(paths: Iterable<string>): Set<string> {
    return closureOf(paths, this.#imports);
  }
}
