import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installIn } from './install.js';
import { ROOT } from './project.js';

const FOLDER = join(ROOT, 'test', 'support', 'schema-libraries');

/** Makes Zod, Valibot and the others importable from a project. They are installed first if one is missing or old. */
export function linkSchemaLibraries(directory) {
  for (const name of installIn(FOLDER)) {
    const link = join(directory, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(FOLDER, 'node_modules', name), link, 'junction');
  }
}
