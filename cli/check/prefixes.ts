import type { Level } from '../model/config.js';
import { shapeOf } from '../model/pattern.js';

/** The shapes of a level's path up to each of its segments, shortest first. A wildcard and a last slash add none. */
export function prefixesOf({ segments }: Level): string[] {
  let prefix = '';
  return segments
    .filter((segment) => segment.kind === 'parameters' || (segment.kind === 'literal' && segment.text !== ''))
    .map((segment) => (prefix += `/${shapeOf(segment)}`));
}

/** The same for two levels whose paths have one shape, up to any wildcard. Empty for the root. */
export function prefixOf(level: Level): string {
  return prefixesOf(level).at(-1) ?? '';
}
