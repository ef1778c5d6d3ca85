import type { HTTPMethod } from 'find-my-way';
import type { Route } from '../../workload/routes.js';

export interface Matcher {
  /** What is timed: the library's own lookup, and nothing more. Gives the pattern of the route found. */
  find(method: string, path: string): string | undefined;
  /** For checking only. */
  params(method: string, path: string): object | undefined;
}

/** Makes a matcher. `bundle` is the URL of Feather's code for these routes. */
type MakeMatcher = (routes: readonly Route[], bundle: string) => Promise<Matcher>;

/** The members that the runtime keeps out of its declarations. */
interface Flow {
  readonly offered: { readonly pattern: string };
  readonly offeredCaptures: object | undefined;
}

interface FeatherParts {
  readonly Flow: new (installation: object, exchange: object) => Flow;
  dispatch(flow: Flow, method: string, path: string): boolean;
  readPath(uri: string, keepTrailingSlash: boolean): string;
}

/** Holds each peer's last result, as `Flow` holds Feather's, so that V8 can skip building none of them. */
const kept: { result?: unknown } = {};

function keep<T>(result: T): T {
  kept.result = result;
  return result;
}

async function feather(bundle: string, checksTarget: boolean): Promise<Matcher> {
  const { Flow, dispatch, readPath }: FeatherParts = await import(bundle);
  const flow = new Flow({ program: { dispatch } }, {});
  const find: Matcher['find'] = checksTarget
    ? (method, uri) => (dispatch(flow, method, readPath(uri, false)) ? flow.offered.pattern : undefined)
    : (method, path) => (dispatch(flow, method, path) ? flow.offered.pattern : undefined);
  return { find, params: (method, uri) => (find(method, uri) === undefined ? undefined : flow.offeredCaptures) };
}

export const MATCHERS = {
  Feather: (_routes, bundle) => feather(bundle, true),

  // Like for like with the peers that take a path as it is.
  'Feather, dispatcher alone': (_routes, bundle) => feather(bundle, false),

  async 'find-my-way'(routes) {
    const router = (await import('find-my-way')).default();
    for (const { method, pattern } of routes) router.on(method as HTTPMethod, pattern, () => {}, pattern);
    return {
      find: (method, path) => keep(router.find(method as HTTPMethod, path))?.store,
      params: (method, path) => router.find(method as HTTPMethod, path)?.params,
    };
  },

  async memoirist(routes) {
    const router = new (await import('memoirist')).Memoirist<string>();
    for (const { method, pattern } of routes) router.add(method, pattern, pattern);
    return {
      find: (method, path) => keep(router.find(method, path))?.store,
      params: (method, path) => router.find(method, path)?.params,
    };
  },

  async 'rou3, compiled'(routes) {
    const { addRoute, createRouter } = await import('rou3');
    const router = createRouter<string>();
    for (const { method, pattern } of routes) addRoute(router, method, pattern, pattern);
    const match = (await import('rou3/compiler')).compileRouter(router);
    return {
      find: (method, path) => keep(match(method, path))?.data,
      params: (method, path) => match(method, path)?.params,
    };
  },

  async 'Hono RegExpRouter'(routes) {
    const router = new (await import('hono/router/reg-exp-router')).RegExpRouter<string>();
    for (const { method, pattern } of routes) router.add(method, pattern, pattern);
    return {
      find: (method, path) => keep(router.match(method, path))[0][0]?.[0],
      // Hono leaves naming the captures until they are asked for, so it is not charged for that.
      params(method, path) {
        const [[first], captures] = router.match(method, path);
        return Object.fromEntries(Object.entries(first?.[1] ?? {}).map(([name, at]) => [name, captures?.[Number(at)]]));
      },
    };
  },
} satisfies Record<string, MakeMatcher>;

export type MatcherName = keyof typeof MATCHERS;
