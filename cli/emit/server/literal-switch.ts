import { groupBy } from '../../text.js';
import { binary, callMethod, literal, member, named } from '../syntax/expressions.js';
import type { Arm, Expression, Statement } from '../syntax/nodes.js';
import { switchOn, when } from '../syntax/statements.js';

export const SEGMENT = named('segment');

export interface Case {
  readonly text: string;
  readonly attempt: Statement;
}

// A switch on strings compares them one by one. Past this many, a switch on a number narrows them down first.
const MAX_PLAIN_CASES = 6;
// V8 does not optimise a function of more than 60 KiB of bytecode; this many cases stay far below that.
const MAX_CASES_IN_FUNCTION = 64;

interface Discriminator {
  readonly subject: Expression;
  readonly keyOf: (text: string) => number;
  readonly noteOn?: (value: number) => string | undefined;
}

function characterAt(index: number): Discriminator {
  return {
    subject: callMethod(SEGMENT, 'charCodeAt', literal(index)),
    keyOf: (text) => text.charCodeAt(index),
    noteOn: (value) => /[\w.~-]/.exec(String.fromCharCode(value))?.[0],
  };
}

const LENGTH: Discriminator = { subject: member(SEGMENT, 'length'), keyOf: (text) => text.length };

/**
 * The length if it tells any two apart, else the first character that does. A choice by best fit would be no faster,
 * and one new route could change it and so rewrite the whole switch.
 */
function discriminatorFor(cases: readonly Case[]): Discriminator {
  const splits = ({ keyOf }: Discriminator): boolean => new Set(cases.map(({ text }) => keyOf(text))).size > 1;
  let discriminator = LENGTH;
  for (let index = 0; !splits(discriminator); index++) discriminator = characterAt(index);
  return discriminator;
}

/** Picks a case by `segment`. `extract` moves some cases to a function of their own, and gives the call of it. */
export function literalSwitch(cases: readonly Case[], extract: (cases: readonly Case[]) => Statement): Statement {
  if (cases.length <= MAX_PLAIN_CASES) {
    return switchOn(
      SEGMENT,
      cases.map(({ text, attempt }) => ({ labels: [literal(text)], body: [attempt] })),
    );
  }
  const choose = (group: readonly Case[]): Statement => {
    const [{ text, attempt }] = group as [Case];
    if (group.length === 1 && attempt.kind === 'return') return when(binary(SEGMENT, '===', literal(text)), attempt);
    const isTooLarge = cases.length > MAX_CASES_IN_FUNCTION && group.length > MAX_PLAIN_CASES;
    return isTooLarge ? extract(group) : literalSwitch(group, extract);
  };
  const { subject, keyOf, noteOn } = discriminatorFor(cases);
  const groups = [...groupBy(cases, ({ text }) => keyOf(text))].sort(([a], [b]) => a - b);
  const arms = groups.map(
    ([key, group]): Arm => ({ labels: [literal(key)], note: noteOn?.(key), body: [choose(group)] }),
  );
  return switchOn(subject, arms);
}
