import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildFailure, BuildOptions, Message, Plugin } from 'esbuild';
import { type Diagnostics, type Position, startOf } from './diagnostics/diagnostics.js';
import type { Config } from './model/config.js';
import { manifest } from './package-files.js';

// CommonJS packages expect these, and an ES module has none of them.
const COMMONJS_GLOBALS = [
  "import { createRequire as __createRequire } from 'node:module';",
  'const require = __createRequire(import.meta.url);',
].join('\n');

/** The runtime is always this compiler's own: one copy, and the one that the code was generated for. */
const ownRuntime: Plugin = {
  name: 'feather-runtime',
  setup(build) {
    build.onResolve({ filter: new RegExp(`^${manifest.name}($|/)`) }, ({ path }) => ({
      path: fileURLToPath(import.meta.resolve(path)),
    }));
  },
};

/** How a generated server becomes one file that Node can run. */
export function bundleOptions(config: Config, outfile: string, external: readonly string[]): BuildOptions {
  return {
    absWorkingDir: config.directory,
    entryPoints: [join(config.output, 'server.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    external: [...external],
    banner: { js: COMMONJS_GLOBALS },
    define: { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' },
    sourcemap: true,
    plugins: [ownRuntime],
    logLevel: 'silent',
  };
}

function positionOf({ location }: Message, config: Config): Position {
  if (location === null || (location.namespace !== '' && location.namespace !== 'file')) return config.at;
  const path = resolve(config.directory, location.file);
  const text = readFileSync(path, 'utf8');
  const lineStart = text.split('\n', location.line - 1).reduce((offset, line) => offset + line.length + 1, 0);
  // esbuild counts columns in bytes.
  const start = lineStart + Buffer.from(location.lineText).subarray(0, location.column).toString().length;
  return { ...startOf(path, text), start, end: start + location.length };
}

/** Turns what esbuild threw into diagnostics. */
export function reportBundleFailure(error: unknown, config: Config, diagnostics: Diagnostics): void {
  const { errors } = error as Partial<BuildFailure>;
  if (errors === undefined) throw error;
  for (const message of errors) diagnostics.report('bundleFailed', positionOf(message, config), message.text);
}
