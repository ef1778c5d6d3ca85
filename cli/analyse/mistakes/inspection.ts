import type { Role } from '../../model/app.js';
import type { Effects } from './effects.js';
import type { Evaluator } from './evaluator.js';
import type { Body } from './reach.js';

/** One function's code, as the checks of control flow see it. */
export interface Inspection extends Body {
  readonly evaluator: Evaluator;
  readonly effects: Effects;
  /** Of the entry that reaches it. */
  readonly role: Role;
  /** Whether generated code calls it. */
  readonly isEntry: boolean;
}
