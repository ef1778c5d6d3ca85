import { createContext, Script } from 'node:vm';
import { compileExpression } from '../../model/pattern.js';
import { CannotCompare } from '../cannot-compare.js';

const MAX_MATCH_MS = 2000;
const MAX_OVERLAPS = 1024;

const context = createContext();
const test = new Script('expression.test(text)');

/** A pattern can backtrack for ever, and only a script can be given a time limit. */
export function matches(pattern: string, text: string): boolean {
  Object.assign(context, { expression: compileExpression(pattern), text });
  try {
    return test.runInContext(context, { timeout: MAX_MATCH_MS }) as boolean;
  } catch {
    throw new CannotCompare(`the pattern ${pattern} takes too long to match ${JSON.stringify(text)}`);
  }
}

/** What every match starts with, as far as is plain to see. */
function prefixOf(pattern: string): string {
  return pattern.includes('|') ? '' : (/^\^((?:[\w:/@ -](?![?*{]))*)/.exec(pattern)?.[1] ?? '');
}

function mayOverlap(a: string, b: string): boolean {
  return prefixOf(a).startsWith(prefixOf(b)) || prefixOf(b).startsWith(prefixOf(a));
}

/** Each set of the patterns that one key might match, the empty set first. */
export function overlapsOf(patterns: readonly string[]): string[][] {
  const sets: string[][] = [[]];
  for (const pattern of new Set(patterns)) {
    const open = sets.filter((set) => set.every((other) => mayOverlap(pattern, other)));
    sets.push(...open.map((set) => [...set, pattern]));
    if (sets.length > MAX_OVERLAPS) throw new CannotCompare('an object has too many patternProperties that overlap');
  }
  return sets;
}
