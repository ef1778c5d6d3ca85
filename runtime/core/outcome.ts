/** What a middleware tells the chain to do. Make one with `next()`, `nextRoute()` or `end()`. */
export interface Outcome {
  /** Marks the type. Only the values of `next()`, `nextRoute()` and `end()` count as outcomes. */
  readonly '~outcome': 'next' | 'nextRoute' | 'end';
}

// Compared by identity, so no value that a function returns by accident can pass for one.
export const NEXT: Outcome = Object.freeze({ '~outcome': 'next' });
export const NEXT_ROUTE: Outcome = Object.freeze({ '~outcome': 'nextRoute' });
export const END: Outcome = Object.freeze({ '~outcome': 'end' });

/** Goes on to the next function of the chain. From the handler: sends the response. */
export function next(): Outcome {
  return NEXT;
}

/** Leaves the route or scope where this function is listed, and tries the next match. */
export function nextRoute(): Outcome {
  return NEXT_ROUTE;
}

/** Stops the chain and sends the response as it stands. */
export function end(): Outcome {
  return END;
}
