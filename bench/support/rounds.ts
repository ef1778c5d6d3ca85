import { progress } from './report.js';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** Each contender's figures, one set a round. */
export class Results<Figure extends string> {
  readonly #rounds = new Map<string, Record<Figure, number>[]>();

  add(name: string, figures: Record<Figure, number>): void {
    this.#rounds.set(name, [...(this.#rounds.get(name) ?? []), figures]);
  }

  median(figure: Figure, name: string): number {
    return median(this.#values(figure, name));
  }

  /** The gap between the best and the worst round, as a share of the median. */
  spread(figure: Figure, name: string): number {
    const values = this.#values(figure, name);
    return (Math.max(...values) - Math.min(...values)) / median(values);
  }

  /** The median of the rounds' own ratios, which a slow minute of the machine moves little. NaN if one did not run. */
  ratio(figure: Figure, name: string, baseline: string): number {
    const divisors = this.#values(figure, baseline);
    return median(this.#values(figure, name).map((value, round) => value / (divisors[round] ?? Number.NaN)));
  }

  #values(figure: Figure, name: string): number[] {
    return (this.#rounds.get(name) ?? []).map((figures) => figures[figure]);
  }
}

/** Measures the contenders one at a time, starting each round one further down the list. */
export async function inTurns<Contender extends { readonly name: string }, Figure extends string>(
  contenders: readonly Contender[],
  rounds: number,
  measure: (contender: Contender) => Promise<Record<Figure, number>>,
): Promise<Results<Figure>> {
  const results = new Results<Figure>();
  for (let round = 0; round < rounds; round++) {
    progress(`round ${round + 1} of ${rounds}`);
    const first = round % contenders.length;
    for (const contender of [...contenders.slice(first), ...contenders.slice(0, first)]) {
      results.add(contender.name, await measure(contender));
    }
  }
  return results;
}
