import type { AppModel, Export, Step } from '../../model/app.js';
import type { Level } from '../../model/config.js';
import { listingsOf } from '../../model/references.js';
import { camelCase, type Identifiers, pascalCase } from './identifiers.js';
import { operationName, pathWords } from './level-names.js';

/**
 * What `@provide name` gives each factory. Rate limits are stored in Redis under these names, so the way that they are
 * made, numbers included, can never change. `taken` holds the names of the modules.
 */
export function providedNames(
  { config, steps }: AppModel,
  taken: Identifiers,
  moduleName: (source: Export) => string,
): Map<Step, string> {
  const levels = new Map<Level, string>([[config.root, 'global']]);
  for (const scope of config.scopes) {
    levels.set(scope, taken.claim(`${camelCase(pathWords(scope.segments)) || 'root'}Scope`));
  }
  for (const route of config.routes) levels.set(route, taken.claim(operationName(route.methods, route.segments)));
  for (const route of config.notFound) {
    levels.set(route, taken.claim(camelCase(pathWords(route.scope.segments), 'notFound')));
  }
  const names = new Map<Step, string>();
  for (const { reference, level } of listingsOf(config)) {
    const step = steps.get(reference);
    if (step?.make === undefined) continue;
    const what = step.source.name === 'default' ? moduleName(step.source) : step.source.name;
    names.set(step, taken.claim((levels.get(level) as string).replace(/Scope(\d*)$/, '$1') + pascalCase(what)));
  }
  return names;
}
