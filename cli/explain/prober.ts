import type { RouteLookup } from '../../runtime/dispatch/rules.js';
import { type Config, formatCondition, lineageOf, type Route } from '../model/config.js';
import { leavesOf } from '../model/references.js';
import { listedMethods } from '../routing/methods.js';
import { buildTrie, type TrieNode } from '../routing/trie.js';
import { type Match, matchesOf, parametersOf } from './match.js';

/** The only conditions that bear on `Allow` and on redirects. */
function hostConditionsOf(route: Route): string[] {
  const conditions = lineageOf(route).flatMap(({ when }) => when);
  const aboutHost = conditions.filter((condition) => leavesOf(condition).every(({ kind }) => kind === 'host'));
  return [...new Set(aboutHost.map(formatCondition))].sort();
}

/** The questions that the server puts to its dispatcher. */
export class Prober {
  /** Each distinct set of conditions on the host that some answer so far has turned on. */
  readonly hostsMet = new Map<string, string[]>();
  readonly #config: Config;
  readonly #methods: readonly string[];
  readonly #tries = new Map<string, TrieNode>();

  constructor(config: Config) {
    this.#config = config;
    this.#methods = listedMethods(config);
  }

  matches(method: string, path: string): Match[] {
    const trie = this.#tries.get(method) ?? buildTrie(this.#config.routes, method);
    this.#tries.set(method, trie);
    return matchesOf(trie, path);
  }

  notFound(path: string): Match[] {
    const matches = matchesOf(buildTrie(this.#config.notFound, 'ANY', true), path);
    // `notFound` is a wildcard in form only.
    return matches.map((match) => ({ ...match, restStart: undefined }));
  }

  /** The routes as a request finds them for which these conditions on the host hold. */
  lookupFor(hosts: readonly string[]): RouteLookup<Route> {
    const { slashes } = this.#config;
    return { slashes, methods: this.#methods, probe: (method, path) => this.#probe(method, path, hosts) };
  }

  #probe(method: string, path: string, hosts: readonly string[]): Route | undefined {
    const match = this.matches(method, path).find(({ route }) => {
      const needed = hostConditionsOf(route);
      if (needed.length > 0) this.hostsMet.set(needed.join(), needed);
      return needed.every((condition) => hosts.includes(condition));
    });
    // The server reads the captures even when it only asks, and so may refuse them here.
    if (match !== undefined) parametersOf(match, path);
    return match?.route;
  }
}
