import { WarmCompiler } from '../dev/warm-compiler.js';
import { type Run, watchProject } from '../dev/watch-project.js';
import { generate } from '../generate.js';
import { plural } from '../text.js';
import { configPathOf, type ProjectOptions, reportingFaults, shownPath } from './project.js';

export interface GenerateOptions extends ProjectOptions {
  readonly check?: boolean;
  readonly watch?: boolean;
}

function generateOnChange(configPath: string): void {
  const compiler = new WarmCompiler(configPath);
  watchProject({
    inputs: () => compiler.inputs(),
    isOutput: (path) => compiler.isOutput(path),
    run({ changed, diagnostics, elapsed }: Run): void {
      const generation = compiler.generate(changed, diagnostics);
      if (generation === undefined) return;
      const { model, differences } = generation;
      const routes = plural(model.config.routes.length, 'route');
      const files = plural(differences.length, 'file');
      console.log(`Generated ${routes} in ${shownPath(model.config.output)} (${files} changed, ${elapsed()})`);
    },
  });
}

export async function runGenerate(options: GenerateOptions): Promise<void> {
  if (options.watch) return generateOnChange(configPathOf(options));
  return reportingFaults((diagnostics) => {
    const generation = generate(configPathOf(options), options.check ? 'check' : 'write', diagnostics);
    if (generation === undefined) return;
    const { model, differences } = generation;
    const folder = shownPath(model.config.output);
    const routes = plural(model.config.routes.length, 'route');
    if (differences.length === 0) {
      console.log(`${folder} is up to date (${routes})`);
    } else if (options.check) {
      for (const { kind, path } of differences) console.error(`${kind}: ${shownPath(path)}`);
      console.error('The generated code is out of date. Run "feather generate".');
      process.exitCode = 1;
    } else {
      console.log(`Generated ${routes} in ${folder} (${plural(differences.length, 'file')} changed)`);
    }
  });
}
