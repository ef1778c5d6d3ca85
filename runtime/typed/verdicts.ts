/**
 * A verdict is remembered once it took this many trials within. Remembering none takes exponential time over a
 * recursive union, and remembering all takes several times the memory of the value.
 */
const WORTH_REMEMBERING = 32;

/** Which of its candidates a union chose for a value. */
export interface Verdict {
  /** -1 if none. */
  readonly index: number;
  /** How many of the value's parts that member keeps. */
  readonly kept: number;
  readonly drops: boolean;
}

/** What unions chose for the values that were costly to judge. Each verdict is packed into a number, to save memory. */
export class Verdicts {
  readonly #known = new Map<unknown, Map<unknown, number>>();

  /** `count` is the number of candidates. */
  get(union: unknown, value: unknown, count: number): Verdict | undefined {
    const packed = this.#known.get(union)?.get(value);
    if (packed === undefined) return undefined;
    const score = Math.floor(packed / (count + 1));
    return { index: (packed % (count + 1)) - 1, kept: score >> 1, drops: score % 2 === 1 };
  }

  /** `cost` is the number of trials that were made within those of the candidates. */
  note(union: unknown, value: unknown, count: number, cost: number, { index, kept, drops }: Verdict): void {
    if (cost < WORTH_REMEMBERING) return;
    const packed = (kept * 2 + Number(drops)) * (count + 1) + index + 1;
    this.#known.set(union, (this.#known.get(union) ?? new Map()).set(value, packed));
  }
}
