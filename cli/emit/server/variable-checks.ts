import { DECIMAL } from '../../../runtime/dispatch/env.js';
import type { Admitted } from '../../model/app.js';
import type { Literal, Rules } from '../../model/types.js';
import { type Constraint, constraintsOf, eitherOf, ruleFault } from '../../types/constraints.js';
import { and, arrow, binary, call, callMethod, isOfType, literal, named, or, prose } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { breachOf, type TestVocabulary } from '../typed/constraint-tests.js';

/** One way for a value to be wrong. */
export interface Test {
  breach(value: Expression): Expression;
  readonly message: string;
}

function isBound({ kind }: Constraint): boolean {
  return kind === 'minimum' || kind === 'maximum';
}

/** A value must pass all the tests of one member of a union. */
function anyOf(members: readonly (readonly Test[])[]): readonly Test[] {
  if (members.length < 2) return members[0] ?? [];
  if (members.some((tests) => tests.length === 0)) return [];
  const breach = (value: Expression): Expression => and(...members.map((tests) => breaksAny(tests, value)));
  return [{ breach, message: eitherOf(members.map((tests) => tests.map(({ message }) => message).join(' and '))) }];
}

function guarded(tests: readonly Test[], guards: (value: Expression) => Expression[]): Test[] {
  return tests.map(({ breach, message }) => ({ breach: (value) => and(...guards(value), breach(value)), message }));
}

function sparing(literals: readonly Literal[], tests: readonly Test[]): Test[] {
  return guarded(tests, (value) => literals.map((spared) => binary(value, '!==', literal(spared))));
}

function fitsAny(value: string | number | readonly string[], members: readonly Rules[]): boolean {
  return members.some((rules) => ruleFault(value, rules) === undefined);
}

export function breaksAny(tests: readonly Test[], value: Expression): Expression {
  return or(...tests.map(({ breach }) => breach(value)));
}

/** What `env.check` takes. */
export function testCode({ breach, message }: Test): Expression {
  return arrow(['value'], and(breach(named('value')), prose(message)));
}

/** The members of a union, such as `false`, that a variable could spell but not hold as text. */
export function literalsBesideText({ literals, texts }: Omit<Admitted, 'lists'>): Literal[] {
  return literals.filter((value) => !fitsAny(String(value), texts));
}

/** The same, for a variable that is read as a list. */
export function literalsBesideList({ literals, lists }: Admitted): Literal[] {
  const isItem = (text: string): boolean =>
    lists.some(({ rules, item }) => fitsAny([text], [rules]) && fitsAny(text, item.texts));
  return literals.filter((value) => !isItem(String(value)));
}

/** The tests that start-up makes of a value from the environment. */
export class VariableTests {
  readonly #vocabulary: TestVocabulary;

  constructor(vocabulary: TestVocabulary) {
    this.#vocabulary = vocabulary;
  }

  #of(constraints: readonly Constraint[]): Test[] {
    const { compile, imported } = this.#vocabulary;
    // `@exp` is about claims.
    return constraints
      .filter(({ kind }) => kind !== 'exp')
      .map((constraint) => ({
        breach: (value) => breachOf(constraint, value, compile, imported),
        message: constraint.message,
      }));
  }

  #ofAny(members: readonly Rules[]): readonly Test[] {
    return anyOf(members.map((rules) => this.#of(constraintsOf(rules))));
  }

  isDecimal(text: Expression): Expression {
    return callMethod(this.#vocabulary.compile(DECIMAL.source, 'decimal'), 'test', text);
  }

  ofText({ texts }: Pick<Admitted, 'texts'>): readonly Test[] {
    return this.#ofAny(texts);
  }

  /** A size may be a bare count, which stays text. The bounds on numbers hold for it, and one with a unit is NaN. */
  ofBareSize({ numbers }: Admitted): readonly Test[] {
    const asksNothing = (bound: Constraint): boolean => bound.kind === 'minimum' && bound.limit <= 0;
    const bounds = numbers.map((rules) => constraintsOf(rules).filter((rule) => isBound(rule) && !asksNothing(rule)));
    return anyOf(bounds.map((constraints) => this.#of(constraints))).map(({ breach, message }) => ({
      breach: (text) => breach(call(named('Number'), text)),
      message,
    }));
  }

  ofNumber({ numbers }: Admitted): readonly Test[] {
    return this.#ofAny(numbers);
  }

  ofNumberOrChoice({ numbers, literals }: Admitted): readonly Test[] {
    const spared = literals.filter((value) => typeof value === 'number' && !fitsAny(value, numbers));
    return guarded(sparing(spared, this.#ofAny(numbers)), (value) => [isOfType(value, 'number')]);
  }

  ofList({ lists }: Admitted): readonly Test[] {
    return anyOf(
      lists.map(({ rules, item }) => {
        const words = literalsBesideText(item).filter((value) => typeof value === 'string');
        const ofItems = sparing(words, this.ofText(item)).map(({ breach, message }) => ({
          breach: (list: Expression) => callMethod(list, 'some', arrow(['item'], breach(named('item')))),
          message: `has a wrong item: each ${message}`,
        }));
        return [...this.#of(constraintsOf(rules)), ...ofItems];
      }),
    );
  }
}
