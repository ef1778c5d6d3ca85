// The process in which the user's schemas are imported. It reads a question from stdin, and writes a report.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Plugin, type PluginBuild, stop } from 'esbuild';
import { locationsPlugin } from '../bundle/locations-plugin.js';
import { COMMONJS_GLOBALS } from '../bundle/options.js';
import { packagesPlugin } from '../bundle/packages-plugin.js';
import { findPackage } from '../package-files.js';
import { ask, reasonOf, type Standard, VALIBOT_CONVERTER, type ValibotConverter } from './ask.js';
import { type Finding, type Question, REPORT_FILE } from './messages.js';

interface Loaders {
  readonly modules: readonly (() => Promise<unknown>)[];
  readonly valibot: () => Promise<ValibotConverter | undefined>;
}

const { directory, output, scratch, schemas }: Question = JSON.parse(readFileSync(0, 'utf8'));
const files = new Set<string>();
const findings: Finding[] = [];

/** Generated files may not exist yet, and what is generated must not depend on what was generated before. */
const withoutOutput: Plugin = {
  name: 'feather-output',
  setup(bundling: PluginBuild): void {
    bundling.onResolve({ filter: /^\..*\/(app|client|urls|description)(\.[jt]s)?$/ }, ({ path, resolveDir }) =>
      dirname(resolve(resolveDir, path)) === output ? { path: basename(path), namespace: 'output' } : undefined,
    );
    bundling.onLoad({ filter: /./, namespace: 'output' }, () => ({ contents: 'module.exports = {};' }));
  },
};

async function load(): Promise<Loaders> {
  const loader = (module: string): string => `() => import(${JSON.stringify(module)})`;
  const contents = [
    `export const modules = [${schemas.map(({ source }) => loader(source.module)).join(', ')}];`,
    `export const valibot = ${findPackage(VALIBOT_CONVERTER, directory) ? loader(VALIBOT_CONVERTER) : 'async () => {}'};`,
  ].join('\n');
  const outfile = join(scratch, 'schemas.mjs');
  await build({
    stdin: { contents, resolveDir: directory },
    absWorkingDir: directory,
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    conditions: [],
    mainFields: ['main', 'module'],
    banner: { js: COMMONJS_GLOBALS },
    plugins: [withoutOutput, packagesPlugin(), locationsPlugin((path) => files.add(path))],
    logLevel: 'silent',
  }).finally(stop);
  return import(pathToFileURL(outfile).href);
}

function report(): void {
  writeFileSync(join(scratch, REPORT_FILE), JSON.stringify({ files: [...files], findings }));
}

try {
  const { modules, valibot } = await load();
  for (const [index, { source, path }] of schemas.entries()) {
    report();
    const module = await modules[index]?.();
    const schema = [source.name, ...path].reduce((owner, key) => Object(owner)[key], module) as Standard | undefined;
    if (schema?.['~standard'] === undefined) throw new Error('what its module exports is not a Standard Schema');
    findings.push(ask(schema, schema['~standard'].vendor === 'valibot' ? await valibot() : undefined));
  }
} catch (error) {
  findings.push({ kind: 'failed', reason: reasonOf(error) });
}
report();
// The user's modules may have left timers or connections open.
process.exit(0);
