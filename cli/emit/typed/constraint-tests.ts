import { DURATION, SIZE } from '../../../runtime/core/units.js';
import { FORMATS } from '../../../runtime/typed/formats.js';
import type { Constraint } from '../../types/constraints.js';
import { runtime } from '../imports.js';
import { binary, call, callMethod, literal, member, named, not } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';

export const CHECK = named('check');

/** The names that the tests take from the runtime. */
export const TEST_NAMES = ['isShorter', 'isLonger', ...Object.values(FORMATS).map(({ test }) => test.name)];

/** How one generated file spells what its tests need. */
export interface TestVocabulary {
  /** A regular expression. Feather's own have a name. */
  compile(source: string, name?: string): Expression;
  /** One of `TEST_NAMES`. */
  imported(name: string): Expression;
}

/** Whether a value breaks a constraint. */
export function breachOf(
  constraint: Constraint,
  value: Expression,
  compile: TestVocabulary['compile'],
  imported: TestVocabulary['imported'] = runtime,
): Expression {
  switch (constraint.kind) {
    case 'minLength':
      return constraint.limit === 1
        ? binary(value, '===', literal(''))
        : call(imported('isShorter'), value, literal(constraint.limit));
    case 'maxLength':
      return call(imported('isLonger'), value, literal(constraint.limit));
    case 'format':
      return not(call(imported(FORMATS[constraint.format].test.name), value));
    case 'pattern':
      return not(callMethod(compile(constraint.pattern), 'test', value));
    case 'integer':
      return not(callMethod(named('Number'), 'isInteger', value));
    case 'minimum':
      return binary(value, '<', literal(constraint.limit));
    case 'maximum':
      return binary(value, '>', literal(constraint.limit));
    case 'exp':
      return callMethod(CHECK, 'isPast', value);
    case 'minItems':
      return binary(member(value, 'length'), '<', literal(constraint.limit));
    case 'maxItems':
      return binary(member(value, 'length'), '>', literal(constraint.limit));
    case 'size':
      return not(callMethod(compile(SIZE.source, 'size'), 'test', callMethod(value, 'toLowerCase')));
    case 'duration':
      return not(callMethod(compile(DURATION.source, 'duration'), 'test', value));
  }
}
