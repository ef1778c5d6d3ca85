import type { Endpoint } from '../../runtime/server/addresses.js';
import type { InspectAddress } from './inspect-address.js';

/** How long requests in flight get at a restart, and then how long the `onClose` functions get. */
export const DRAIN_MS = 1000;
export const CLOSE_MS = 2000;

/** From `feather dev` to the process that runs the app. */
export type Order =
  | { readonly feather: 'start'; readonly bundle: string; readonly inspect: InspectAddress | undefined }
  | { readonly feather: 'bound'; readonly endpoint: Endpoint }
  | { readonly feather: 'notBound'; readonly reason: string }
  | { readonly feather: 'connection'; readonly id: number }
  | { readonly feather: 'stop' };

/** From that process back. */
export type Report =
  | { readonly feather: 'loaded' }
  | { readonly feather: 'bind'; readonly endpoint: Endpoint }
  | { readonly feather: 'ready'; readonly urls: readonly string[]; readonly isSecure: boolean }
  | { readonly feather: 'failed'; readonly reason: string }
  /** An idle connection is still open at the client's end, and the next app can carry on with it. */
  | { readonly feather: 'released'; readonly id: number; readonly isIdle: boolean }
  /** Sent last: once it is written, so is all that came before. */
  | { readonly feather: 'closed' };
