import { CannotCompare } from '../cannot-compare.js';
import type { Finding, PathStep } from '../change.js';

const MAX_GOALS = 2_000_000;

export interface Fault {
  readonly message: string;
  readonly step?: PathStep;
  readonly isUnproven?: boolean;
}

export interface Part {
  readonly goal: Goal;
  readonly step?: PathStep | undefined;
}

/** `all` holds if it has no fault and every part holds. `any` holds if one part does; its faults only explain. */
export interface Claim {
  readonly needs: 'all' | 'any';
  readonly parts: readonly Part[];
  readonly faults: readonly Fault[];
}

export interface Goal {
  claim: Claim;
  hasFailed: boolean;
  /** How many more of its parts may fail before it does. */
  spare: number;
  readonly dependents: Goal[];
}

export function claimAll(items: readonly (Part | Fault)[]): Claim {
  return {
    needs: 'all',
    parts: items.filter((item) => 'goal' in item),
    faults: items.filter((item) => 'message' in item),
  };
}

interface Trail {
  readonly step: PathStep;
  readonly before: Trail | undefined;
}

function extend(before: Trail | undefined, step: PathStep | undefined): Trail | undefined {
  return step === undefined ? before : { step, before };
}

function pathOf(trail: Trail | undefined): PathStep[] {
  const path: PathStep[] = [];
  for (let at = trail; at !== undefined; at = at.before) path.push(at.step);
  return path.reverse();
}

/**
 * Claims that may depend on each other in cycles, as those about recursive schemas do. Each is stated once and holds
 * until a failure reaches it, so the work is linear in their number and needs no deep stack.
 */
export class Goals {
  readonly #known = new Map<string, Goal>();
  #unstated: [Goal, () => Claim][] = [];
  #count = 0;

  /** Goals with the same key are one. */
  add(key: string | undefined, state: () => Claim): Goal {
    const known = key === undefined ? undefined : this.#known.get(key);
    if (known !== undefined) return known;
    if (++this.#count > MAX_GOALS) throw new CannotCompare(`the schemas need more than ${MAX_GOALS} comparisons`);
    const goal: Goal = { claim: claimAll([]), hasFailed: false, spare: 0, dependents: [] };
    if (key !== undefined) this.#known.set(key, goal);
    this.#unstated.push([goal, state]);
    return goal;
  }

  any(goals: readonly Goal[], explanation?: Fault): Goal {
    const parts = goals.map((goal) => ({ goal }));
    return this.add(undefined, () => ({ needs: 'any', parts, faults: explanation ? [explanation] : [] }));
  }

  /** Why a goal fails. A fault that several paths lead to is given once, by the shortest. */
  faultsOf(root: Goal): Finding[] {
    this.#settle();
    const findings: Finding[] = [];
    const trails = new Map<Goal, Trail | undefined>(root.hasFailed ? [[root, undefined]] : []);
    for (const [{ claim }, trail] of trails) {
      for (const { message, step, isUnproven } of claim.faults) {
        findings.push({ path: pathOf(extend(trail, step)), message, verdict: isUnproven ? 'unproven' : 'breaking' });
      }
      const telling = claim.needs === 'all' ? claim.parts : claim.parts.slice(0, claim.faults.length > 0 ? 0 : 1);
      for (const { goal, step } of telling) {
        if (goal.hasFailed && !trails.has(goal)) trails.set(goal, extend(trail, step));
      }
    }
    return findings;
  }

  #settle(): void {
    const failing: Goal[] = [];
    // Stating a claim adds to the list.
    for (const [goal, state] of this.#unstated) {
      goal.claim = state();
      const { needs, parts, faults } = goal.claim;
      goal.spare = needs === 'any' ? parts.length - 1 : -faults.length;
      for (const part of parts) {
        if (part.goal.hasFailed) goal.spare--;
        else part.goal.dependents.push(goal);
      }
      if (goal.spare < 0) failing.push(goal);
    }
    this.#unstated = [];
    for (const goal of failing) {
      goal.hasFailed = true;
      for (const dependent of goal.dependents) if (--dependent.spare === -1) failing.push(dependent);
    }
  }
}
