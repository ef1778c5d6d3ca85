import type { Template, Value } from '../../model/app.js';
import type { Provision } from '../../model/types.js';
import { runtime, userExport } from '../imports.js';
import type { Names } from '../names/names.js';
import { array, callMethod, cast, field, literal, object, template, UNDEFINED } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { NEVER } from '../syntax/type-nodes.js';

export const ENV = runtime('env');

type Variable = Exclude<Template[number], string>;

export function variablesIn(value: Value | undefined): Variable[] {
  if (value?.kind === 'environment') return value.template.filter((part) => typeof part !== 'string');
  if (value?.kind === 'list') return value.items.flatMap(variablesIn);
  return value?.kind === 'object' ? value.entries.flatMap(([, entry]) => variablesIn(entry)) : [];
}

function readVariable({ variable, fallback }: Variable): Expression {
  return callMethod(ENV, 'text', ...[variable, ...(fallback === undefined ? [] : [fallback])].map(literal));
}

function environmentCode(value: Extract<Value, { kind: 'environment' }>): Expression {
  const parts = value.template.map((part) => (typeof part === 'string' ? part : readVariable(part)));
  const [first, second] = parts;
  const text = typeof first === 'object' && second === undefined ? first : template(...parts);
  const names = literal(
    variablesIn(value)
      .map(({ variable }) => variable)
      .join(' or '),
  );
  const { conversion } = value;
  switch (conversion.to) {
    case 'text':
      return text;
    case 'list':
      return callMethod(ENV, 'toList', text);
    case 'number':
      return callMethod(ENV, 'toNumber', names, text);
    case 'boolean':
      return callMethod(ENV, 'toBoolean', names, text);
    case 'choice':
      return callMethod(ENV, 'toChoice', names, text, array(conversion.choices.map(literal)));
    case 'numberOrChoice':
      return callMethod(ENV, 'toNumberOrChoice', names, text, array(conversion.choices.map(literal)));
  }
}

/** The expression for a value of routes.yaml. `provide` gives the code for an option that the compiler fills in. */
export function valueCode(value: Value, names: Names, provide?: (what: Provision) => Expression): Expression {
  switch (value.kind) {
    case 'list':
      return array(value.items.map((item) => valueCode(item, names, provide)));
    case 'object':
      return object(value.entries.map(([key, entry]) => field(key, valueCode(entry, names, provide))));
    case 'provided':
      return provide?.(value.what) ?? UNDEFINED;
    case 'export':
      return userExport(names, value.source);
    case 'literal':
    case 'environment': {
      const code = value.kind === 'literal' ? literal(value.value) : environmentCode(value);
      // No literal is of an enum or a branded type. The value has been checked against what is underneath.
      return value.nominal ? cast(code, NEVER) : code;
    }
  }
}
