import { queryOf, rawPathOf, readPath } from '../../runtime/core/target.js';
import { listedMethods } from '../emit/dispatch.js';
import { type Config, formatCondition, lineageOf, type Route } from '../model/config.js';
import { leavesOf } from '../model/references.js';
import { buildTrie, type TrieNode } from '../model/trie.js';
import { type Match, matchesOf, parametersOf } from './match.js';

/** The only conditions that bear on `Allow` and on redirects. */
function hostConditionsOf(route: Route): string[] {
  const conditions = lineageOf(route).flatMap(({ when }) => when);
  const aboutHost = conditions.filter((condition) => leavesOf(condition).every(({ kind }) => kind === 'host'));
  return [...new Set(aboutHost.map(formatCondition))].sort();
}

/** The questions that the server puts to its dispatcher. `hosts` are the conditions on the host taken to hold. */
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

  probe(method: string, path: string, hosts: readonly string[]): Route | undefined {
    const match = this.matches(method, path).find(({ route }) => {
      const needed = hostConditionsOf(route);
      if (needed.length > 0) this.hostsMet.set(needed.join(), needed);
      return needed.every((condition) => hosts.includes(condition));
    });
    // The server reads the captures even when it only asks, and so may refuse them here.
    if (match !== undefined) parametersOf(match, path);
    return match?.route;
  }

  allowed(path: string, hosts: readonly string[]): string[] {
    const methods = this.#methods.filter((method) => method !== 'WS' && this.probe(method, path, hosts) !== undefined);
    return methods.length === 0 ? [] : [...new Set([...methods, 'OPTIONS'])].sort();
  }

  /** The route whose `early` methods see a request that no route takes. */
  neighbour(method: string, path: string, hosts: readonly string[]): Route | undefined {
    for (const candidate of [method, ...this.#methods]) {
      const route = this.probe(candidate, path, hosts);
      if (route !== undefined) return route;
    }
    return undefined;
  }

  /** Where `slashes: redirect` sends a request, if anywhere. */
  redirect(method: string, target: string, hosts: readonly string[]): string | undefined {
    if (this.#config.slashes !== 'redirect') return undefined;
    const sent = rawPathOf(target);
    const merged = sent.replace(/\/{2,}/g, '/');
    const spellings = [merged, merged.endsWith('/') ? merged.slice(0, -1) || '/' : `${merged}/`];
    const tidy =
      spellings.find((raw) => this.probe(method, readPath(raw, true), hosts) !== undefined) ??
      spellings.find((raw) => this.allowed(readPath(raw, true), hosts).length > 0);
    if (tidy === undefined || tidy === sent) return undefined;
    return queryOf(target) === '' ? tidy : `${tidy}?${queryOf(target)}`;
  }
}
