import { TOKEN } from '../../runtime/core/headers.js';
import type { Diagnostics } from '../diagnostics/diagnostics.js';
import { type Condition, formatCondition } from '../model/config.js';
import { isEmpty, itemsOf, type YamlNode, type YamlScalar } from '../model/yaml.js';
import { sortedBy } from '../text.js';
import { readFields, readText } from './fields.js';
import { EXTENSION_PREFIX, WHEN_KEYS } from './language.js';
import { looksLikeReference, readReference, spellingFrom } from './reference.js';

function combine(kind: 'all' | 'any', conditions: readonly Condition[]): Condition[] {
  return conditions.length <= 1 ? [...conditions] : [{ kind, of: conditions }];
}

/** An empty condition would let every request through, which its author cannot have meant. */
function nonEmpty(node: YamlNode, what: string, diagnostics: Diagnostics): readonly YamlNode[] {
  const items = itemsOf(node).filter((item) => item.kind !== 'mapping' || item.entries.length > 0);
  if (items.length === 0 || items.length < itemsOf(node).length) {
    diagnostics.report('wrongShape', node.at, `${what} is empty`, { remedy: 'Give it a value, or remove it.' });
  }
  return items;
}

function oneOf(
  node: YamlNode,
  what: string,
  diagnostics: Diagnostics,
  make: (value: YamlScalar) => Condition,
): Condition[] {
  const values = nonEmpty(node, what, diagnostics).flatMap((item) => readText(item, what, diagnostics) ?? []);
  return combine('any', values.map(make));
}

function readNamed(kind: 'header' | 'query', node: YamlNode, diagnostics: Diagnostics): Condition[] {
  const what = `when.${kind}`;
  const nameOf = ({ text, at }: YamlScalar): string => {
    if (kind === 'query' ? /[=&]|: /.test(text) : !TOKEN.test(text)) {
      diagnostics.report('wrongShape', at, `"${text}" is not a ${kind} name`, {
        remedy: `Write ${kind}: { name: value }.`,
      });
    }
    return kind === 'query' ? text : text.toLowerCase();
  };
  return nonEmpty(node, what, diagnostics).flatMap((item): Condition[] => {
    if (item.kind !== 'mapping') {
      const name = readText(item, what, diagnostics);
      return name === undefined ? [] : [{ kind, name: nameOf(name), value: undefined }];
    }
    return item.entries.flatMap(({ key, value: values }) => {
      const name = nameOf(key);
      if (isEmpty(values)) return [{ kind, name, value: undefined }];
      return oneOf(values, `${what}.${name}`, diagnostics, (value) => ({ kind, name, value }));
    });
  });
}

function readOne(node: YamlNode, directory: string, diagnostics: Diagnostics): Condition[] {
  if (node.kind === 'list') return readWhen(node, directory, diagnostics);
  if (node.kind === 'scalar' || node.entries.some(({ key }) => looksLikeReference(key.text))) {
    const reference = readReference(node, diagnostics);
    return reference === undefined
      ? []
      : [{ kind: 'predicate', reference, spelling: spellingFrom(directory, reference) }];
  }
  for (const { key, value } of node.entries) {
    if (Object.hasOwn(WHEN_KEYS, key.text) && isEmpty(value)) nonEmpty(value, `when.${key.text}`, diagnostics);
    // Elsewhere such a key is ignored. Here it is a header in the wrong place, and the condition would always hold.
    if (key.text.startsWith(EXTENSION_PREFIX)) {
      const remedy = `For a header, write header: { ${key.text}: value }.`;
      diagnostics.report('unknownKey', key.at, `"when" has no key "${key.text}"`, { remedy });
    }
  }
  const fields = readFields(node, WHEN_KEYS, '"when"', diagnostics);
  const conditions: Condition[] = [];
  for (const kind of ['host', 'contentType'] as const) {
    if (fields[kind]) {
      conditions.push(...oneOf(fields[kind], `when.${kind}`, diagnostics, (value) => ({ kind, value })));
    }
  }
  for (const kind of ['header', 'query'] as const) {
    if (fields[kind]) conditions.push(...sortedBy(readNamed(kind, fields[kind], diagnostics), formatCondition));
  }
  if (fields.any) {
    const choices = nonEmpty(fields.any, 'when.any', diagnostics);
    conditions.push(
      ...combine(
        'any',
        choices.flatMap((choice) => combine('all', readOne(choice, directory, diagnostics))),
      ),
    );
  }
  for (const of of combine('all', readWhen(fields.not, directory, diagnostics))) conditions.push({ kind: 'not', of });
  return conditions;
}

/** Reads a `when` into conditions that must all hold. `directory` is the main file's. */
export function readWhen(node: YamlNode | undefined, directory: string, diagnostics: Diagnostics): Condition[] {
  return node === undefined
    ? []
    : nonEmpty(node, '"when"', diagnostics).flatMap((item) => readOne(item, directory, diagnostics));
}
