import type { Template, Value } from '../../model/app.js';
import type { Literal, Provision } from '../../model/types.js';
import { runtime, userExport } from '../imports.js';
import type { Names } from '../names/names.js';
import {
  and,
  array,
  binary,
  callMethod,
  cast,
  conditional,
  field,
  literal,
  object,
  template,
  UNDEFINED,
} from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { NEVER } from '../syntax/type-nodes.js';
import {
  breaksAny,
  literalsBesideList,
  literalsBesideText,
  type Test,
  testCode,
  type VariableTests,
} from './variable-checks.js';

export const ENV = runtime('env');

type Variable = Exclude<Template[number], string>;
type FromEnvironment = Extract<Value, { kind: 'environment' }>;

export function variablesIn(value: Value | undefined): Variable[] {
  if (value?.kind === 'environment') return value.template.filter((part) => typeof part !== 'string');
  if (value?.kind === 'list') return value.items.flatMap(variablesIn);
  return value?.kind === 'object' ? value.entries.flatMap(([, entry]) => variablesIn(entry)) : [];
}

function readVariable({ variable, fallback }: Variable): Expression {
  return callMethod(ENV, 'text', ...[variable, ...(fallback === undefined ? [] : [fallback])].map(literal));
}

function environmentCode(
  { conversion, admitted, option, ...value }: FromEnvironment,
  tests: VariableTests,
): Expression {
  const parts = value.template.map((part) => (typeof part === 'string' ? part : readVariable(part)));
  const [first, second] = parts;
  const text = typeof first === 'object' && second === undefined ? first : template(...parts);
  const names = literal(
    value.template.flatMap((part) => (typeof part === 'string' ? [] : [part.variable])).join(' or '),
  );
  const checked = (code: Expression, made: readonly Test[]): Expression =>
    made.length === 0 ? code : callMethod(ENV, 'check', names, literal(option), code, array(made.map(testCode)));
  const number = checked(callMethod(ENV, 'toNumber', names, text), tests.ofNumber(admitted));
  const unlessSpelt = (literals: readonly Literal[], code: Expression): Expression =>
    literals.reduceRight(
      (rest, spelt) => conditional(binary(text, '===', literal(String(spelt))), literal(spelt), rest),
      code,
    );

  switch (conversion.to) {
    case 'text': {
      const ofText = tests.ofText(admitted);
      if (ofText.length === 0) return text;
      // What does not fit as text may spell another member of a union.
      const isSize = admitted.texts.some(({ format }) => format === 'size');
      const asText = checked(text, isSize ? [...ofText, ...tests.ofBareSize(admitted)] : ofText);
      const code =
        isSize || admitted.numbers.length === 0
          ? asText
          : conditional(and(tests.isDecimal(text), breaksAny(ofText, text)), number, asText);
      return unlessSpelt(literalsBesideText(admitted), code);
    }
    case 'list':
      return unlessSpelt(
        literalsBesideList(admitted),
        checked(callMethod(ENV, 'toList', text), tests.ofList(admitted)),
      );
    case 'number':
      return number;
    case 'boolean':
      return callMethod(ENV, 'toBoolean', names, text);
    case 'choice':
      return callMethod(ENV, 'toChoice', names, text, array(conversion.choices.map(literal)));
    case 'numberOrChoice': {
      const code = callMethod(ENV, 'toNumberOrChoice', names, text, array(conversion.choices.map(literal)));
      return checked(code, tests.ofNumberOrChoice(admitted));
    }
  }
}

/** No literal is of an enum or a branded type. The value is checked against what is underneath. */
function fitted(code: Expression, isNominal: boolean | undefined): Expression {
  return isNominal ? cast(code, NEVER) : code;
}

/** What only `wiring.ts` can supply. */
export interface AtStartUp {
  readonly tests: VariableTests;
  /** The code for an option that the compiler fills in. */
  readonly provide?: (what: Provision) => Expression;
}

/** The expression for a value of routes.yaml. */
export function valueCode(value: Value, names: Names, atStartUp?: AtStartUp): Expression {
  switch (value.kind) {
    case 'list':
      return array(value.items.map((item) => valueCode(item, names, atStartUp)));
    case 'object':
      return object(value.entries.map(([key, entry]) => field(key, valueCode(entry, names, atStartUp))));
    case 'provided':
      return atStartUp?.provide?.(value.what) ?? UNDEFINED;
    case 'export':
      return userExport(names, value.source);
    case 'literal':
      return fitted(literal(value.value), value.nominal);
    case 'environment':
      if (atStartUp === undefined) throw new Error('Variables are read only at start-up');
      return fitted(environmentCode(value, atStartUp.tests), value.nominal);
  }
}
