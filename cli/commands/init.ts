import { join, resolve } from 'node:path';
import { startOf } from '../diagnostics/diagnostics.js';
import { generate } from '../generate.js';
import { Scaffold } from '../init/scaffold.js';
import { reportingFaults, shownPath } from './project.js';

export function runInit(folder: string): Promise<void> {
  return reportingFaults((diagnostics) => {
    const directory = resolve(folder);
    const scaffold = new Scaffold(directory, diagnostics);
    try {
      const isNew = scaffold.write();
      if (isNew && generate(join(directory, 'routes.yaml'), 'write', diagnostics))
        scaffold.done.push('created  generated/');
    } catch (error) {
      const { code, path = directory } = error as NodeJS.ErrnoException;
      if (code === undefined) throw error;
      diagnostics.report('unwritable', startOf(path), `cannot write here (${code})`, {
        remedy: 'Name a folder that can be written to.',
      });
    }
    for (const line of scaffold.done) console.log(line);
    if (diagnostics.all.length > 0) return;
    const shown = shownPath(directory);
    const enter = shown === '.' ? [] : [`cd ${/^[\w./-]+$/.test(shown) ? shown : JSON.stringify(shown)}`];
    console.log(
      ['', 'Next:', ...[...enter, 'npm install', 'npm run build && npm start'].map((step) => `  ${step}`)].join('\n'),
    );
  });
}
