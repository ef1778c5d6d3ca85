import { join } from 'node:path';
import { bundle } from '../bundle/bundle.js';
import { reportBundleFailure } from '../bundle/failure.js';
import { generate } from '../generate.js';
import { plural } from '../text.js';
import { configPathOf, type ProjectOptions, reportingFaults, shownPath } from './project.js';

export interface BuildOptions extends ProjectOptions {
  readonly external?: readonly string[];
}

export function runBuild(options: BuildOptions): Promise<void> {
  return reportingFaults(async (diagnostics) => {
    const config = generate(configPathOf(options), 'write', diagnostics)?.model.config;
    if (config === undefined) return;
    const outfile = join(config.directory, 'dist', 'server.mjs');
    try {
      await bundle(config, outfile, options.external ?? [], diagnostics);
      if (diagnostics.hasErrors) return;
      console.log(`Built ${shownPath(outfile)} (${plural(config.routes.length, 'route')})`);
    } catch (error) {
      reportBundleFailure(error, config, diagnostics);
    }
  });
}
