import type { ts } from 'ts-morph';
import type { Warning } from '../../diagnostics/codes.js';
import type { Diagnostics, Position } from '../../diagnostics/diagnostics.js';
import { sourceOf } from '../positions.js';

export type Place = ts.Node | Position;

export interface Finding {
  readonly at: Place;
  readonly message: string;
  readonly remedy: string;
  /** Tells apart several mistakes at one place. */
  readonly topic?: string | undefined;
  readonly related?: readonly [at: Place, label: string] | undefined;
}

export function positionOf(place: Place): Position {
  if ('source' in place) return place;
  return { source: sourceOf(place.getSourceFile()), start: place.getStart(), end: place.getEnd() };
}

/** Gives one warning of a kind for a place, however many routes lead there. */
export class Reporter {
  readonly #diagnostics: Diagnostics;
  readonly #reported = new Set<string>();

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  warn(warning: Warning, findings: Iterable<Finding>): void {
    for (const { at: place, message, remedy, related, topic } of findings) {
      const at = positionOf(place);
      const key = `${warning} ${topic} ${at.start} ${at.source.path}`;
      if (this.#reported.has(key)) continue;
      this.#reported.add(key);
      const other = related && { at: positionOf(related[0]), label: related[1] };
      const isElsewhere = other && (other.at.start !== at.start || other.at.source.path !== at.source.path);
      this.#diagnostics.warn(warning, at, message, { remedy, related: isElsewhere ? other : undefined });
    }
  }
}
