import { namedMethods } from '../routing/methods.js';
import { buildTrie } from '../routing/trie.js';
import { groupBy } from '../text.js';
import type { ChainContext } from './calls.js';
import { type Line, quote, usedParameters } from './code.js';
import { MatcherWriter } from './matcher.js';

/** The switch over method, then path segments. */
export function emitDispatch(context: ChainContext): string {
  const { file, model } = context;
  const { routes, notFound } = model.config;
  const writer = new MatcherWriter(context);
  const flow = { name: 'flow', type: `${file.use('type Flow')}<${file.use('type Wired', './wiring')}>` };
  const path = { name: 'path', type: 'string' };

  const hasHead = routes.some(({ methods }) => methods.includes('HEAD'));
  const callFor = (method: string): string => writer.rootCall(buildTrie(routes, method), method);
  const named = namedMethods(model.config);
  const calls = new Map(
    named.filter((method) => method !== 'HEAD' || hasHead).map((method) => [method, callFor(method)]),
  );
  const arms = [...groupBy(named, (method) => calls.get(method) ?? calls.get('GET'))].flatMap(
    ([call, methods]): Line[] => [...methods.map((method) => `case ${quote(method)}:`), [`return ${call};`]],
  );
  const otherwise = callFor('ANY');
  const body =
    arms.length === 0
      ? [`return ${otherwise};`]
      : ['switch (method) {', [...arms, 'default:', [`return ${otherwise};`]], '}'];
  const notFoundCall = notFound.length > 0 ? writer.rootCall(buildTrie(notFound, 'ANY', true), 'notFound') : undefined;

  const declare = (name: string, doc: string, lines: Line[], ...parameters: { name: string; type: string }[]): void => {
    const used = usedParameters(
      parameters.map((parameter) => parameter.name),
      lines,
    );
    const kept = used.map((usedName, index) => ({ name: usedName, type: parameters[index]?.type }));
    file.addFunction({ name, doc, isExported: true, parameters: kept, returnType: 'boolean', body: lines });
  };
  const doc = 'Offers each route that matches to `flow`, best first, until one is accepted.';
  declare('dispatch', doc, body, flow, { name: 'method', type: 'string' }, path);
  if (notFoundCall) {
    declare('dispatchNotFound', 'The same for `notFound` handlers.', [`return ${notFoundCall};`], flow, path);
  }
  for (const declaration of writer.functions) file.addFunction(declaration);
  return file.print('The switch over method, then path segments.');
}
