/** One fault in a request's input. */
export interface InputIssue {
  /** Which input has the fault. */
  readonly in: 'params' | 'query' | 'headers' | 'cookies' | 'body' | 'claims';
  /** Where in that input, such as `items[0].name`. Empty for the input as a whole. */
  readonly path: string;
  /** What is wrong, such as `must be at least 1`. */
  readonly message: string;
}

/** What an `HttpError` may carry besides its status and message. */
export interface HttpErrorOptions {
  /** What led to the error. It is never sent. */
  readonly cause?: unknown;
  /** Set on the response, whoever ends up answering the error. */
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * An error meant for the client. It goes out as `application/problem+json`, with the message as `detail`.
 *
 * @example throw new HttpError(404, 'No such user');
 */
export class HttpError extends Error {
  /** The class's name, for logs. */
  override name = 'HttpError';
  /** From 400 to 599. */
  readonly status: number;
  /** Set on the response, whoever ends up answering the error. */
  readonly headers: Readonly<Record<string, string>>;

  /** The client sees the message. A status outside 400 to 599 throws a `RangeError`. */
  constructor(status: number, message = '', options: HttpErrorOptions = {}) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, not ${status}`);
    }
    this.status = status;
    this.headers = options.headers ?? {};
  }
}

export const MAX_ISSUES = 20;

/** The 400 for input that does not fit its declared type or schema. */
export class ValidationError extends HttpError {
  /** The class's name, for logs. */
  override name = 'ValidationError';
  /** The first 20 faults. */
  readonly errors: readonly InputIssue[];

  /** Throw one to report faults of your own in the same form. */
  constructor(errors: readonly InputIssue[]) {
    super(400, 'The request is not valid');
    this.errors = errors.slice(0, MAX_ISSUES);
  }
}

/** A fault of configuration that stops start-up. Its message says it all, so no stack trace is printed. */
export class StartupError extends Error {
  override name = 'StartupError';
}

/** Writes the keys that lead to a value as `items[0].name`. Keys may come from the client, so they are cut short. */
export function formatPath(keys: readonly PropertyKey[]): string {
  let path = '';
  for (const key of keys) {
    if (typeof key === 'number') path += `[${key}]`;
    else path += (path === '' ? '' : '.') + String(key).slice(0, 64);
  }
  return path;
}

/** For an `onError` that takes an `Error`, as anything at all can be thrown. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error('Something other than an Error was thrown', { cause: thrown });
}
