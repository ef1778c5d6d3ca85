import { DURATION_HINT, readDuration, readSize, SIZE_HINT } from '../../runtime/core/units.js';
import { FORMATS } from '../../runtime/typed/formats.js';
import { compileExpression } from '../model/pattern.js';
import type { Rules } from '../model/types.js';
import { plural } from '../text.js';

function formatFault(text: string, format: string): string | undefined {
  if (format === 'size') return readSize(text) === undefined ? `must be ${SIZE_HINT}` : undefined;
  if (format === 'duration') return readDuration(text) === undefined ? `must be ${DURATION_HINT}` : undefined;
  const known = FORMATS[format as keyof typeof FORMATS];
  return known.test(text) ? undefined : `must be ${known.description}`;
}

/** What is wrong with a value known at generation (an option or a default), if anything. */
export function ruleFault(value: string | number | readonly unknown[], rules: Rules): string | undefined {
  const {
    minLength = 0,
    maxLength = Infinity,
    minimum = -Infinity,
    maximum = Infinity,
    minItems = 0,
    maxItems = Infinity,
  } = rules;
  if (typeof value === 'number') {
    if (rules.integer && !Number.isInteger(value)) return 'must be an integer';
    if (value < minimum) return `must be at least ${minimum}`;
    return value > maximum ? `must be at most ${maximum}` : undefined;
  }
  if (typeof value !== 'string') {
    if (value.length < minItems) return `must have at least ${plural(minItems, 'item')}`;
    return value.length > maxItems ? `must have at most ${plural(maxItems, 'item')}` : undefined;
  }
  const { length } = [...value];
  if (length < minLength) return `must have at least ${plural(minLength, 'character')}`;
  if (length > maxLength) return `must have at most ${plural(maxLength, 'character')}`;
  const unmatched = rules.patterns?.find((pattern) => !compileExpression(pattern).test(value));
  if (unmatched !== undefined) return `must match ${unmatched}`;
  return rules.format === undefined ? undefined : formatFault(value, rules.format);
}
