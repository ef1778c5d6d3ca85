// A step of `npm run build`: writes dist/schema.json, unless nothing that it is derived from has changed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../package-files.js';

const DIST = join(PACKAGE_ROOT, 'dist');
const TARGET = join(DIST, 'schema.json');
const INPUT = /^runtime\/.*\.d\.ts$|^cli\/(analyse|load|model|schema)\/.*\.js$|^cli\/emit\/api\/json-schema\.js$/;

function digestOfInputs(): string {
  const hash = createHash('sha256');
  const names = readdirSync(DIST, { recursive: true, encoding: 'utf8' }).map((name) => name.replaceAll('\\', '/'));
  for (const name of names.filter((name) => INPUT.test(name)).sort()) {
    hash.update(`${name}\0`).update(readFileSync(join(DIST, name)));
  }
  return hash.digest('hex');
}

const $comment = `Derived from inputs with the SHA-256 ${digestOfInputs()}`;
if (!existsSync(TARGET) || !readFileSync(TARGET, 'utf8').includes($comment)) {
  // Imported only now, as they load ts-morph.
  const [{ routesSchema }, { readOptionTypes }] = await Promise.all([
    import('./routes-schema.js'),
    import('./option-types.js'),
  ]);
  const temporary = `${TARGET}.${process.pid}`;
  writeFileSync(temporary, `${JSON.stringify({ ...routesSchema(readOptionTypes()), $comment }, null, 2)}\n`);
  renameSync(temporary, TARGET);
}
