import type { Pin } from './naming.js';
import type { Definition } from './types.js';

/** How a type came to be named in client.ts and openapi.json. */
export interface PublishedType {
  readonly definition: Definition;
  readonly name: string;
  /** What it would be called if it had no namesake. */
  readonly wish: string;
  readonly namesakes: readonly Definition[];
  /** `problem` follows the tag, as in "@name 1st is not an identifier". */
  readonly refusedPins: readonly { readonly pin: Pin; readonly problem: string }[];
}
