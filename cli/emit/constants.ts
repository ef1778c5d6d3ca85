import { sortedBy } from '../text.js';
import { constantCase, digestOf, type Identifiers, shortened } from './names/identifiers.js';
import { named } from './syntax/expressions.js';
import type { Expression, Name, Statement } from './syntax/nodes.js';
import { constant } from './syntax/statements.js';

/** The constants of one generated file. Two users share one only if they would also call it the same. */
export class Constants {
  readonly #identifiers: Identifiers;
  readonly #known = new Map<string, { readonly name: string; readonly value: Expression }>();

  constructor(identifiers: Identifiers) {
    this.#identifiers = identifiers;
  }

  add(value: Expression, ...words: string[]): Name {
    const wish = shortened(constantCase(...words));
    const key = `${wish} ${JSON.stringify(value)}`;
    const entry = this.#known.get(key) ?? { name: this.#identifiers.claim(wish, wish + digestOf(key)), value };
    this.#known.set(key, entry);
    return named(entry.name);
  }

  /** Sorted by name, so that a new one moves no other. */
  get declarations(): Statement[] {
    return sortedBy(this.#known.values(), ({ name }) => name).map(({ name, value }) => constant(name, value));
  }
}
