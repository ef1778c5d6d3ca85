import type { AppModel } from '../../model/app.js';
import { printModule } from '../source-module.js';
import { json } from '../syntax/expressions.js';
import { constant } from '../syntax/statements.js';

/** The OpenAPI document as a module, which every bundler and runner can import. */
export function emitDescription(model: AppModel, openApiJson: string): string | undefined {
  const document = constant('openApiDocument', json(JSON.parse(openApiJson)), { isExported: true });
  return printModule(model, 'The OpenAPI document, for the options that ask for it.', [document]);
}
