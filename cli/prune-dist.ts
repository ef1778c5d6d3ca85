// A step of `npm run build`. tsc never removes what it once wrote, and a leftover would be packed, or even be taken
// for a built-in.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './package-files.js';

const WITHOUT_SOURCE = ['.tsbuildinfo', 'schema.json'];

function prune(output: string, source: string, kept: readonly string[] = []): void {
  for (const entry of readdirSync(output, { withFileTypes: true })) {
    if (kept.includes(entry.name)) continue;
    const path = join(output, entry.name);
    const origin = join(source, entry.name.replace(/\.(js|d\.ts)$/, '.ts'));
    if (!existsSync(origin)) rmSync(path, { recursive: true, force: true });
    else if (entry.isDirectory()) prune(path, origin);
  }
}

prune(join(PACKAGE_ROOT, 'dist'), PACKAGE_ROOT, WITHOUT_SOURCE);
