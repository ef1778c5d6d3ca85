import { listOf } from '../../text.js';
import type { Direction, Scalar } from '../change.js';
import { shapesOf, takesAnything } from './expand.js';
import type { Fault, Goal } from './goals.js';
import { annotationsOf, type Schema } from './schema.js';
import type { Shape } from './shape.js';

const MAX_SHOWN_VALUES = 8;

/** What the rules for each type need of the comparison that they are part of. */
export interface Context {
  /** With none, it is JSON Schema alone that counts: no field is dropped, and undeclared ones may be sent. */
  readonly direction: Direction | undefined;
  readonly isSenderOld: boolean;
  /** The goal that the reader takes all that the sender may send. */
  fits(sent: Schema, read: Schema): Goal;
}

/** Whether a field is left out in this direction, by `readOnly` or `writeOnly`. */
export function isWithheld(shape: Shape, name: string, direction: Direction | undefined): boolean {
  if (direction === undefined) return false;
  return annotationsOf(shape.field(name))[direction === 'request' ? 'readOnly' : 'writeOnly'] === true;
}

export function isRequired(shape: Shape, name: string, direction: Direction | undefined): boolean {
  return shape.required.has(name) && !isWithheld(shape, name, direction);
}

/** Says how something differs between sender and reader, from the old to the new. */
export function changed({ isSenderOld }: Context, what: string, sent?: string | number, read?: string | number): Fault {
  const [was, now] = isSenderOld ? [sent, read] : [read, sent];
  if (was === undefined) return { message: `${what} ${now} was added` };
  return { message: now === undefined ? `${what} ${was} was removed` : `${what} changed from ${was} to ${now}` };
}

/** Says that the sender has something which the reader lacks. */
export function onlySent({ isSenderOld, direction }: Context, what: string): Fault {
  if (direction === 'request') return { message: `${isSenderOld ? 'no longer accepts' : 'now accepts'} ${what}` };
  return { message: `${isSenderOld ? 'can no longer be' : 'can now be'} ${what}` };
}

export function describeValues(values: readonly Scalar[]): string {
  const shown = values.slice(0, MAX_SHOWN_VALUES).map((value) => JSON.stringify(value));
  const more = values.length - shown.length;
  return listOf(more > 0 ? [...shown, `${more} more`] : shown, 'or');
}

export function describeType(schema: Schema): string {
  if (takesAnything(schema)) return 'anything';
  const names = shapesOf(schema).map(({ type, isInteger }) => (isInteger ? 'integer' : type));
  return [...new Set(names)].join(' or ') || 'nothing';
}
