import { type Options, readOptions, USAGE } from './options.js';
import { SUITES } from './suites/index.js';
import { describeMachine } from './support/machine.js';
import { stopAll } from './support/process.js';
import { heading, paragraph, progress, summariseTargets } from './support/report.js';
import { removeScratch, scratchPath } from './support/scratch.js';

function optionsOrExit(): Options {
  try {
    return readOptions(process.argv.slice(2));
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const options = optionsOrExit();
if (options.help) {
  console.log(USAGE);
  process.exit(0);
}

process.on('exit', () => {
  stopAll();
  if (options.keep) progress(`scratch projects: ${scratchPath() ?? 'none'}`);
  else removeScratch();
});
process.on('SIGINT', () => process.exit(130));
process.on('SIGTERM', () => process.exit(143));

heading(1, 'Benchmarks');
describeMachine(options);

for (const suite of SUITES) {
  if (options.suites.length === 0 ? suite.onlyWhenNamed : !options.suites.includes(suite.name)) continue;
  heading(2, suite.title);
  const started = performance.now();
  try {
    await suite.run(options);
  } catch (error) {
    paragraph(`**FAILED**: the \`${suite.name}\` suite did not finish.`);
    console.error(error);
    process.exitCode = 1;
  } finally {
    stopAll();
  }
  progress(`${suite.name} took ${Math.round((performance.now() - started) / 1000)} s`);
}

summariseTargets();
