import { Lock } from './lock.js';

/** Sole access to a `State`, until `release()`. */
export interface StateGuard<T> {
  /** The value, to read, change or replace. */
  value: T;
  /** Lets the next task have its turn. */
  release(): void;
}

/**
 * A value that requests take turns at, so that an `await` in the middle of a change lets nobody in.
 *
 * @example await counter.withMutScope((counter) => ++counter.count);
 */
export class State<T> {
  #value: T;
  readonly #lock = new Lock();

  /** Takes the first value, without copying it. */
  constructor(value: T) {
    this.#value = value;
  }

  /** Reads the value. The lock is held until `read` settles. */
  withScope<R>(read: (value: Readonly<T>) => R): Promise<Awaited<R>> {
    return this.#lock.run(() => read(this.#value));
  }

  /** Changes the value in place. The lock is held until `change` settles. To replace the value, use `lock()`. */
  withMutScope<R>(change: (value: T) => R): Promise<Awaited<R>> {
    return this.#lock.run(() => change(this.#value));
  }

  /** A deep copy by `structuredClone`. The copy of a class instance keeps its class. */
  getClone(): Promise<T> {
    return this.withScope((value) => {
      const copy: T = structuredClone(value);
      const isObject = typeof value === 'object' && value !== null;
      return isObject ? Object.setPrototypeOf(copy, Object.getPrototypeOf(value)) : copy;
    });
  }

  /** Takes the lock. Call `release()` in a `finally`. */
  async lock(): Promise<StateGuard<T>> {
    const unlock = await this.#lock.acquire();
    const state = this;
    let held = true;
    const assertHeld = (): void => {
      if (!held) throw new Error('This State guard was released. Call lock() again.');
    };
    return {
      get value(): T {
        assertHeld();
        return state.#value;
      },
      set value(value: T) {
        assertHeld();
        state.#value = value;
      },
      release(): void {
        held = false;
        unlock();
      },
    };
  }
}
