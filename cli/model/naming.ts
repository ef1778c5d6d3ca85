import type { Position } from '../diagnostics/diagnostics.js';

/** An `@name` tag. All the instances of a generic share one. */
export interface Pin {
  readonly name: string;
  readonly at: Position;
}

/** A part of a type's name. `PageOfUser` has `Page`, `Of` and `User`. */
export interface NameWord {
  readonly text: string;
  /** The first replaces the text. Any more contradict it. */
  readonly pins: readonly Pin[];
}

/** Where a type's name comes from. */
export interface Naming {
  readonly at: Position;
  readonly words: readonly NameWord[];
}
