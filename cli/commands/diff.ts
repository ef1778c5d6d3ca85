import { join } from 'node:path';
import { compile } from '../compile.js';
import type { Diagnostics } from '../diagnostics/diagnostics.js';
import { CannotCompare } from '../diff/cannot-compare.js';
import { compareDocuments } from '../diff/compare.js';
import { positionFinder } from '../diff/positions.js';
import { readBaseline } from '../diff/read/baseline.js';
import { formatJson, formatReport, reportOf } from '../diff/report.js';
import { emit } from '../emit/emit.js';
import { runSchemas } from '../run-schemas/run-schemas.js';
import { portablePath, printable } from '../text.js';
import { configPathOf, type ProjectOptions, reportingFaults } from './project.js';

const BREAKING = 1;
const NO_VERDICT = 2;

export interface DiffOptions extends ProjectOptions {
  readonly json?: boolean;
}

/** Gives the exit status. */
function diff(source: string | undefined, options: DiffOptions, diagnostics: Diagnostics): number {
  const model = compile(configPathOf(options), diagnostics);
  if (model === undefined || diagnostics.hasErrors) return NO_VERDICT;
  const { config } = model;
  const document = portablePath(config.directory, join(config.output, 'openapi.json'));
  const baseline = readBaseline(source, config.directory, document);
  const jsonSchemas = config.openapi.runSchemas ? runSchemas(model, diagnostics).jsonSchemas : undefined;
  if (diagnostics.hasErrors) return NO_VERDICT;
  const files = emit({ ...model, jsonSchemas, config: { ...config, outputs: new Set(['openapi']) } });
  const changes = compareDocuments(baseline, files.get('openapi.json') as string);
  const report = reportOf(baseline.name, changes, positionFinder(model));
  console.log(options.json ? formatJson(report) : formatReport(report));
  return report.breaking.length > 0 ? BREAKING : 0;
}

/** Status 1 means a breaking change and nothing else, so neither a fault in the project nor a crash may give it. */
export async function runDiff(source: string | undefined, options: DiffOptions): Promise<void> {
  let status = NO_VERDICT;
  await reportingFaults((diagnostics) => {
    try {
      status = diff(source, options, diagnostics);
    } catch (error) {
      console.error(error instanceof CannotCompare ? `error: ${printable(error.message)}` : error);
    }
  });
  process.exitCode = status;
}
