import { DURATION_HINT, readDuration, readSize, SIZE_HINT } from '../../runtime/core/units.js';
import { isLonger, isShorter } from '../../runtime/typed/check.js';
import { FORMATS } from '../../runtime/typed/formats.js';
import { compileExpression } from '../model/pattern.js';
import type { ListModel, Rules } from '../model/types.js';
import { plural } from '../text.js';

export const BOUNDS = ['minLength', 'maxLength', 'minimum', 'maximum', 'minItems', 'maxItems'] as const;

/** One test of a value, with what is said of a value that fails it. Options, defaults and validators all use these. */
export type Constraint = { readonly message: string } & (
  | { readonly kind: (typeof BOUNDS)[number]; readonly limit: number }
  | { readonly kind: 'format'; readonly format: keyof typeof FORMATS }
  | { readonly kind: 'pattern'; readonly pattern: string }
  | { readonly kind: 'integer' | 'exp' | 'size' | 'duration' }
);

function formatConstraint(format: string): Constraint {
  if (format === 'size') return { kind: 'size', message: `must be ${SIZE_HINT}` };
  if (format === 'duration') return { kind: 'duration', message: `must be ${DURATION_HINT}` };
  const known = format as keyof typeof FORMATS;
  return { kind: 'format', format: known, message: `must be ${FORMATS[known].description}` };
}

/** In the order in which they are tested. Lengths come first, so that they bound the work of a pattern. */
export function constraintsOf(rules: Rules): Constraint[] {
  const constraints: Constraint[] = [];
  const bound = (kind: (typeof BOUNDS)[number], say: (limit: number) => string): void => {
    const limit = rules[kind];
    const asksNothing = limit === 0 && (kind === 'minLength' || kind === 'minItems');
    if (limit !== undefined && !asksNothing) constraints.push({ kind, limit, message: say(limit) });
  };
  bound('minLength', (limit) => (limit === 1 ? 'must not be empty' : `must have at least ${limit} characters`));
  bound('maxLength', (limit) => `must have at most ${plural(limit, 'character')}`);
  if (rules.format !== undefined) constraints.push(formatConstraint(rules.format));
  for (const pattern of rules.patterns ?? []) {
    constraints.push({
      kind: 'pattern',
      pattern,
      message: `must match ${new Map(Object.entries(rules.templates ?? {})).get(pattern) ?? pattern}`,
    });
  }
  if (rules.integer) constraints.push({ kind: 'integer', message: 'must be an integer' });
  bound('minimum', (limit) => `must be at least ${limit}`);
  bound('maximum', (limit) => `must be at most ${limit}`);
  if (rules.exp) constraints.push({ kind: 'exp', message: 'must be in the future' });
  bound('minItems', (limit) => `must have at least ${plural(limit, 'item')}`);
  bound('maxItems', (limit) => `must have at most ${plural(limit, 'item')}`);
  return constraints;
}

type Constrained = string | number | readonly unknown[];

function breaks(value: Constrained, constraint: Constraint): boolean {
  switch (constraint.kind) {
    case 'minLength':
      return isShorter(value as string, constraint.limit);
    case 'maxLength':
      return isLonger(value as string, constraint.limit);
    case 'format':
      return !FORMATS[constraint.format].test(value as string);
    case 'size':
      return readSize(value as string) === undefined;
    case 'duration':
      return readDuration(value as string) === undefined;
    case 'pattern':
      return !compileExpression(constraint.pattern).test(value as string);
    case 'integer':
      return !Number.isInteger(value);
    case 'minimum':
      return (value as number) < constraint.limit;
    case 'maximum':
      return (value as number) > constraint.limit;
    case 'minItems':
      return (value as readonly unknown[]).length < constraint.limit;
    case 'maxItems':
      return (value as readonly unknown[]).length > constraint.limit;
    case 'exp':
      // What is generated must not depend on the time.
      return false;
  }
}

/** What is wrong with a value known at generation (an option or a default), if anything. */
export function ruleFault(value: Constrained, rules: Rules): string | undefined {
  return constraintsOf(rules).find((constraint) => breaks(value, constraint))?.message;
}

/** What is said of a value that fits no member of a union, from what is said for each. */
export function eitherOf(messages: readonly string[]): string {
  return [...new Set(messages)].join(', or ');
}

export function lengthRulesOf(type: ListModel): Rules {
  if (type.kind === 'array') return type.rules;
  return { minItems: type.required, maxItems: type.rest ? undefined : type.items.length };
}
