import { type Config, type Level, lineageOf } from '../model/config.js';
import { mayOverlap } from './trie.js';

/**
 * The prefixes of scopes with middleware that lie within a route's wildcard, from where the wildcard begins. `*` stands
 * for a parameter. A request there that no route of the scope takes reaches the wildcard, having met no guard.
 */
export function guardedPathsUnder(config: Config, route: Level): string[] {
  const start = route.segments.findIndex(({ kind }) => kind === 'wildcard');
  if (start === -1) return [];
  const inner = config.scopes.filter(
    (scope) => scope.use.length > 0 && !lineageOf(route).includes(scope) && mayOverlap(route.segments, scope.segments),
  );
  const paths = inner.map(({ segments }) =>
    segments
      .slice(start)
      .map((segment) => (segment.kind === 'literal' ? segment.text : '*'))
      .join('/')
      .replace(/\/$/, ''),
  );
  return [...new Set(paths)].filter((path) => path !== '').sort();
}
