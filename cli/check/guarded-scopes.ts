import type { Diagnostics } from '../diagnostics/diagnostics.js';
import { type AppModel, chainOf } from '../model/app.js';
import { conditionsOf, type Level, lineageOf, type Route, type Scope } from '../model/config.js';
import { formatPattern } from '../model/pattern.js';
import { groupBy } from '../text.js';
import { prefixesOf, prefixOf } from './prefixes.js';

/** Where a client goes before it has credentials. */
const PUBLIC_SEGMENT =
  /^((log|sign)[-_]?(in|out|up)|register|callback|healthz?|public|assets|static|(forgot|reset)([-_]?password)?|password[-_]?reset)$/i;

function isRead({ methods }: Route): boolean {
  return methods.every((method) => method === 'GET' || method === 'HEAD');
}

/** The scopes that guard only writes, beside which reading is commonly left open. */
function writeOnlyScopes(routes: readonly Route[]): Set<Level> {
  const reads = ({ methods }: Route): boolean => methods.includes('GET') || methods.includes('ANY');
  const reading = new Set(routes.filter(reads).flatMap(({ scope }) => lineageOf(scope)));
  return new Set(routes.flatMap(({ scope }) => lineageOf(scope)).filter((scope) => !reading.has(scope)));
}

function isMeant(model: AppModel, route: Route, scope: Scope): boolean {
  const rest = route.segments.slice(prefixesOf(scope).length);
  if (rest.some((segment) => segment.kind === 'literal' && PUBLIC_SEGMENT.test(segment.text))) return true;
  if (route.methods.join() === 'OPTIONS') return true;
  const conditions = conditionsOf(route);
  if (!conditionsOf(scope).every((condition) => conditions.includes(condition))) return true;
  // A guard that stands around both is not the route's own.
  const common = lineageOf(scope);
  return chainOf(model, route).some(
    ({ step, level }) => !common.includes(level) && model.conduct.get(step.reference)?.denies,
  );
}

/** FE120: a route's path lies under a guarded scope's prefix, but the route is written outside the scope. */
export function checkGuardedScopes(model: AppModel, diagnostics: Diagnostics): void {
  const { config, conduct } = model;
  const guardOf = ({ use }: Scope): string | undefined => use.find((one) => conduct.get(one)?.denies)?.text;
  const guarded = groupBy(config.scopes.filter(guardOf), prefixOf);
  if (guarded.size === 0) return;
  const writeOnly = writeOnlyScopes(config.routes);
  for (const route of config.routes) {
    // A route within any scope of that prefix has been put there on purpose.
    const own = prefixesOf(route.scope).length > 0 ? lineageOf(route.scope).map(prefixOf) : [];
    const isWild = route.segments.at(-1)?.kind === 'wildcard';
    const scope = prefixesOf(route)
      .slice(0, isWild ? undefined : -1)
      .flatMap((prefix) => (own.includes(prefix) ? [] : (guarded.get(prefix) ?? [])))
      .findLast((one) => !(writeOnly.has(one) && isRead(route)) && !isMeant(model, route, one));
    if (scope === undefined) continue;
    const prefix = formatPattern(scope.segments);
    const message = `${formatPattern(route.segments)} is written outside the scope ${prefix}, so ${guardOf(scope)} does not guard it`;
    diagnostics.warn('outsideScope', route.at, message, {
      remedy: `Move it into the "routes" of ${prefix}. If it is public, say so above it: "# feather-accept FE120: why".`,
      related: { at: scope.at, label: 'guards only the routes inside it' },
    });
  }
}
