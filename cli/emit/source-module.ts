import { isAbsolute, join } from 'node:path';
import type { AppModel } from '../model/app.js';
import { portablePath, sortedBy } from '../text.js';
import { bracketed, row } from './syntax/layout.js';
import type { Name, Origin, Statement } from './syntax/nodes.js';
import { printDeclarations, printLayout } from './syntax/print.js';
import { quote } from './syntax/text.js';
import { forEachName } from './syntax/usage.js';
import { renderTemplate } from './templates.js';

/** The specifier by which generated code imports a package, a source file, or as `./name` another generated file. */
export function specifierOf(model: AppModel, module: string): string {
  const { output } = model.config;
  const path = module.startsWith('./') ? join(output, `${module}.ts`) : module;
  if (!isAbsolute(path)) return module;
  const relative = portablePath(output, path).replace(/^(?!\.\.?\/)/, './');
  if (model.importExtension === 'ts') return relative;
  if (model.importExtension === 'none' && /\.[jt]sx?$/.test(relative)) return relative.replace(/\.[jt]sx?$/, '');
  return relative.replace(/\.([cm]?)tsx?$/, '.$1js');
}

type Imported = Map<string, Origin['as']>;

function importLines(specifier: string, imported: Imported): string[] {
  const from = ` from ${quote(specifier)};`;
  const sorted = sortedBy(imported, ([name]) => name.toLowerCase());
  const namespaces = sorted.flatMap(([name, as]) => (as === 'namespace' ? [`import * as ${name}${from}`] : []));
  const listed = sorted.filter(([, as]) => as !== 'namespace');
  if (listed.length === 0) return namespaces;
  const onlyTypes = listed.every(([, as]) => as === 'type');
  const items = listed.map(([name, as]) => (as === 'type' && !onlyTypes ? `type ${name}` : name));
  return [printLayout(row([onlyTypes ? 'import type ' : 'import ', bracketed('{}', items), from])), ...namespaces];
}

/** Passes declarations on as they come, so that a large file's are never all in memory, and notes their imports. */
function* noting(declarations: Iterable<Statement>, modules: Map<string, Imported>): Iterable<Statement> {
  const note = ({ name, origin }: Name): void => {
    if (origin === undefined) return;
    const imported: Imported = modules.get(origin.module) ?? new Map();
    // A class that is used as a value serves as a type too.
    if (imported.get(name) !== 'value') modules.set(origin.module, imported.set(name, origin.as));
  };
  for (const declaration of declarations) {
    forEachName([declaration], note);
    yield declaration;
  }
}

function importsOf(model: AppModel, modules: ReadonlyMap<string, Imported>): string[] {
  const all = [...modules].map(([module, imported]) => ({ specifier: specifierOf(model, module), imported }));
  const packagesFirst = sortedBy(all, ({ specifier }) => `${Number(specifier.startsWith('.'))}${specifier}`);
  return packagesFirst.flatMap(({ specifier, imported }) => importLines(specifier, imported));
}

/** The text of one generated file, which imports exactly what its declarations use. With none, there is no file. */
export function printModule(model: AppModel, purpose: string, declarations: Iterable<Statement>): string | undefined {
  const modules = new Map<string, Imported>();
  const body = printDeclarations(noting(declarations, modules));
  if (body === '') return undefined;
  return renderTemplate('generated/module.ts', { purpose, imports: importsOf(model, modules), body });
}
