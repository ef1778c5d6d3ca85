import { ts } from 'ts-morph';
import { type Diagnostics, within } from '../diagnostics/diagnostics.js';
import { suggest } from '../diagnostics/suggest.js';
import type { Export } from '../model/app.js';
import type { Reference } from '../model/config.js';
import type { ModuleResolver } from './modules.js';

export interface FoundExport {
  readonly source: Export;
  readonly symbol: ts.Symbol;
  readonly type: ts.Type;
}

/** Looks up what modules export. */
export class ExportFinder {
  readonly #program: ts.Program;
  readonly #modules: ModuleResolver;
  readonly #tables = new Map<string, Map<string, ts.Symbol>>();

  constructor(program: ts.Program, modules: ModuleResolver) {
    this.#program = program;
    this.#modules = modules;
  }

  /** A file's exports by name, types included, with re-exports followed. */
  exportsOf(path: string): Map<string, ts.Symbol> {
    let table = this.#tables.get(path);
    if (table === undefined) {
      const checker = this.#program.getTypeChecker();
      const file = this.#program.getSourceFile(path);
      // The checker gives no symbol for a CommonJS file, though the binder has made one.
      const module = file && (checker.getSymbolAtLocation(file) ?? (file as { symbol?: ts.Symbol }).symbol);
      const follow = (symbol: ts.Symbol): ts.Symbol =>
        symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      table = new Map(
        (module ? checker.getExportsOfModule(module) : []).map((symbol) => [symbol.name, follow(symbol)]),
      );
      const assigned = module?.exports?.get(ts.InternalSymbolName.ExportEquals);
      if (assigned !== undefined && !table.has('default')) table.set('default', follow(assigned));
      this.#tables.set(path, table);
    }
    return table;
  }

  find(reference: Reference, diagnostics: Diagnostics): FoundExport | undefined {
    const module = this.#modules.require(reference, diagnostics);
    if (module === undefined) return undefined;
    const { at, exportName, commentWord } = reference;
    const table = this.exportsOf(module.typesFile);
    if (exportName === undefined && commentWord !== undefined && !reference.isBuiltIn && table.has(commentWord)) {
      const remedy = `Write ${reference.module}#${commentWord}, with no space.`;
      return diagnostics.report('badReference', at, `the space before "#${commentWord}" makes it a YAML comment`, {
        remedy,
      });
    }
    const name = exportName ?? (reference.isBuiltIn ? reference.module : 'default');
    const symbol = table.get(name);
    if (symbol !== undefined && symbol.flags & ts.SymbolFlags.Value) {
      const type = this.#program.getTypeChecker().getTypeOfSymbol(symbol);
      return { source: { module: module.module, from: module.from, name }, symbol, type };
    }

    const values = [...table].filter(([, { flags }]) => flags & ts.SymbolFlags.Value).map(([key]) => key);
    if (exportName === undefined) {
      const remedy = `Name an export after "#", with no space before it: ${reference.module}#${values.sort()[0] ?? 'name'}.`;
      return diagnostics.report('missingExport', at, `${reference.module} has no default export`, { remedy });
    }
    const message = symbol ? `"${name}" is a type, not a function` : `${reference.module} has no export "${name}"`;
    return diagnostics.report('missingExport', within(at, name, 'last'), message, {
      remedy: suggest(name, values.sort(), 'exports'),
    });
  }
}
