import type { Step, Value } from '../../model/app.js';
import { type Condition, formatCondition, type Level } from '../../model/config.js';
import { leavesOf } from '../../model/references.js';
import type { YamlScalar } from '../../model/yaml.js';
import { runtime, wiredType } from '../imports.js';
import { and, binary, call, callMethod, FALSE, literal, member, named, not, or } from '../syntax/expressions.js';
import type { Expression, Statement } from '../syntax/nodes.js';
import { returns, when } from '../syntax/statements.js';
import { BOOLEAN } from '../syntax/type-nodes.js';
import { namesIn } from '../syntax/usage.js';
import { APP, type ChainContext, calleeOf, REQ } from './calls.js';
import { valueCode } from './values.js';
import { wiredConditions } from './wiring.js';

const PROBING = named('probing');

function isAboutHost(condition: Condition): boolean {
  return leavesOf(condition).every(({ kind }) => kind === 'host');
}

/** The function that says whether a level's `when` holds, if it has one. */
export function conditionOf({ model, names }: ChainContext, level: Level): Statement[] {
  if (level.when.length === 0) return [];
  const wired = wiredConditions(model, names, level);
  const text = (node: YamlScalar): Expression => {
    const name = wired.get(node);
    return name === undefined ? valueCode(model.values.get(node) as Value, names) : member(APP, name);
  };

  const test = (condition: Condition): Expression => {
    switch (condition.kind) {
      case 'host':
      case 'contentType':
        return call(runtime(`${condition.kind}Is`), REQ, text(condition.value));
      case 'header':
      case 'query': {
        const fields = member(REQ, condition.kind === 'header' ? 'headers' : 'searchParams');
        const name = literal(condition.name);
        return condition.value === undefined
          ? callMethod(fields, 'has', name)
          : binary(callMethod(fields, 'get', name), '===', text(condition.value));
      }
      case 'all':
        return and(...condition.of.map(test));
      case 'any':
        return or(...condition.of.map(test));
      case 'not':
        return not(test(condition.of));
      case 'predicate': {
        const step = model.steps.get(condition.reference) as Step;
        return call(runtime('holds'), call(calleeOf(names, step), ...(step.call.arity > 0 ? [REQ] : [])));
      }
    }
  };

  // For `Allow` and preflights only the host counts: the rest is about a request that has not been made yet.
  const hosts = level.when.filter(isAboutHost).map(test);
  const others = level.when.filter((condition) => !isAboutHost(condition)).map(test);
  const last = others.length === 0 ? hosts.pop() : or(PROBING, and(...others));
  const body = [...hosts.map((host) => when(not(host), returns(FALSE))), returns(last)];
  const used = namesIn(body);
  const taken = [REQ, APP, PROBING].map(({ name }) => name).filter((name) => used.has(name));
  return [
    {
      kind: 'function',
      name: names.of(level, 'applies'),
      doc: `When ${level.when.map(formatCondition).join(' and ')}`,
      isExported: true,
      parameters: [{ name: taken, type: wiredType('Flow') }],
      returns: BOOLEAN,
      body,
    },
  ];
}
