import { join } from 'node:path';
import type { AppModel } from '../model/app.js';
import { emitChains } from './chains.js';
import { quote } from './code.js';
import { emitDispatch, listedMethods } from './dispatch.js';
import { Names } from './names.js';
import { SourceModule, specifierOf } from './source-module.js';
import { renderTemplate } from './templates.js';
import { emitWiring } from './wiring.js';

/** The text of each generated file, by its name in the output folder. The same model always gives the same bytes. */
export function emit(model: AppModel): Map<string, string> {
  const { config } = model;
  const names = new Names(model);
  const sibling = (name: string): string => quote(specifierOf(model, join(config.output, `${name}.ts`)));
  const frame = {
    imports: Object.fromEntries(['app', 'chains', 'dispatch', 'wiring'].map((name) => [name, sibling(name)])),
    slashes: quote(config.slashes),
    methods: listedMethods(config).map(quote).join(', '),
    hasNotFound: config.notFound.length > 0,
  };
  return new Map([
    ['app.ts', renderTemplate('generated/app.ts', frame)],
    ['server.ts', renderTemplate('generated/server.ts', frame)],
    ['wiring.ts', emitWiring(model, names)],
    ['chains.ts', emitChains({ model, names, file: new SourceModule(model, names) })],
    ['dispatch.ts', emitDispatch({ model, names, file: new SourceModule(model, names) })],
  ]);
}
