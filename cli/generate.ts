import { checkNames } from './check/names.js';
import { compile, type Memory } from './compile.js';
import type { Diagnostics } from './diagnostics/diagnostics.js';
import { emit } from './emit/emit.js';
import type { AppModel } from './model/app.js';
import { runSchemas } from './run-schemas/run-schemas.js';
import { compareOutput, type Difference, writeOutput } from './write/output.js';

export interface Generation {
  readonly model: AppModel;
  /** The text of each generated file, by its name. */
  readonly files: ReadonlyMap<string, string>;
  /** How the output folder differed before this run. */
  readonly differences: readonly Difference[];
}

/** Compiles a project and, unless it is only to be checked, brings its output folder up to date. */
export function generate(
  configPath: string,
  mode: 'write' | 'check',
  diagnostics: Diagnostics,
  memory?: Memory,
): Generation | undefined {
  const compiled = compile(configPath, diagnostics, memory);
  if (compiled === undefined) return undefined;
  const run = compiled.config.openapi.runSchemas ? runSchemas(compiled, diagnostics) : undefined;
  if (memory !== undefined) memory.schemaFiles = run?.files ?? [];
  const model = run === undefined ? compiled : { ...compiled, jsonSchemas: run.jsonSchemas };
  const files = emit(model, (types) => checkNames(model, types, diagnostics));
  if (diagnostics.hasErrors) return undefined;
  const differences = compareOutput(model.config.output, files, diagnostics);
  if (mode === 'write' && !diagnostics.hasErrors) writeOutput(model.config.output, differences, diagnostics);
  return diagnostics.hasErrors ? undefined : { model, files, differences };
}
