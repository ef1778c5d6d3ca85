import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { Diagnostics } from '../../dist/cli/diagnostics/diagnostics.js';
import { formatDiagnostics } from '../../dist/cli/diagnostics/format.js';
import { generate } from '../../dist/cli/generate.js';

export const ROOT = dirname(fileURLToPath(new URL('../../package.json', import.meta.url)));
export const FIXTURES = join(ROOT, 'fixtures');

export function writeFiles(directory, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content as string);
  }
}

/** A folder outside the checkout that goes when the test ends. */
export function temporaryFolder(t) {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'feather-')));
  t.teardown(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Makes a package of this checkout's node_modules, or the checkout itself, importable from a folder. */
export function linkPackage(directory, name) {
  const link = join(directory, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(name === 'feather-http' ? ROOT : join(ROOT, 'node_modules', name), link, 'junction');
}

/** A project with Feather installed, made of the given files. */
export function makeProject(t, files) {
  const directory = temporaryFolder(t);
  linkPackage(directory, 'feather-http');
  linkPackage(directory, '@types/node');
  writeFiles(directory, { 'package.json': '{ "type": "module" }', ...files });
  return directory;
}

/** Generates in this process, and gives the diagnostics. */
export function faultsOf(directory) {
  const diagnostics = new Diagnostics();
  generate(join(directory, 'routes.yaml'), 'write', diagnostics);
  return diagnostics.all;
}

/** Generates, and throws for any diagnostic but a warning with one of the given codes. */
export function generateIn(directory, expectedWarnings = []) {
  const faults = faultsOf(directory);
  const unexpected = faults.filter(({ code, severity }) => severity === 'error' || !expectedWarnings.includes(code));
  if (unexpected.length > 0) throw new Error(formatDiagnostics(unexpected));
  return directory;
}

export function readOutput(directory, name) {
  return readFileSync(join(directory, 'generated', name), 'utf8');
}

let imported = 0;

/** Imports a project's TypeScript files as one module. It shares this process's copy of the runtime. */
export async function importFrom(directory, ...files) {
  const outfile = join(directory, 'dist', `test-${process.pid}-${imported++}.mjs`);
  const contents = files.map((file) => `export * from ${JSON.stringify(`./${file}`)};`).join('\n');
  await build({
    stdin: { contents, resolveDir: directory },
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    logLevel: 'silent',
  });
  try {
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(outfile);
  }
}

/** Starts a generated app on a free loopback port. What it logs as errors is gathered in `logged`. */
export async function serveProject(t, directory) {
  const { createApp } = await importFrom(directory, 'generated/app.ts');
  const app = await createApp();
  const logged = [];
  app.context.log = { debug() {}, info() {}, warn() {}, error: (fields) => logged.push(fields) };
  t.teardown(() => app.close());
  const [{ url, port }] = await app.listen({ host: '127.0.0.1', port: 0 });
  return { app, url, port, logged };
}
