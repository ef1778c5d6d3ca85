import { binary } from './expressions.js';
import type { Arm, Expression, Heading, Statement, TypeNode, Variable } from './nodes.js';

export function constant(
  binding: Variable['binding'],
  value: Expression,
  details: Heading & { readonly type?: TypeNode } = {},
): Variable {
  return { kind: 'variable', keyword: 'const', binding, value, ...details };
}

export function evaluate(value: Expression): Statement {
  return { kind: 'evaluate', value };
}

export function assign(target: Expression, value: Expression): Statement {
  return evaluate(binary(target, '=', value));
}

export function returns(value?: Expression): Statement {
  return { kind: 'return', value };
}

export function when(test: Expression, ...body: Statement[]): Statement {
  return { kind: 'if', branches: [{ test, body }] };
}

export function forOf(item: string, list: Expression, ...body: Statement[]): Statement {
  return { kind: 'forOf', item, list, body };
}

export function forIndex(from: number, list: Expression, ...body: Statement[]): Statement {
  return { kind: 'forIndex', from, list, body };
}

/** An arm that does not end in `return` is given its `break`. */
export function switchOn(subject: Expression, arms: readonly Arm[]): Statement {
  return { kind: 'switch', subject, arms };
}
