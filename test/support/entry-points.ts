import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './project.js';

export const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The file of each module that the package exports, by the name that imports it, with wildcards spelt out. */
export function entryPoints(): Record<string, string> {
  const entries = Object.entries<string>(manifest.exports).flatMap(([key, target]) => {
    const name = manifest.name + key.slice(1);
    if (!target.endsWith('.js')) return [];
    if (!key.includes('*')) return [[name, join(ROOT, target)]];
    return readdirSync(join(ROOT, dirname(target)))
      .filter((file) => file.endsWith('.js'))
      .map((file) => file.slice(0, -'.js'.length))
      .map((stem) => [name.replace('*', stem), join(ROOT, target.replace('*', stem))]);
  });
  return Object.fromEntries(entries);
}
