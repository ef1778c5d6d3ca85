import { jsonCode } from '../code.js';
import type { SourceModule } from '../source-module.js';

/** The OpenAPI document as a module, which every bundler and runner can import. */
export function emitDescription(openApiJson: string, file: SourceModule): string {
  file.addConstant({ name: 'openApiDocument', isExported: true, value: jsonCode(JSON.parse(openApiJson)) });
  return file.print('The OpenAPI document, for the options that ask for it.');
}
