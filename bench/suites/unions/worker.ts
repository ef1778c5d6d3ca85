// Prints the microseconds of CPU time that validating one webhook payload takes.
import { deepStrictEqual, ok } from 'node:assert';
import { EVENTS, extended } from '../../workload/webhooks.js';

export interface UnionJob {
  readonly bundle: string;
  /** The name of the validator for each event, and for `all`. */
  readonly validators: Readonly<Record<string, string>>;
  readonly asUnion: boolean;
  readonly seconds: number;
}

export type Payloads = 'exact' | 'extended';

const { bundle, validators, asUnion, seconds }: UnionJob = JSON.parse(process.argv[2] ?? '');
const parts: Record<string, unknown> & { validate(validator: unknown, value: unknown, source: 'body'): unknown } =
  await import(bundle);
const validatorOf = (event: string): unknown => parts[validators[asUnion ? 'all' : event] ?? ''];

function fits(validator: unknown, payload: unknown): boolean {
  try {
    parts.validate(validator, payload, 'body');
    return true;
  } catch (error) {
    if ((error as { status?: number }).status !== 400) throw error;
    return false;
  }
}

// Some examples are older than the types, and lack fields that are now required.
const cases = EVENTS.flatMap(({ name, examples }) =>
  examples.map((payload) => ({ validator: validatorOf(name), payload })),
).filter(({ validator, payload }) => fits(validator, payload));
ok(cases.length > 0);

function microsecondsEach(values: readonly unknown[]): number {
  const parsed: unknown[] = JSON.parse(JSON.stringify(values));
  const validateAll = (): unknown[] => cases.map(({ validator }, i) => parts.validate(validator, parsed[i], 'body'));
  const meanOver = (duration: number): number => {
    const start = process.cpuUsage();
    for (let count = cases.length; ; count += cases.length) {
      validateAll();
      const { user, system } = process.cpuUsage(start);
      if (user + system >= duration * 1e6) return (user + system) / count;
    }
  };
  // The warm-up is long, as there are a thousand functions to optimise.
  meanOver(2 * seconds);
  const mean = meanOver(seconds);
  deepStrictEqual(
    validateAll(),
    cases.map(({ payload }) => payload),
  );
  return mean;
}

const time: Record<Payloads, number> = {
  exact: microsecondsEach(cases.map(({ payload }) => payload)),
  extended: microsecondsEach(cases.map(({ payload }) => extended(payload))),
};
console.log(JSON.stringify(time));
