import type { AppModel } from '../../model/app.js';
import { splitUrlTemplate } from '../../routing/url-template.js';
import { sortedBy } from '../../text.js';
import { access, propertyKey, quote, templateText } from '../code.js';
import { renderTemplate } from '../templates.js';
import { type PathParameter, pathParametersOf } from './operations.js';
import { parametersType, pathCode, pathHelpers } from './path-code.js';

function externalUrl(template: string): { parameters: PathParameter[]; code: string } {
  const pieces = splitUrlTemplate(template);
  const names = new Set(pieces.filter((_, index) => index % 2 === 1));
  const text = pieces
    .map((piece, index) => (index % 2 === 0 ? templateText(piece) : `\${segment(${access('params', piece)})}`))
    .join('');
  const parameters = [...names].map((name) => ({ name, constraint: undefined, declared: [] }));
  return { parameters, code: names.size === 0 ? quote(template) : `\`${text}\`` };
}

/** The text of urls.ts. */
export function emitUrls(model: AppModel): string {
  const own = model.config.routes.flatMap((route) => {
    if (route.name === undefined) return [];
    const parameters = pathParametersOf(model, route);
    return [{ name: route.name.text, parameters, code: pathCode(route.segments, parameters, 'params') }];
  });
  const external = model.config.urls.map(({ name, template }) => ({ name: name.text, ...externalUrl(template.text) }));
  const urls = sortedBy([...own, ...external], ({ name }) => name).map(({ name, parameters, code }) => ({
    key: propertyKey(name),
    type: parameters.length === 0 ? 'undefined' : parametersType(parameters).replaceAll('\n', '\n  '),
    builder: `(${parameters.length === 0 ? '' : 'params'}) => ${code}`,
  }));
  return renderTemplate('generated/urls.ts', { urls, ...pathHelpers(urls.map(({ builder }) => builder).join()) });
}
