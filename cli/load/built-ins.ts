import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { RUNTIME_ROOT } from '../package-files.js';

/** Each folder of `runtime/middleware` is a built-in, whose index exports a factory of the folder's name. */
export function builtInNames(): string[] {
  const entries = readdirSync(join(RUNTIME_ROOT, 'middleware'), { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
}
