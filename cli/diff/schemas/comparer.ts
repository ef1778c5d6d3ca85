import { sortedBy } from '../../text.js';
import { type Direction, formatPath, type Place, type PlacedFinding } from '../change.js';
import { Inclusion } from './inclusion.js';
import type { Schema } from './schema.js';

/** Compares the schemas of two documents. What it has proved for one route it knows for the next. */
export class SchemaComparer {
  readonly #oldSends = { request: new Inclusion('request', true), response: new Inclusion('response', true) };
  readonly #newSends = { request: new Inclusion('request', false), response: new Inclusion('response', false) };

  /** The safe changes are those that it would break a client to undo. */
  compare(place: Place, was: Schema, now: Schema): PlacedFinding[] {
    const direction: Direction = place.status === undefined ? 'request' : 'response';
    const narrowed = this.#oldSends[direction].faults(was, now);
    const widened = this.#newSends[direction].faults(now, was);
    const [breaking, others] = direction === 'request' ? [narrowed, widened] : [widened, narrowed];
    const broken = new Set(breaking.map(({ path }) => formatPath(path)));
    const safe = others.filter(({ path }) => !broken.has(formatPath(path)));
    return [
      ...sortedBy(breaking, ({ path }) => formatPath(path)).map((finding) => ({ ...finding, place })),
      ...safe.map((finding): PlacedFinding => ({ ...finding, place, verdict: 'safe' })),
    ];
  }
}
