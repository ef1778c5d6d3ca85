import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Message, Plugin, PluginBuild } from 'esbuild';

const ASKS_LOCATION = /\bimport\s*\.\s*meta\b|\b__(dir|file)name\b/;
const DECLARATION = /^const __featherMeta = .*?\/\*end\*\//;

/** Runs once, at the top of the bundle. */
const BANNER = `const __featherLocate = (url, dirname, filename) => ({
  url, dirname, filename,
  resolve: (name) => (/^\\.{0,2}\\//.test(name) ? new URL(name, url).href : import.meta.resolve(name)),
});`;

/** Gives each bundled file its own `import.meta`, `__dirname` and `__filename`, and tells of each file that it sees. */
export function locationsPlugin(onLoad: (path: string) => void): Plugin {
  return {
    name: 'feather-locations',
    setup(build: PluginBuild): void {
      const options = build.initialOptions;
      options.banner = { js: `${options.banner?.js ?? ''}\n${BANNER}` };
      options.define = {
        ...options.define,
        'import.meta': '__featherMeta',
        __dirname: '__featherMeta.dirname',
        __filename: '__featherMeta.filename',
      };
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        onLoad(path);
        if (!/\.[cm]?[jt]sx?$/.test(path)) return undefined;
        const text = readFileSync(path, 'utf8');
        if (!ASKS_LOCATION.test(text)) return undefined;
        const location = JSON.stringify([pathToFileURL(path).href, dirname(path), path]);
        // On the first line, so that every line keeps its number.
        const declaration = `const __featherMeta = __featherLocate(...${location});/*end*/`;
        return { contents: declaration + text.replace(/^\ufeff?#!/, '//'), loader: 'default' };
      });
    },
  };
}

/** Moves a fault on a first line back to where it stands in the file. */
export function undoShift({ location }: Message): void {
  const [added] = (location?.line === 1 && DECLARATION.exec(location.lineText)) || [];
  if (location === null || added === undefined) return;
  location.lineText = location.lineText.slice(added.length);
  location.column -= Buffer.byteLength(added);
}
