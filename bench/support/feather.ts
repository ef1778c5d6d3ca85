import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { FEATHER_CLI, ROOT } from './paths.js';
import { run } from './process.js';

export function feather(command: 'generate' | 'build', project: string): Promise<string> {
  return run({ argv: [process.execPath, FEATHER_CLI, command], cwd: project });
}

/**
 * Generates a project, and bundles some of its modules and of the runtime's with the settings of `feather build`.
 * Resolves to the URL of one module that exports all that they do.
 */
export async function bundleParts(project: string, generated: string[], runtime: string[]): Promise<string> {
  // Loaded here, so that the suites that start servers do not carry the compiler.
  const { build } = await import('esbuild');
  const { bundleOptions } = await import('../../dist/cli/bundle/options.js');
  const { Diagnostics } = await import('../../dist/cli/diagnostics/diagnostics.js');
  const { loadConfig } = await import('../../dist/cli/load/config.js');

  await feather('generate', project);
  const { config } = loadConfig(join(project, 'routes.yaml'), new Diagnostics());
  if (config === undefined) throw new Error(`Cannot load the routes of ${project}`);
  const modules = [
    ...generated.map((name) => join(project, 'generated', name)),
    ...runtime.map((name) => join(ROOT, 'dist/runtime', name)),
  ];
  const entry = join(project, 'parts.ts');
  const outfile = join(project, 'dist/parts.mjs');
  writeFileSync(entry, modules.map((path) => `export * from ${JSON.stringify(path)};\n`).join(''));
  await build({ ...bundleOptions(config, outfile, []), entryPoints: [entry] });
  return pathToFileURL(outfile).href;
}
