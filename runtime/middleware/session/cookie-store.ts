import type { SessionStore } from './store.js';

const GENERATION = 50_000;

// For the whole process, as `session` may be listed in several places. The older half is dropped whole.
let recentlyEnded = new Set<string>();
let endedEarlier = new Set<string>();

function hasEnded(id: string): boolean {
  return recentlyEnded.has(id) || endedEarlier.has(id);
}

/** The cookie holds everything. The server remembers only the latest sessions to have ended. */
export const cookieStore: SessionStore = {
  isInCookie: true,
  // Sealed and in base64, this leaves some 200 of a cookie's 4,096 bytes for its name.
  maxBytes: 2800,
  load: ({ id, value }) => (hasEnded(id) ? undefined : value),
  create(): void {},
  update: (id) => !hasEnded(id),
  end(id): void {
    if (recentlyEnded.size >= GENERATION) [endedEarlier, recentlyEnded] = [recentlyEnded, new Set()];
    recentlyEnded.add(id);
  },
};
