import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { ROOT } from './project.js';

export const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The file of each module that the package exports, by the name that imports it, with wildcards spelt out. */
export function entryPoints(): Record<string, string> {
  const entries = Object.entries<string>(manifest.exports).flatMap(([key, target]) => {
    const name = manifest.name + key.slice(1);
    if (!target.endsWith('.js')) return [];
    if (!key.includes('*')) return [[name, join(ROOT, target)]];
    // A wildcard matches across folders, so whatever it reaches at any depth is public.
    const [folder, suffix] = target.split('*');
    return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .map((file) => file.replaceAll(sep, '/'))
      .filter((file) => file.endsWith(suffix))
      .map((file) => file.slice(0, -suffix.length))
      .map((stem) => [name.replace('*', stem), join(ROOT, target.replace('*', stem))]);
  });
  return Object.fromEntries(entries);
}
