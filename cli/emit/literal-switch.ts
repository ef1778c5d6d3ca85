import { groupBy } from '../text.js';
import { type Line, quote } from './code.js';

export interface Case {
  readonly text: string;
  readonly body: readonly Line[];
}

// A switch on strings compares them one by one. Past this many, a switch on a number narrows them down first.
const MAX_PLAIN_CASES = 6;
// V8 does not optimise a function of more than 60 KiB of bytecode; this many cases stay far below that.
const MAX_CASES_IN_FUNCTION = 64;

interface Discriminator {
  readonly code: string;
  readonly keyOf: (text: string) => number;
  readonly label: (value: number) => string;
}

function characterAt(index: number): Discriminator {
  return {
    code: `segment.charCodeAt(${index})`,
    keyOf: (text) => text.charCodeAt(index),
    label: (value) =>
      `case ${value}:${/[\w.~-]/.test(String.fromCharCode(value)) ? ` // ${String.fromCharCode(value)}` : ''}`,
  };
}

const LENGTH: Discriminator = {
  code: 'segment.length',
  keyOf: (text) => text.length,
  label: (value) => `case ${value}:`,
};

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

function endsInReturn(body: readonly Line[]): boolean {
  const last = body.at(-1);
  return typeof last === 'string' && last.startsWith('return ');
}

function arm(label: string, body: readonly Line[]): Line[] {
  return [label, endsInReturn(body) ? body : [...body, 'break;']];
}

/** Picks a case by `segment`. `extract` moves some cases to a function of their own, and gives the lines that call it. */
export function literalSwitch(cases: readonly Case[], extract: (cases: readonly Case[]) => Line[]): Line[] {
  if (cases.length <= MAX_PLAIN_CASES) {
    return ['switch (segment) {', cases.flatMap(({ text, body }) => arm(`case ${quote(text)}:`, body)), '}'];
  }
  const { code, keyOf, label } = discriminatorFor(cases);
  const groups = [...groupBy(cases, ({ text }) => keyOf(text))].sort(([a], [b]) => a - b);
  const arms = groups.flatMap(([value, group]) => {
    const [first] = group as [Case];
    const [statement] = first.body;
    if (
      group.length === 1 &&
      first.body.length === 1 &&
      typeof statement === 'string' &&
      statement.startsWith('return ')
    ) {
      return arm(label(value), [`if (segment === ${quote(first.text)}) ${statement}`]);
    }
    const isTooLarge = cases.length > MAX_CASES_IN_FUNCTION && group.length > MAX_PLAIN_CASES;
    return arm(label(value), isTooLarge ? extract(group) : literalSwitch(group, extract));
  });
  return [`switch (${code}) {`, arms, '}'];
}
