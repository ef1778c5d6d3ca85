import { type AppModel, asksFor } from '../model/app.js';
import type { PublishedType } from '../model/published.js';
import { listedMethods } from '../routing/methods.js';
import { emitClient } from './api/client.js';
import { emitDescription } from './api/description.js';
import { emitOpenApi } from './api/openapi.js';
import { operationsOf } from './api/operations.js';
import { emitUrls } from './api/urls.js';
import { Catalog } from './names/catalog.js';
import { Names } from './names/names.js';
import { Published } from './names/published.js';
import { TypeTitles } from './names/type-titles.js';
import { emitChains } from './server/chains.js';
import { emitDispatch } from './server/dispatch.js';
import { emitWiring } from './server/wiring.js';
import { specifierOf } from './source-module.js';
import { array, literal } from './syntax/expressions.js';
import { printEntries } from './syntax/print.js';
import { quote } from './syntax/text.js';
import { renderTemplate } from './templates.js';
import { Serializers } from './typed/serializers.js';
import { Validators } from './typed/validators.js';

function frameOf(model: AppModel): object {
  const { config } = model;
  const siblings = ['app', 'chains', 'dispatch', 'wiring'];
  return {
    imports: Object.fromEntries(siblings.map((name) => [name, quote(specifierOf(model, `./${name}`))])),
    strict: config.strict,
    slashes: quote(config.slashes),
    methods: printEntries([['methods', array(listedMethods(config).map(literal))]]),
    hasNotFound: config.notFound.length > 0,
  };
}

/** The text of each generated file, by its name in the output folder. The same model always gives the same bytes. */
export function emit(model: AppModel, onPublished?: (types: readonly PublishedType[]) => void): Map<string, string> {
  const names = new Names(model);
  const catalog = new Catalog(model, names);
  const titles = new TypeTitles(catalog, names);
  const published = new Published(catalog, titles);
  const validators = new Validators(model, titles);
  const serializers = new Serializers(model, titles);
  const { outputs } = model.config;
  const isDescribed = [...model.steps.values()].some(({ make }) => asksFor(make?.options, 'openapi'));
  const operations = isDescribed || outputs.has('openapi') || outputs.has('client') ? operationsOf(model) : [];
  const openApi = isDescribed || outputs.has('openapi') ? emitOpenApi(model, published, operations) : '';
  const frame = frameOf(model);
  const files = {
    'app.ts': renderTemplate('generated/app.ts', frame),
    'server.ts': renderTemplate('generated/server.ts', frame),
    'wiring.ts': emitWiring(model, names),
    'dispatch.ts': emitDispatch(model, names),
    // The chains come first, as they ask for the validators and serialisers that they call.
    'chains.ts': emitChains({ model, names, validators, serializers }),
    'validators.ts': validators.print(),
    'serializers.ts': serializers.print(),
    'openapi.json': outputs.has('openapi') ? openApi : undefined,
    'description.ts': isDescribed ? emitDescription(model, openApi) : undefined,
    'client.ts': outputs.has('client') ? emitClient(model, published, titles, operations) : undefined,
    'urls.ts': outputs.has('urls') ? emitUrls(model, titles) : undefined,
  };
  if (outputs.has('openapi') || outputs.has('client')) onPublished?.(catalog.published);
  return new Map(Object.entries(files).flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])));
}
