import { type AppModel, chainOf } from '../../model/app.js';
import { splitUrlTemplate } from '../../routing/url-template.js';
import { sortedBy } from '../../text.js';
import { unionOrOnly } from '../../types/unions.js';
import { pascalCase } from '../names/identifiers.js';
import type { TypeTitles } from '../names/type-titles.js';
import { arrow, call, member, named, UNDEFINED } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { printDeclarations, printEntries } from '../syntax/print.js';
import { objectType, typeMember } from '../syntax/type-nodes.js';
import { renderTemplate } from '../templates.js';
import { Joiners } from './joiners.js';
import { type PathParameter, pathParametersOf } from './operations.js';
import { parametersType, pathCode, pathHelpers, SEGMENT, textOrTemplate } from './path-code.js';

const PARAMS = named('params');

function externalUrl(template: string): { parameters: PathParameter[]; code: Expression } {
  const pieces = splitUrlTemplate(template);
  const names = new Set(pieces.filter((_, index) => index % 2 === 1));
  const parts = pieces.map((piece, index) => (index % 2 === 0 ? piece : call(SEGMENT, member(PARAMS, piece))));
  const parameters = [...names].map((name) => ({ name, constraint: undefined, declared: [] }));
  return { parameters, code: textOrTemplate(parts) };
}

/** For each named route whose query has lists with a separator, the function that makes them text. */
function queryJoins(model: AppModel, joiners: Joiners): [name: string, join: Expression][] {
  const joins = model.config.routes.flatMap((route): [string, Expression][] => {
    const name = route.name?.text;
    if (name === undefined) return [];
    const types = chainOf(model, route)
      .flatMap(({ step }) => step.call.inputs.query?.type ?? [])
      .filter(joiners.applyTo);
    return types.length > 0 ? [[name, joiners.functionFor(unionOrOnly(types), pascalCase(name, 'query'))]] : [];
  });
  return sortedBy(joins, ([name]) => name);
}

/** The text of urls.ts. */
export function emitUrls(model: AppModel, titles: TypeTitles): string {
  const own = model.config.routes.flatMap((route) => {
    if (route.name === undefined) return [];
    const parameters = pathParametersOf(model, route);
    return [{ name: route.name.text, parameters, code: pathCode(route.segments, parameters, PARAMS) }];
  });
  const external = model.config.urls.map(({ name, template }) => ({ name: name.text, ...externalUrl(template.text) }));
  const urls = sortedBy([...own, ...external], ({ name }) => name);
  const members = urls.map(({ name, parameters }) =>
    typeMember(name, parameters.length === 0 ? UNDEFINED : parametersType(parameters)),
  );
  const joiners = new Joiners(model, titles);
  const joins = queryJoins(model, joiners);
  const joinFunctions = [...joiners.declarations()];
  return renderTemplate('generated/urls.ts', {
    params: printDeclarations([
      { kind: 'interface', name: 'UrlParams', isExported: true, type: objectType(members, true) },
    ]),
    builders: printEntries(
      urls.map(({ name, parameters, code }) => [name, arrow(parameters.length === 0 ? [] : [PARAMS.name], code)]),
    ),
    joins: printEntries(joins),
    joinFunctions: printDeclarations(joinFunctions),
    ...pathHelpers([...urls.map(({ code }) => code), ...joinFunctions]),
  });
}
