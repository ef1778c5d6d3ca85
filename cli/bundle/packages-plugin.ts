import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { manifest } from '../package-files.js';

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
/** Marks this plugin's own question to esbuild. */
const ASKING = 'feather-packages';

function usesFeather(folder: string): boolean {
  const path = join(folder, 'package.json');
  if (!existsSync(path)) return false;
  const { dependencies, peerDependencies }: Record<string, object | undefined> = JSON.parse(readFileSync(path, 'utf8'));
  return manifest.name in { ...dependencies, ...peerDependencies };
}

/** A package that uses Feather is bundled, or it could load a second copy of the runtime. */
function isForNode(path: string): boolean {
  if (path.endsWith('.node')) return true;
  const [folder] = PACKAGE_FOLDER.exec(path) ?? [];
  return folder !== undefined && /\.[cm]?js$/.test(path) && !usesFeather(folder);
}

function external(path: string, { kind }: OnResolveArgs): OnResolveResult {
  return { path: kind.startsWith('require') ? path : pathToFileURL(path).href, external: true };
}

/**
 * Leaves installed packages for Node to load from where they are. The runtime is always this compiler's own, which
 * the app's process has loaded already. Workspace packages and path aliases lead out of node_modules, and are bundled.
 */
export function packagesPlugin(): Plugin {
  return {
    name: 'feather-packages',
    setup(build: PluginBuild): void {
      const answers = new Map<string, Promise<OnResolveResult | undefined>>();
      const find = async (args: OnResolveArgs): Promise<OnResolveResult | undefined> => {
        const { path, kind, importer, resolveDir } = args;
        if (path === manifest.name || path.startsWith(`${manifest.name}/`)) {
          const own = fileURLToPath(import.meta.resolve(path));
          return own.endsWith('.js') ? external(own, args) : { path: own };
        }
        const found = await build.resolve(path, { kind, importer, resolveDir, pluginData: ASKING });
        return found.errors.length === 0 && isForNode(found.path) ? external(found.path, args) : undefined;
      };

      build.onStart(() => answers.clear());
      build.onResolve({ filter: /^[^./]|\.node$/ }, (args) => {
        if (args.pluginData === ASKING || args.kind === 'entry-point' || isBuiltin(args.path)) return undefined;
        const key = `${args.resolveDir}\0${args.kind}\0${args.path}`;
        if (!answers.has(key)) answers.set(key, find(args));
        return answers.get(key);
      });
    },
  };
}
