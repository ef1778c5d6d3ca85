/** Counts a request. Gives the milliseconds for which the client must wait, or 0 if it may pass. */
export type Counter = (key: string) => number | Promise<number>;

export interface Quota {
  readonly name: string;
  readonly limit: number;
  /** In milliseconds: a whole number of seconds. */
  readonly window: number;
}
