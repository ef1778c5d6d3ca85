import type { Request } from '../core/request.js';
import { queryOf, rawPathOf, readPath } from '../core/target.js';
import type { Program, Route, Scope } from './program.js';

/** The half of a request's journey that picks routes: what has matched, what was left, and what else is there. */
export abstract class Router<Wired> {
  /** True while the dispatcher is only asked whether a route exists, when of `when` only the host counts. */
  probing = false;
  abstract readonly req: Request;

  /** @internal */
  protected readonly program: Program<Wired>;
  /** @internal The route that the dispatcher last offered. */
  protected offered: Route<Wired> | undefined = undefined;
  /** @internal */
  protected offeredCaptures: Record<string, string> | undefined = undefined;
  /** @internal The routes and scopes left by `nextRoute()`. */
  protected left: Set<Scope<Wired>> | undefined = undefined;

  /** @internal */
  constructor(program: Program<Wired>) {
    this.program = program;
  }

  /** @internal Runs the generated dispatcher, whose conditions need the whole flow. True if a route was accepted. */
  protected abstract offerRoutes(method: string, path: string): boolean;

  /** @internal The same for `notFound` handlers. */
  protected abstract offerNotFound(path: string): boolean;

  /** Called by the dispatcher with a route that matches. False asks it for the next best. */
  accept(route: Route<Wired>, captures?: Record<string, string>): boolean {
    // V8 copies this method into every leaf of the dispatcher, so its rare part stands apart.
    if (this.left !== undefined && this.#hasLeft(route)) return false;
    this.offered = route;
    this.offeredCaptures = captures;
    return true;
  }

  #hasLeft(level: Scope<Wired> | undefined): boolean {
    return level !== undefined && !this.probing && (this.left?.has(level) || this.#hasLeft(level.scope));
  }

  /** @internal The method that routes are matched by. */
  protected method(): string {
    return this.req.exchange.isHandshake ? 'WS' : this.req.method;
  }

  /** @internal The methods that have a route for the path. */
  allowedMethods(path: string = this.req.path): string[] {
    const methods = this.program.methods.filter((method) => method !== 'WS' && this.probe(method, path) !== undefined);
    return methods.length === 0 ? [] : [...new Set([...methods, 'OPTIONS'])].sort();
  }

  /** @internal */
  protected probe(method: string, path: string): Route<Wired> | undefined {
    const wasProbing = this.probing;
    this.probing = true;
    try {
      return this.offerRoutes(method, path) ? this.offered : undefined;
    } finally {
      this.probing = wasProbing;
    }
  }

  /** @internal The route whose `early` methods see this request. For a CORS preflight, the one it asks about. */
  protected routeForEarly(): Route<Wired> | undefined {
    const { path, headers } = this.req;
    const method = this.method();
    const asked = method === 'OPTIONS' ? headers.get('access-control-request-method') : null;
    if (asked === null && this.offerRoutes(method, path)) return this.offered;
    // A refusal needs the headers of its neighbours too, or a browser cannot show it.
    for (const candidate of [asked ?? method, ...this.program.methods]) {
      const route = this.probe(candidate, path);
      if (route !== undefined) return route;
    }
    return this.offerNotFound(path) ? this.offered : undefined;
  }

  /** @internal For `slashes: redirect`: the tidy spelling of the target, if that is not the one that was sent. */
  protected tidyTarget(): string | undefined {
    const sent = rawPathOf(this.req.uri);
    const merged = sent.replace(/\/{2,}/g, '/');
    const toggled = merged.endsWith('/') ? merged.slice(0, -1) || '/' : `${merged}/`;
    const spellings = [merged, toggled];
    const tidy =
      spellings.find((raw) => this.probe(this.method(), readPath(raw, true)) !== undefined) ??
      spellings.find((raw) => this.allowedMethods(readPath(raw, true)).length > 0);
    if (tidy === undefined || tidy === sent) return undefined;
    const query = queryOf(this.req.uri);
    return query === '' ? tidy : `${tidy}?${query}`;
  }
}
