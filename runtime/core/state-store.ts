/** A key for a value that has no class of its own. Make one with `stateKey`. */
export interface StateKey<T> {
  /** Shown in errors. Keys are told apart by identity, not by this. */
  readonly name: string;
  /** Carries the value's type; never set. */
  readonly '~value': T | undefined;
}

/** What state is stored under: a class for its instance, or a `stateKey`. */
export type Key<T> = StateKey<T> | (abstract new (...args: never[]) => T);

/**
 * Makes a key for state of type `T`. Keys are told apart by identity; the name is for messages.
 *
 * @example const Visits = stateKey<State<number>>('Visits');
 */
export function stateKey<T>(name: string): StateKey<T> {
  return Object.freeze({ name, '~value': undefined });
}

/** Typed values by key: the state methods of `AppContext` and `Request`. */
export class StateStore {
  #values: Map<Key<unknown>, unknown> | undefined;
  readonly #fallback: StateStore | undefined;

  /** @internal */
  constructor(fallback?: StateStore) {
    this.#fallback = fallback;
  }

  /** Stores a value, replacing any under that key. */
  setState<T>(key: Key<T>, value: NoInfer<T>): void {
    this.#values ??= new Map();
    this.#values.set(key, value);
  }

  /** The value under a key. Throws, naming the key, if there is none. */
  getState<T>(key: Key<T>): T {
    if (this.#values?.has(key)) return this.#values.get(key) as T;
    if (this.#fallback !== undefined) return this.#fallback.getState(key);
    const name = key.name ?? String(key);
    throw new Error(`No state is set for ${name}. Call setState(${name}, ...) first.`);
  }

  /** The value under a key, if there is one. */
  tryGetState<T>(key: Key<T>): T | undefined {
    return this.#values?.has(key) ? (this.#values.get(key) as T) : this.#fallback?.tryGetState(key);
  }

  /** Removes a value that was set here, and says whether there was one. */
  removeState(key: Key<unknown>): boolean {
    return this.#values?.delete(key) ?? false;
  }
}
