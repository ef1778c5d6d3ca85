import { StartupError } from '../core/errors.js';

export const DECIMAL = /^\s*-?\d+(\.\d+)?\s*$/;
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** Stops start-up, naming every variable that is not set. */
function require(...names: string[]): void {
  const unset = names.filter((name) => process.env[name] === undefined);
  if (unset.length === 0) return;
  const subject = unset.length === 1 ? `variable ${unset[0]} is` : `variables ${unset.join(', ')} are`;
  throw new StartupError(`The environment ${subject} not set`);
}

/** As in a shell, a default also stands in for an empty value. */
function text(name: string, fallback?: string): string {
  if (fallback !== undefined) return process.env[name] || fallback;
  require(name);
  return process.env[name] as string;
}

// The value may be a secret, so it is never quoted.
function misfit(names: string, expected: string): never {
  throw new StartupError(`The environment variable ${names} must be ${expected}`);
}

function readNumber(value: string): number | undefined {
  return DECIMAL.test(value) ? Number(value) : undefined;
}

function toNumber(names: string, value: string): number {
  return readNumber(value) ?? misfit(names, 'a number');
}

function toBoolean(names: string, value: string): boolean {
  return BOOLEANS.get(value.trim().toLowerCase()) ?? misfit(names, 'true or false');
}

function toChoice<const T>(names: string, value: string, choices: readonly T[]): T {
  return choices.find((choice) => String(choice) === value.trim()) ?? misfit(names, `one of: ${choices.join(', ')}`);
}

function toNumberOrChoice<const T>(names: string, value: string, choices: readonly T[]): T | number {
  return readNumber(value) ?? toChoice(names, value, choices);
}

/** Items are separated by commas. */
function toList(value: string): string[] {
  return value
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** Holds a value to the constraints of its option. Each test gives what is wrong, or false. */
function check<T>(names: string, option: string, value: T, tests: readonly ((value: T) => string | false)[]): T {
  for (const test of tests) {
    const fault = test(value);
    if (fault) throw new StartupError(`${option} ${fault} (from the environment variable ${names})`);
  }
  return value;
}

/** Reads `${NAME}` at start-up, and converts it to the type of its option. */
export const env = { require, text, toNumber, toBoolean, toChoice, toNumberOrChoice, toList, check };
