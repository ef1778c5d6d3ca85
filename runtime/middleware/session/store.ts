/** What the cookie seals. Times are milliseconds since 1970. */
export interface Ticket {
  readonly id: string;
  readonly created: number;
  readonly seen: number;
  /** Left out when the value is kept elsewhere. */
  readonly value?: unknown;
}

/** Knows which sessions are alive. Lifetimes are in milliseconds. */
export interface SessionStore {
  /** Whether the value travels in the cookie. */
  readonly isInCookie: boolean;
  /** The most that a value may take as JSON. */
  readonly maxBytes: number;
  /** The value, unless the session has ended. */
  load(ticket: Ticket): unknown | Promise<unknown>;
  create(id: string, json: string, lifetime: number): void | Promise<void>;
  /** Prolongs a session, with a new value if one is given. One that has ended stays so, and gives false. */
  update(id: string, json: string | undefined, lifetime: number): boolean | Promise<boolean>;
  end(id: string): void | Promise<void>;
}
