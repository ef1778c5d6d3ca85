/**
 * What becomes of a request that no route takes. The server and `feather routes` both ask here, so that the one does
 * what the other says. `method` is always the one that routes are matched by: `WS` for a handshake.
 */
import { queryOf, rawPathOf, readPath } from '../core/target.js';

/** All that the rules know of an app. */
export interface RouteLookup<Route = unknown> {
  readonly slashes: 'ignore' | 'strict' | 'redirect';
  /** Every method that a route names. */
  readonly methods: readonly string[];
  /** The best route for a method and a path. Of its conditions, only those on the host count. */
  probe(method: string, path: string): Route | undefined;
}

/** A request's method and target as they were sent, and its path as it is matched. */
export interface RequestLine {
  readonly method: string;
  readonly uri: string;
  readonly path: string;
}

export interface Redirect {
  readonly kind: 'redirect';
  readonly status: 301 | 308;
  readonly location: string;
}

export type Verdict =
  | Redirect
  | { readonly kind: 'noRoute' | 'conditionsUnmet'; readonly status: 404 }
  | { readonly kind: 'webSocketOnly'; readonly status: 426 }
  | { readonly kind: 'otherMethods'; readonly status: 204 | 405; readonly allow: readonly string[] };

/** `OPTIONS *` has no path to read, and is answered all the same. Gives its status, and nothing for other requests. */
export function serverWideStatus(method: string, uri: string): 204 | undefined {
  return method === 'OPTIONS' && uri === '*' ? 204 : undefined;
}

/** What `Allow` lists for a path: nothing if it has no route. */
export function allowedMethods(routes: RouteLookup, path: string): string[] {
  const methods = routes.methods.filter((method) => method !== 'WS' && routes.probe(method, path) !== undefined);
  return methods.length === 0 ? [] : [...new Set([...methods, 'OPTIONS'])].sort();
}

/** The route whose `early` methods see the request. A browser cannot show a refusal that lacks their headers. */
export function neighbourOf<Route>(routes: RouteLookup<Route>, method: string, path: string): Route | undefined {
  for (const candidate of [method, ...routes.methods]) {
    const route = routes.probe(candidate, path);
    if (route !== undefined) return route;
  }
  return undefined;
}

/** Whether a redirect is looked for before any route is offered. A wildcard would take doubled slashes as they are. */
export function redirectsFirst({ slashes }: Pick<RouteLookup, 'slashes'>, path: string): boolean {
  return slashes === 'redirect' && path.includes('//');
}

/** For `slashes: redirect`: to the tidy spelling of the target, if that is not the one that was sent. */
export function redirectOf(routes: RouteLookup, method: string, request: RequestLine): Redirect | undefined {
  if (routes.slashes !== 'redirect') return undefined;
  const sent = rawPathOf(request.uri);
  const merged = sent.replace(/\/{2,}/g, '/');
  const toggled = merged.endsWith('/') ? merged.slice(0, -1) || '/' : `${merged}/`;
  const spellings = [merged, toggled];
  const tidy =
    spellings.find((raw) => routes.probe(method, readPath(raw, true)) !== undefined) ??
    spellings.find((raw) => allowedMethods(routes, readPath(raw, true)).length > 0);
  if (tidy === undefined || tidy === sent) return undefined;
  const query = queryOf(request.uri);
  const status = request.method === 'GET' || request.method === 'HEAD' ? 301 : 308;
  return { kind: 'redirect', status, location: query === '' ? tidy : `${tidy}?${query}` };
}

/** The answer to a request that no route has accepted. A 404 goes to the `notFound` handlers first. */
export function verdictOf(routes: RouteLookup, method: string, request: RequestLine): Verdict {
  const redirect = redirectOf(routes, method, request);
  if (redirect !== undefined) return redirect;
  const { path } = request;
  if (routes.probe(method, path) !== undefined) return { kind: 'conditionsUnmet', status: 404 };
  if (method === 'GET' && routes.methods.includes('WS') && routes.probe('WS', path) !== undefined) {
    return { kind: 'webSocketOnly', status: 426 };
  }
  const allow = allowedMethods(routes, path);
  if (allow.length === 0) return { kind: 'noRoute', status: 404 };
  return { kind: 'otherMethods', status: method === 'OPTIONS' ? 204 : 405, allow };
}
