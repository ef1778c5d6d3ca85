import { analyse } from './analyse/analyse.js';
import { Workspace } from './analyse/workspace.js';
import { checkConflicts } from './check/conflicts.js';
import { checkDeclarations } from './check/declarations.js';
import { checkUrls } from './check/urls.js';
import type { Diagnostics } from './diagnostics/diagnostics.js';
import { loadConfig } from './load/config.js';
import type { AppModel } from './model/app.js';

/** Loads, analyses and checks a project. There is a model only if no stage found a fault. */
export function compile(configPath: string, diagnostics: Diagnostics): AppModel | undefined {
  const { config } = loadConfig(configPath, diagnostics);
  if (config === undefined) return undefined;
  checkConflicts(config, diagnostics);
  checkUrls(config, diagnostics);
  const model = analyse(config, new Workspace(config.directory, diagnostics), diagnostics);
  checkDeclarations(model, diagnostics);
  return diagnostics.all.length === 0 ? model : undefined;
}
