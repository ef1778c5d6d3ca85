import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { RUNTIME_ROOT } from '../package-files.js';

/** Each module of `runtime/middleware` is a built-in, and exports a factory of its own name. */
export function builtInNames(): string[] {
  const files = readdirSync(join(RUNTIME_ROOT, 'middleware')).filter((file) => file.endsWith('.d.ts'));
  return files.map((file) => file.slice(0, -'.d.ts'.length)).sort();
}
