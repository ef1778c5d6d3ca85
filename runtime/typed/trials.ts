import type { Check, Issue, Key, Validator } from './check.js';
import { dropsMoreThan, type Keys, likeliest, sizeOf } from './losses.js';
import type { Fields } from './text.js';
import { Verdicts } from './verdicts.js';

const FITS_NONE = 'fits none of the forms that it may have';
/** Stands in a trial's output for a part whose verdict was remembered. */
const SKETCH = Object.freeze({});

type Candidate = Keys & { readonly use: Validator };

interface Score {
  /** How many of the input's values are in the output. */
  readonly kept: number;
  readonly drops: boolean;
}

interface Trial extends Score {
  readonly member: Validator;
  readonly output: unknown;
  readonly issues: readonly Issue[] | undefined;
  /** False if a remembered verdict stood in for a part of it, so that its output and issues are only a sketch. */
  readonly isWhole: boolean;
}

interface Lead {
  readonly trial: Trial;
  /** If it fits: a member that drops more values than this cannot change the verdict, and is not tried. */
  readonly margin: number | undefined;
}

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function holds(root: unknown, keys: readonly (string | number)[]): boolean {
  let value = root;
  for (const key of keys) {
    // Text may stand for a list of one, or for an object as JSON.
    if (value === SKETCH || typeof value === 'string') return true;
    if (!isObject(value) || !Object.hasOwn(value, key)) return false;
    value = value[key];
  }
  return true;
}

/** Chooses among the members of unions that nothing tells apart at a glance, by trying them. */
export class Trials {
  readonly #check: Check;
  readonly #isJson: boolean;
  /** The objects and arrays that the running trials are inside. */
  readonly #inputs: object[] = [];
  readonly #verdicts = new Verdicts();
  #depth = 0;
  #count = 0;
  #kept = 0;
  #drops = false;
  #isWhole = true;

  constructor(check: Check, isJson: boolean) {
    this.#check = check;
    this.#isJson = isJson;
  }

  enter(input: object): void {
    if (this.#depth > 0) this.#inputs.push(input);
  }

  /** Scores the output that was made of the input last entered. */
  leave(output: unknown, mayHaveDefaults: boolean): void {
    const input = this.#depth > 0 ? (this.#inputs.pop() as Fields) : undefined;
    if (input === undefined || !isObject(output)) return;
    if (Array.isArray(input)) {
      for (let index = 0; index < input.length; index++) this.#keep(input[index], output[index]);
    } else if (this.#isJson && !mayHaveDefaults) {
      this.#countKeys(input, output);
    } else {
      for (const key in input) {
        if (Object.hasOwn(output, key) && output[key] !== undefined) this.#keep(input[key], output[key]);
        else this.#drops = true;
      }
    }
  }

  /** For an output whose keys all came from the input. Looking each one up would cost more than validating did. */
  #countKeys(input: Fields, output: Fields): void {
    let count = 0;
    for (const key in output) {
      const made = output[key];
      if (made !== undefined) count++;
      if (isObject(made) && made === input[key]) this.#kept += sizeOf(made);
    }
    this.#kept += count;
    this.#drops ||= Object.keys(input).length > count;
  }

  #keep(given: unknown, made: unknown): void {
    // What is passed on as it came is `unknown`, and all of it is kept.
    this.#kept += given === made && isObject(given) ? 1 + sizeOf(given) : 1;
  }

  /**
   * Of the members that fit, the one that keeps most. `union` is anything that stands for the union, or nothing if its
   * verdict on this value may differ from place to place.
   */
  choose(value: unknown, key: Key, expected: string, candidates: readonly Candidate[], union: unknown): unknown {
    const known = this.#verdicts.get(union, value, candidates.length);
    const remembered = known && candidates[known.index]?.use;
    if (known !== undefined && this.#depth > 0) {
      this.#add(known, false);
      return remembered === undefined ? this.#check.fail(key, FITS_NONE) : SKETCH;
    }
    if (remembered !== undefined) return remembered(value, key, this.#check);

    const before = this.#count;
    let best: Trial | undefined;
    const failed: Trial[] = [];
    const lead = this.#lead(candidates, value, key);
    let tried = 0;
    for (const candidate of candidates) {
      const isLead = candidate.use === lead?.trial.member;
      if (!isLead && lead?.margin !== undefined && dropsMoreThan(lead.margin, candidate, value as Fields)) continue;
      tried++;
      const trial = isLead ? lead.trial : this.#try(candidate.use, value, key);
      if (trial.issues !== undefined) failed.push(trial);
      else if (trial.kept > (best?.kept ?? -1)) best = trial;
      if (trial.issues === undefined && !(trial.drops && isObject(value))) break;
    }
    const objection = best?.drops ? failed.find((trial) => this.#objects(trial, best as Trial, value, key)) : undefined;
    const chosen = objection === undefined ? best : undefined;
    if (union !== undefined) {
      const index = candidates.findIndex(({ use }) => use === chosen?.member);
      const verdict = { index, kept: chosen?.kept ?? 0, drops: chosen?.drops ?? true };
      this.#verdicts.note(union, value, candidates.length, this.#count - before - tried, verdict);
    }
    const taken = chosen ?? objection;
    return taken === undefined ? this.#refuse(failed, value, key, expected) : this.#take(taken, value, key);
  }

  /** Tries the likeliest member first. Only the outermost union does, or a value would be measured at every depth. */
  #lead(candidates: readonly Candidate[], value: unknown, key: Key): Lead | undefined {
    const isOutermost = this.#depth === 0 && this.#isJson && isObject(value) && !Array.isArray(value);
    const member = isOutermost ? likeliest(candidates, value) : undefined;
    if (member === undefined) return undefined;
    const trial = this.#try(member.use, value, key);
    if (trial.issues !== undefined) return { trial, margin: undefined };
    // Twice what it drops, since another member may also object to each of those values.
    return { trial, margin: trial.drops ? 2 * Math.max(0, sizeOf(value as Fields) - trial.kept) : 0 };
  }

  #try(member: Validator, value: unknown, key: Key): Trial {
    const check = this.#check;
    const { issues, trialStart } = check;
    const kept = this.#kept;
    const drops = this.#drops;
    const isWhole = this.#isWhole;
    check.issues = undefined;
    check.trialStart = check.depth;
    this.#kept = 0;
    this.#drops = false;
    this.#isWhole = true;
    this.#count++;
    this.#depth++;
    const output = member(value, key, check);
    this.#depth--;
    const trial = {
      member,
      output: check.issues === undefined ? output : undefined,
      issues: check.issues,
      kept: this.#kept,
      drops: this.#drops,
      isWhole: this.#isWhole,
    };
    check.issues = issues;
    check.trialStart = trialStart;
    this.#kept = kept;
    this.#drops = drops;
    this.#isWhole = isWhole;
    return trial;
  }

  #add({ kept, drops }: Score, isWhole: boolean): void {
    this.#kept += kept;
    this.#drops ||= drops;
    this.#isWhole &&= isWhole;
  }

  /** Whether a member would keep as much, and fails only over values that the best one drops: for being wrong, then. */
  #objects({ issues = [], kept }: Trial, best: Trial, value: unknown, key: Key): boolean {
    if (kept + issues.length < best.kept) return false;
    const depth = key === undefined ? 0 : 1;
    return issues.every(({ keys }) => holds(value, keys.slice(depth)) && !holds(best.output, keys.slice(depth)));
  }

  #take(trial: Trial, value: unknown, key: Key): unknown {
    if (!trial.isWhole && this.#depth === 0) return trial.member(value, key, this.#check);
    this.#add(trial, trial.isWhole);
    if (trial.issues !== undefined) this.#check.report(trial.issues);
    return trial.output;
  }

  /** Reports the faults of the member that came nearest, if one did. */
  #refuse(failed: readonly Trial[], value: unknown, key: Key, expected: string): undefined {
    const depth = key === undefined ? 0 : 1;
    const near = failed.filter(({ issues = [] }) => !(issues[0]?.isOtherKind && issues[0].keys.length === depth));
    const faultsOf = (trial: Trial | undefined): number => trial?.issues?.length ?? 0;
    const [nearest, rival] = near.sort((a, b) => faultsOf(a) - faultsOf(b));
    if (nearest === undefined) return this.#check.expected(value, key, expected);
    if (faultsOf(rival) === faultsOf(nearest)) return this.#check.fail(key, FITS_NONE);
    this.#take(nearest, value, key);
    // Made again in full, the member may turn out to fit, but its output is not the one that was judged.
    return this.#check.issues === undefined ? this.#check.fail(key, FITS_NONE) : undefined;
  }
}
