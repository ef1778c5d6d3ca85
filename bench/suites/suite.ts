import type { Options } from '../options.js';

/** One section of the report. `run` prints its own tables and targets, and throws at a wrong answer. */
export interface Suite {
  readonly name: string;
  readonly title: string;
  readonly onlyWhenNamed?: boolean;
  run(options: Options): Promise<void>;
}
