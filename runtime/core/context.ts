import type { JwtManager } from '../jwt/manager.js';
import { StartupError } from './errors.js';
import { consoleLogger, type Logger } from './log.js';
import { StateStore } from './state-store.js';

/** What every request of an app shares. A scope with `setup` has its own, which falls back to its parent's. */
export class AppContext extends StateStore {
  readonly #parent: AppContext | undefined;
  readonly #closers: (() => unknown)[];
  #jwt: JwtManager | undefined;
  #log: Logger | undefined;

  constructor(parent?: AppContext) {
    super(parent);
    this.#parent = parent;
    this.#closers = parent === undefined ? [] : parent.#closers;
  }

  /** The app's logger. It writes to the console until another is assigned. */
  get log(): Logger {
    return this.#log ?? this.#parent?.log ?? consoleLogger;
  }

  set log(logger: Logger) {
    this.#log = logger;
  }

  /** Sets the manager that signs and verifies tokens here, as the `jwt:` key does for the whole app. */
  setJwt(manager: JwtManager): void {
    this.#jwt = manager;
  }

  /** The JWT manager. Throws if none is set up. */
  jwt(): JwtManager {
    if (this.#jwt !== undefined) return this.#jwt;
    if (this.#parent !== undefined) return this.#parent.jwt();
    throw new StartupError('No JWT manager is set up. Add a "jwt:" key to routes.yaml, or call ctx.setJwt() in setup.');
  }

  /** Runs a function when the app closes, after the last response. The last one added runs first. */
  onClose(close: () => unknown): void {
    this.#closers.push(close);
  }

  /** @internal One failure must not keep the other resources open. */
  async runClosers(): Promise<void> {
    for (let close = this.#closers.pop(); close !== undefined; close = this.#closers.pop()) {
      try {
        await close();
      } catch (err) {
        this.log.error({ err }, 'An onClose function failed');
      }
    }
  }
}
