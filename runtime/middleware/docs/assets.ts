import { readFileSync } from 'node:fs';
import { resolvePeer } from '../../peer-dependencies/load.js';
import { SWAGGER_UI } from './swagger-ui.js';

/** The text of each file that the page takes from its package. `feather build` puts the texts in this module's place. */
export function readAssets(): Record<string, string> {
  const { name, files } = SWAGGER_UI;
  return Object.fromEntries(files.map((file) => [file, readFileSync(resolvePeer(name, file), 'utf8')]));
}
