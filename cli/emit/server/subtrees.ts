import { shapeOf } from '../../model/pattern.js';
import type { Candidate, TrieNode } from '../../routing/trie.js';
import type { Names } from '../names/names.js';

export interface Subtree {
  /** The same for nodes that would be written alike. */
  readonly id: number;
  /** The methods that all its routes have, those for `ANY` aside. Nothing if it has only those. */
  readonly methods: readonly string[] | undefined;
}

/** Recognises the parts that the tries of several methods have in common. */
export class Subtrees {
  readonly #names: Names;
  readonly #ids = new Map<string, number>();
  readonly #known = new Map<TrieNode, Subtree>();

  constructor(names: Names) {
    this.#names = names;
  }

  of(node: TrieNode): Subtree {
    const subtree = this.#known.get(node) ?? { id: this.#idOf(node), methods: this.#methodsOf(node) };
    this.#known.set(node, subtree);
    return subtree;
  }

  /** The routes that end at a node are offered by the function above it, so they do not count as its own. */
  #idOf(node: TrieNode): number {
    const routes = (candidates: readonly Candidate[]): unknown[] =>
      candidates.map(({ route, earlier }) => [this.#names.level(route), earlier && this.of(earlier).id]);
    const below = (child: TrieNode): unknown[] => [routes(child.exact), this.of(child).id];
    const signature = JSON.stringify([
      routes(node.rest),
      node.literals.map((edge) => [edge.text, below(edge.node)]),
      node.parameters.map((edge) => [shapeOf(edge.segment), below(edge.node)]),
    ]);
    const id = this.#ids.get(signature) ?? this.#ids.size;
    this.#ids.set(signature, id);
    return id;
  }

  #methodsOf(node: TrieNode): readonly string[] | undefined {
    const children = [...node.literals, ...node.parameters].map((edge) => edge.node);
    const offered = [...node.rest, ...children.flatMap(({ exact }) => exact)].map(({ route }) => route.methods);
    let common: readonly string[] | undefined;
    for (const methods of [...offered, ...children.map((child) => this.of(child).methods)]) {
      if (methods === undefined || methods.includes('ANY')) continue;
      common = common?.filter((method) => methods.includes(method)) ?? methods;
    }
    return common;
  }
}
