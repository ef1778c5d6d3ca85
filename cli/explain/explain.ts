import { HttpError } from '../../runtime/core/errors.js';
import { readPath } from '../../runtime/core/target.js';
import type { AppModel } from '../model/app.js';
import { conditionsOf, lineageOf, type Route } from '../model/config.js';
import { type Call, chainCalls, earlyCalls, errorCalls, levelName, type RouteSummary, summaryOf } from './describe.js';
import { type Match, parametersOf } from './match.js';
import { Prober } from './prober.js';

/** A route, or a `notFound` handler, that a request may reach. */
export interface Attempt extends RouteSummary {
  readonly params: Readonly<Record<string, string>>;
  readonly chain: readonly Call[];
  readonly onError: readonly Call[];
  /** For each level that has a function to return `nextRoute()`: the index of the attempt that comes next, if any. */
  readonly nextRoute: readonly { readonly from: string; readonly to: number | null }[];
}

/** What the server says by itself. */
export interface Answer {
  /** Conditions on the host under which this is the answer. */
  readonly when: readonly string[];
  readonly status: number;
  readonly reason: string;
  readonly allow?: readonly string[];
  readonly location?: string;
  /** Whether it is also the answer once every route has passed with `nextRoute()`. */
  readonly afterNextRoute?: boolean;
  /** What runs before it. */
  readonly chain: readonly Call[];
}

export interface Explanation {
  readonly method: string;
  readonly target: string;
  /** In the order in which they are tried. */
  readonly routes: readonly Attempt[];
  /** If no route's conditions hold: the first of these whose own do. */
  readonly otherwise: readonly Answer[];
  /** The handlers that get a 404 first, in the order in which they are tried. */
  readonly notFound: readonly Attempt[];
}

type Verdict = Omit<Answer, 'when' | 'chain'>;

function refusalOf(error: unknown): Verdict {
  if (!(error instanceof HttpError)) throw error;
  return { status: error.status, reason: error.message };
}

function attemptsOf(model: AppModel, matches: readonly Match[], path: string): Attempt[] {
  return matches.map((match, index) => {
    const { route } = match;
    const levels = lineageOf(route).filter((level) => level === route || level.use.length > 0);
    return {
      ...summaryOf(model, route),
      params: parametersOf(match, path),
      chain: [...earlyCalls(model, route), ...chainCalls(model, route)],
      onError: errorCalls(model, route),
      nextRoute: levels.reverse().map((level) => {
        const to = matches.findIndex((other, at) => at > index && !lineageOf(other.route).includes(level));
        return { from: levelName(level), to: to === -1 ? null : to };
      }),
    };
  });
}

/** Follows one request as `Flow` does, without running anything: where that asks a condition, this shows it. */
class Explainer {
  readonly #model: AppModel;
  readonly #prober: Prober;
  readonly #method: string;
  readonly #target: string;
  readonly #path: string;

  constructor(model: AppModel, method: string, target: string) {
    this.#model = model;
    this.#prober = new Prober(model.config);
    this.#method = method;
    this.#target = target;
    this.#path = readPath(target, model.config.slashes !== 'ignore');
  }

  explain(): Pick<Explanation, 'routes' | 'otherwise' | 'notFound'> {
    const path = this.#path;
    // Doubled slashes are redirected before any route is offered.
    const isRedirected = path.includes('//') && this.#answer([]).location !== undefined;
    const matches: Match[] = [];
    let refusal: Answer | undefined;
    try {
      for (const match of isRedirected ? [] : this.#prober.matches(this.#method, path)) {
        parametersOf(match, path);
        matches.push(match);
      }
    } catch (error) {
      refusal = { when: [], ...refusalOf(error), afterNextRoute: true, chain: this.#beforeRefusal() };
    }
    const isTaken = (hosts: readonly string[]): boolean =>
      matches.some(({ route }) => conditionsOf(route).every((condition) => hosts.includes(condition)));
    const otherwise = refusal ? [refusal] : this.#answers().filter(({ when }) => !isTaken(when));
    const mayMiss = matches.length > 0 || otherwise.some(({ status }) => status === 404);
    return {
      routes: attemptsOf(this.#model, matches, path),
      otherwise,
      notFound: mayMiss && !refusal ? attemptsOf(this.#model, this.#prober.notFound(path), path) : [],
    };
  }

  /** With `early` methods below the top level, the server matches, and so refuses, ahead of `use`. */
  #beforeRefusal(): Call[] {
    const model = this.#model;
    const early = earlyCalls(model, undefined);
    const matchesEarly = [...model.config.routes, ...model.config.notFound].some(
      (route) => earlyCalls(model, route).length > early.length,
    );
    return matchesEarly ? early : [...early, ...chainCalls(model, undefined)];
  }

  #answers(): Answer[] {
    const general = this.#answer([]);
    const differs = (answer: Answer): boolean => JSON.stringify({ ...answer, when: [] }) !== JSON.stringify(general);
    const byHost = [...this.#prober.hostsMet.values()].sort((a, b) => b.length - a.length);
    return [...byHost.map((hosts) => this.#answer(hosts)).filter(differs), general];
  }

  #answer(hosts: readonly string[]): Answer {
    try {
      const verdict = this.#verdict(hosts);
      const neighbour: Route | undefined =
        this.#prober.neighbour(this.#method, this.#path, hosts) ??
        this.#prober.notFound(this.#path).find(({ route }) => conditionsOf(route).length === 0)?.route;
      const chain = [...earlyCalls(this.#model, neighbour), ...chainCalls(this.#model, undefined)];
      return { when: hosts, ...verdict, chain };
    } catch (error) {
      return { when: hosts, ...refusalOf(error), chain: this.#beforeRefusal() };
    }
  }

  #verdict(hosts: readonly string[]): Verdict {
    const method = this.#method;
    const location = this.#prober.redirect(method, this.#target, hosts);
    if (location !== undefined) {
      const status = method === 'GET' || method === 'HEAD' ? 301 : 308;
      return { status, reason: 'The path has a route with other slashes', location };
    }
    if (this.#prober.probe(method, this.#path, hosts)) return { status: 404, reason: "No route's conditions hold" };
    if (method === 'GET' && this.#prober.probe('WS', this.#path, hosts)) {
      return { status: 426, reason: 'The path is for WebSocket connections' };
    }
    const allow = this.#prober.allowed(this.#path, hosts);
    if (allow.length === 0) return { status: 404, reason: 'No route has this path' };
    return { status: method === 'OPTIONS' ? 204 : 405, reason: 'The path has routes for other methods', allow };
  }
}

/** What a request would run, and what it would be answered if no route took it. */
export function explain(model: AppModel, method: string, target: string): Explanation {
  try {
    return { method, target, ...new Explainer(model, method, target).explain() };
  } catch (error) {
    const isAboutServer = method === 'OPTIONS' && target === '*';
    const verdict = isAboutServer ? { status: 204, reason: 'It asks about the server itself' } : refusalOf(error);
    // No guard can judge a path that cannot be read, so only early methods see it.
    const answer = { when: [], ...verdict, chain: earlyCalls(model, undefined) };
    return { method, target, routes: [], otherwise: [answer], notFound: [] };
  }
}
