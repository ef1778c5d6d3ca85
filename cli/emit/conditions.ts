import type { Step, Value } from '../model/app.js';
import { type Condition, formatCondition, type Level } from '../model/config.js';
import { leavesOf } from '../model/references.js';
import type { YamlScalar } from '../model/yaml.js';
import { type ChainContext, calleeOf } from './calls.js';
import { quote, usedParameters } from './code.js';
import { valueCode } from './values.js';
import { wiredConditions } from './wiring.js';

function isAboutHost(condition: Condition): boolean {
  return leavesOf(condition).every(({ kind }) => kind === 'host');
}

/** Adds the function that says whether a level's `when` holds. */
export function addCondition(context: ChainContext, level: Level): void {
  const { model, names, file } = context;
  if (level.when.length === 0) return;
  const wired = wiredConditions(model, names, level);
  const text = (node: YamlScalar): string =>
    wired.has(node) ? `app.${wired.get(node)}` : valueCode(model.values.get(node) as Value, file);

  const code = (condition: Condition): string => {
    switch (condition.kind) {
      case 'host':
      case 'contentType':
        return `${file.use(`${condition.kind}Is`)}(req, ${text(condition.value)})`;
      case 'header':
      case 'query': {
        const fields = condition.kind === 'header' ? 'req.headers' : 'req.searchParams';
        const name = quote(condition.name);
        return condition.value === undefined
          ? `${fields}.has(${name})`
          : `${fields}.get(${name}) === ${text(condition.value)}`;
      }
      case 'all':
      case 'any':
        return `(${condition.of.map(code).join(condition.kind === 'all' ? ' && ' : ' || ')})`;
      case 'not': {
        const isComparison = 'name' in condition.of && condition.of.value !== undefined;
        return isComparison ? `!(${code(condition.of)})` : `!${code(condition.of)}`;
      }
      case 'predicate': {
        const step = model.steps.get(condition.reference) as Step;
        return `${file.use('holds')}(${calleeOf(context, step)}(${step.call.arity > 0 ? 'req' : ''}))`;
      }
    }
  };

  // For `Allow` and preflights only the host counts: the rest is about a request that has not been made yet.
  const hosts = level.when.filter(isAboutHost).map(code);
  const others = level.when.filter((condition) => !isAboutHost(condition)).map(code);
  const body = [
    ...hosts.slice(0, others.length === 0 ? -1 : undefined).map((host) => `if (!${host}) return false;`),
    others.length === 0
      ? `return ${hosts.at(-1)};`
      : `return probing || ${others.length > 1 ? `(${others.join(' && ')})` : others[0]};`,
  ];
  const used = usedParameters(['req', 'app', 'probing'], body).filter((name) => !name.startsWith('_'));
  file.addFunction({
    name: names.of(level, 'applies'),
    doc: `When ${level.when.map(formatCondition).join(' and ')}`,
    isExported: true,
    parameters: [
      { name: `{ ${used.join(', ')} }`, type: `${file.use('type Flow')}<${file.use('type Wired', './wiring')}>` },
    ],
    returnType: 'boolean',
    body,
  });
}
