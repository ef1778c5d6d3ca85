import { FORMATS } from '../../../runtime/typed/formats.js';
import type { Constraint } from '../../types/constraints.js';
import { runtime } from '../imports.js';
import { binary, call, callMethod, FALSE, literal, member, named, not } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';

export const CHECK = named('check');

/** The names that the tests take from the runtime. */
export const TEST_NAMES = ['isShorter', 'isLonger', ...Object.values(FORMATS).map(({ test }) => test.name)];

/** Whether a value breaks a constraint. `compile` gives the code for a regular expression. */
export function breachOf(
  constraint: Constraint,
  value: Expression,
  compile: (source: string) => Expression,
): Expression {
  switch (constraint.kind) {
    case 'minLength':
      return constraint.limit === 1
        ? binary(value, '===', literal(''))
        : call(runtime('isShorter'), value, literal(constraint.limit));
    case 'maxLength':
      return call(runtime('isLonger'), value, literal(constraint.limit));
    case 'format':
      return not(call(runtime(FORMATS[constraint.format].test.name), value));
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
    case 'duration':
      // Only options have these formats.
      return FALSE;
  }
}
