import { type Context, changed, describeValues, isRequired } from './context.js';
import { takesNothing } from './expand.js';
import type { Fault, Part } from './goals.js';
import type { Bound } from './schema.js';
import { isAsTight, isMultiple, type Shape } from './shape.js';

const SIZES: Record<string, string> = { string: 'Length', array: 'Items', object: 'Properties' };

const inclusive = (value: number): Bound => ({ value, isExclusive: false });

/** `items: false` ends a list as `maxItems` does. */
function upperOf(shape: Shape): Bound {
  if (shape.type !== 'array') return shape.upper;
  for (let index = 0; index <= shape.prefixLength && index < shape.upper.value; index++) {
    if (takesNothing(shape.item(index))) return inclusive(index);
  }
  return shape.upper;
}

function lowerOf({ direction }: Context, shape: Shape): Bound {
  if (shape.type !== 'object') return shape.lower;
  const { length } = [...shape.required].filter((name) => isRequired(shape, name, direction));
  return inclusive(Math.max(shape.lower.value, length));
}

function boundFaults(context: Context, sent: Shape, read: Shape): Fault[] {
  const size = SIZES[sent.type];
  const show = ({ value, isExclusive }: Bound, none: number): string | undefined =>
    value === none ? undefined : `${value}${isExclusive ? ' (exclusive)' : ''}`;
  const fault = (end: string, a: Bound, b: Bound, none: number): Fault[] => [
    changed(context, end + (size ?? 'imum'), show(a, none), show(b, none)),
  ];
  const [sentUpper, readUpper] = [upperOf(sent), upperOf(read)];
  return [
    ...(isAsTight(lowerOf(context, sent), read.lower, 1)
      ? []
      : fault('min', sent.lower, read.lower, size ? 0 : -Infinity)),
    ...(isAsTight(sentUpper, readUpper, -1) ? [] : fault('max', sentUpper, readUpper, Infinity)),
  ];
}

const joined = (items: readonly (string | number)[]): string | undefined => items.join(' and ') || undefined;

export function formatFaults(context: Context, sent: Shape, read: Shape): Fault[] {
  if (read.formats.every((format) => sent.hasFormat(format))) return [];
  return [changed(context, 'format', joined(sent.formats), joined(read.formats))];
}

/** Bounds, sizes, enums, multiples and patterns, of two shapes of one type. */
export function limitFaults(context: Context, sent: Shape, read: Shape): Fault[] {
  const faults = boundFaults(context, sent, read);
  const isEnum = read.rules.some(({ values }) => values !== undefined);
  if (isEnum) {
    const values = describeValues([...(read.values ?? [])]);
    return [{ message: `is ${context.isSenderOld ? 'now' : 'no longer'} limited to ${values}` }];
  }
  const unmet = read.multiples.filter((step) => !sent.multiples.some((own) => isMultiple(own, step)));
  const steps = ({ multiples }: Shape): string | undefined => joined(multiples.filter((step) => step !== 1));
  if (unmet.includes(1)) faults.push(changed(context, 'type', 'number', 'integer'));
  if (unmet.some((step) => step !== 1)) faults.push(changed(context, 'multipleOf', steps(sent), steps(read)));
  if (!read.patterns.every((pattern) => sent.patterns.includes(pattern))) {
    const fault = changed(context, 'pattern', joined(sent.patterns), joined(read.patterns));
    faults.push({ ...fault, isUnproven: sent.patterns.length > 0 });
  }
  return faults;
}

export function compareItems(context: Context, sent: Shape, read: Shape): (Part | Fault)[] {
  const prefixLength = Math.max(sent.prefixLength, read.prefixLength);
  const most = upperOf(sent).value;
  const length = Math.min(prefixLength + 1, most, upperOf(read).value);
  const parts = Array.from({ length }, (_, index): Part => {
    const goal = context.fits(sent.item(index), read.item(index));
    return { goal, step: { kind: 'item', index: index < prefixLength ? index : undefined } };
  });
  const isUnique = ({ rules }: Shape): boolean => rules.some(({ uniqueItems }) => uniqueItems);
  const mayRepeat = isUnique(read) && !isUnique(sent) && most > 1;
  return mayRepeat ? [...parts, changed(context, 'the rule', undefined, 'uniqueItems')] : parts;
}
