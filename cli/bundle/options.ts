import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions, Plugin, PluginBuild } from 'esbuild';
import { SWAGGER_UI } from '../../runtime/middleware/docs/swagger-ui.js';
import type { Config } from '../model/config.js';
import { findPackage, manifest, RUNTIME_ROOT } from '../package-files.js';

// CommonJS packages expect these, and an ES module has none of them.
export const COMMONJS_GLOBALS = [
  "import { createRequire as __createRequire } from 'node:module';",
  'const require = __createRequire(import.meta.url);',
].join('\n');

/** The runtime is always this compiler's own: one copy, and the one that the code was generated for. */
const ownRuntime: Plugin = {
  name: 'feather-runtime',
  setup(build: PluginBuild): void {
    build.onResolve({ filter: new RegExp(`^${manifest.name}($|/)`) }, ({ path }) => ({
      path: fileURLToPath(import.meta.resolve(path)),
    }));
  },
};

/**
 * The runtime's optional packages come from the project, even where Feather is a link to somewhere else. One that is
 * not installed is left out: the compiler has already reported it if routes.yaml needs it.
 */
function optionalPeers(directory: string): Plugin {
  const filter = new RegExp(`^(${Object.keys(manifest.peerDependencies).join('|')})$`);
  return {
    name: 'feather-peers',
    setup(build: PluginBuild): void {
      build.onResolve({ filter }, ({ path, importer, kind }) => {
        if (!importer.startsWith(RUNTIME_ROOT + sep)) return undefined;
        if (findPackage(path, directory) === undefined) return { path, external: true };
        return build.resolve(path, { kind, resolveDir: directory });
      });
    },
  };
}

/** The files that `docs` reads from its package go into the bundle as text. */
function docsAssets(directory: string, external: readonly string[]): Plugin {
  return {
    name: 'feather-docs-assets',
    setup(build: PluginBuild): void {
      build.onLoad({ filter: /assets\.js$/ }, ({ path }) => {
        if (path !== join(RUNTIME_ROOT, 'middleware', 'docs', 'assets.js') || external.includes(SWAGGER_UI.name)) {
          return undefined;
        }
        const folder = findPackage(SWAGGER_UI.name, directory);
        if (folder === undefined) return undefined;
        const texts = SWAGGER_UI.files.map((file) => [file, readFileSync(join(folder, file), 'utf8')]);
        return { contents: `export const readAssets = () => (${JSON.stringify(Object.fromEntries(texts))});` };
      });
    },
  };
}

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
    plugins: [ownRuntime, optionalPeers(config.directory), docsAssets(config.directory, external)],
    logLevel: 'silent',
  };
}
