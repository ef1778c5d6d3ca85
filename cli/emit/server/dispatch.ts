import type { AppModel } from '../../model/app.js';
import { namedMethods } from '../../routing/methods.js';
import { buildTrie } from '../../routing/trie.js';
import { groupBy } from '../../text.js';
import { wiredType } from '../imports.js';
import type { Names } from '../names/names.js';
import { printModule } from '../source-module.js';
import { literal, named } from '../syntax/expressions.js';
import type { Expression, Statement } from '../syntax/nodes.js';
import { returns, switchOn } from '../syntax/statements.js';
import { BOOLEAN, STRING } from '../syntax/type-nodes.js';
import { usedParameters } from '../syntax/usage.js';
import { MatcherWriter } from './matcher.js';

function entry(name: string, doc: string, texts: readonly string[], statement: Statement): Statement {
  const all = [{ name: 'flow', type: wiredType('Flow') }, ...texts.map((text) => ({ name: text, type: STRING }))];
  const body = [statement];
  return {
    kind: 'function',
    name,
    doc,
    isExported: true,
    parameters: usedParameters(all, body),
    returns: BOOLEAN,
    body,
  };
}

/** The switch over method, then path segments. */
export function emitDispatch(model: AppModel, names: Names): string | undefined {
  const { routes, notFound } = model.config;
  const writer = new MatcherWriter(names);
  const callFor = (method: string): Expression => writer.rootCall(buildTrie(routes, method), method);

  const hasHead = routes.some(({ methods }) => methods.includes('HEAD'));
  const methods = namedMethods(model.config);
  const calls = new Map(methods.filter((name) => name !== 'HEAD' || hasHead).map((name) => [name, callFor(name)]));
  const callOf = (method: string): Expression => (calls.get(method) ?? calls.get('GET')) as Expression;
  const arms = [...groupBy(methods, (method) => JSON.stringify(callOf(method))).values()].map((alike) => ({
    labels: alike.map(literal),
    body: [returns(callOf(alike[0] as string))],
  }));
  const otherwise = returns(callFor('ANY'));
  const choose =
    arms.length === 0 ? otherwise : switchOn(named('method'), [...arms, { labels: [], body: [otherwise] }]);

  const doc = 'Offers each route that matches to `flow`, best first, until one is accepted.';
  const entries = [entry('dispatch', doc, ['method', 'path'], choose)];
  if (notFound.length > 0) {
    const match = returns(writer.rootCall(buildTrie(notFound, 'ANY', true), 'notFound'));
    entries.push(entry('dispatchNotFound', 'The same for `notFound` handlers.', ['path'], match));
  }
  const declarations = [...writer.constants.declarations, ...entries, ...writer.functions];
  return printModule(model, 'The switch over method, then path segments.', declarations);
}
