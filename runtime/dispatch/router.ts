import type { Request } from '../core/request.js';
import type { Program, Route, Scope } from './program.js';
import { allowedMethods, neighbourOf, type RouteLookup } from './rules.js';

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

  /** @internal */
  get slashes(): RouteLookup['slashes'] {
    return this.program.slashes;
  }

  /** @internal */
  get methods(): readonly string[] {
    return this.program.methods;
  }

  /** @internal The methods that have a route for the request's path. */
  allowedMethods(): string[] {
    return allowedMethods(this, this.req.path);
  }

  /** @internal With `slashes` and `methods`, this makes a router the `RouteLookup` that the rules ask. */
  probe(method: string, path: string): Route<Wired> | undefined {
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
    return neighbourOf(this, asked ?? method, path) ?? (this.offerNotFound(path) ? this.offered : undefined);
  }
}
