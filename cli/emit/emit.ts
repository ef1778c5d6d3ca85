import { join } from 'node:path';
import { type AppModel, asksFor } from '../model/app.js';
import { listedMethods } from '../routing/methods.js';
import { emitClient } from './api/client.js';
import { emitDescription } from './api/description.js';
import { emitOpenApi } from './api/openapi.js';
import { operationsOf } from './api/operations.js';
import { emitUrls } from './api/urls.js';
import { emitChains } from './chains.js';
import { quote } from './code.js';
import { emitDispatch } from './dispatch.js';
import { Names } from './names.js';
import { SourceModule, specifierOf } from './source-module.js';
import { renderTemplate } from './templates.js';
import { Catalog } from './typed/catalog.js';
import { Serializers } from './typed/serializers.js';
import { Validators } from './typed/validators.js';
import { emitWiring } from './wiring.js';

/** The text of each generated file, by its name in the output folder. The same model always gives the same bytes. */
export function emit(model: AppModel): Map<string, string> {
  const { config } = model;
  const names = new Names(model);
  const sibling = (name: string): string => quote(specifierOf(model, join(config.output, `${name}.ts`)));
  const frame = {
    imports: Object.fromEntries(['app', 'chains', 'dispatch', 'wiring'].map((name) => [name, sibling(name)])),
    slashes: quote(config.slashes),
    methods: listedMethods(config).map(quote).join(', '),
    hasNotFound: config.notFound.length > 0,
  };
  const newFile = (): SourceModule => new SourceModule(model, names);
  const catalog = new Catalog(model, names);
  const context = {
    model,
    names,
    validators: new Validators(newFile(), catalog),
    serializers: new Serializers(newFile(), catalog),
  };
  const { outputs } = config;
  const isDescribed = [...model.steps.values()].some(({ make }) => asksFor(make?.options, 'openapi'));
  const operations = isDescribed || outputs.has('openapi') || outputs.has('client') ? operationsOf(model) : [];
  const files = {
    'app.ts': renderTemplate('generated/app.ts', frame),
    'server.ts': renderTemplate('generated/server.ts', frame),
    'wiring.ts': emitWiring(model, names),
    'dispatch.ts': emitDispatch({ ...context, file: newFile() }),
    // The chains come first, as they ask for the validators and serialisers that they call.
    'chains.ts': emitChains({ ...context, file: newFile() }),
    'validators.ts': context.validators.print(),
    'serializers.ts': context.serializers.print(),
    'openapi.json': outputs.has('openapi') ? emitOpenApi(model, catalog, operations) : undefined,
    'description.ts': isDescribed ? emitDescription(emitOpenApi(model, catalog, operations), newFile()) : undefined,
    'client.ts': outputs.has('client') ? emitClient(model, catalog, operations, newFile()) : undefined,
    'urls.ts': outputs.has('urls') ? emitUrls(model) : undefined,
  };
  return new Map(Object.entries(files).flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])));
}
