import { type FSWatcher, realpathSync, type Stats, statSync, watch } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';

/** A file system's clock may lag this far behind the process's. */
const CLOCK_SLACK_MS = 10;
const EXHAUSTED = ['ENOSPC', 'EMFILE'];

export function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestorsOf(parent)];
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Differs after any save. A folder counts only as being there. */
function stampOf(stats: Stats | undefined): string {
  if (stats === undefined) return 'absent';
  return stats.isDirectory() ? 'folder' : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

function withTarget(path: string): string[] {
  try {
    return statOf(path) === undefined ? [path] : [path, realpathSync.native(path)];
  } catch {
    return [path];
  }
}

/**
 * Watches files, present or not, through all the folders above them. So it outlasts a save by rename and a folder
 * that is replaced, and sees a file arrive in a folder that did not exist.
 */
export class Watcher {
  readonly #onEvent: () => void;
  readonly #watches = new Map<string, FSWatcher>();
  #stamps = new Map<string, string>();
  #folders = new Set<string>();
  #hasWarned = false;

  /** `onEvent` says that something may have changed. `takeChanges` tells whether it has. */
  constructor(onEvent: () => void) {
    this.#onEvent = onEvent;
  }

  /** Sets the files to watch, which were read at some time after `readAt`. */
  follow(paths: Iterable<string>, readAt: number): void {
    const files = new Set([...new Set(paths)].flatMap(withTarget));
    const parents = new Set([...files].map((path) => dirname(path)));
    this.#folders = new Set([...parents].flatMap((folder) => [folder, ...ancestorsOf(folder)]));
    for (const folder of this.#watches.keys()) if (!this.#folders.has(folder)) this.#unwatch(folder);
    this.#watchFolders();

    const stamps = new Map<string, string>();
    for (const path of files) stamps.set(path, this.#stamps.get(path) ?? this.#firstStamp(path, readAt));
    this.#stamps = stamps;
    // No event tells of what happened before a watch began.
    this.#onEvent();
  }

  /** The files that have changed since the last call. */
  takeChanges(): string[] {
    this.#watchFolders();
    const changed: string[] = [];
    for (const [path, before] of this.#stamps) {
      const now = stampOf(statOf(path));
      if (now === before) continue;
      this.#stamps.set(path, now);
      changed.push(path);
    }
    return changed;
  }

  close(): void {
    for (const folder of this.#watches.keys()) this.#unwatch(folder);
  }

  /** A file that was saved during the run may have been read before that. */
  #firstStamp(path: string, readAt: number): string {
    const stats = statOf(path);
    const changedAt = (stats?.isDirectory() ? stats.birthtimeMs : stats?.ctimeMs) ?? 0;
    return changedAt > readAt - CLOCK_SLACK_MS ? 'unknown' : stampOf(stats);
  }

  #watchFolders(): void {
    // Outermost first, so that a folder made meanwhile is either found or announced by its parent.
    for (const folder of [...this.#folders].sort()) {
      if (this.#watches.has(folder) || !statOf(folder)?.isDirectory()) continue;
      try {
        const watcher = watch(folder, (kind, name) => this.#notice(folder, kind, name));
        watcher.on('error', () => this.#notice(dirname(folder), 'rename', basename(folder)));
        this.#watches.set(folder, watcher);
      } catch (error) {
        const { code = '' } = error as NodeJS.ErrnoException;
        if (!EXHAUSTED.includes(code) || this.#hasWarned) continue;
        this.#hasWarned = true;
        console.error(`Some changes will be missed: the system allows no more file watches (${code})`);
      }
    }
  }

  #notice(folder: string, kind: string, name: string | null): void {
    const path = join(folder, name ?? '');
    if (!this.#stamps.has(path) && !this.#folders.has(path)) return;
    // A watch stays with the folder that it began on, whatever now has the name.
    if (kind === 'rename' && this.#folders.has(path)) {
      for (const watched of this.#watches.keys()) if ((watched + sep).startsWith(path + sep)) this.#unwatch(watched);
    }
    this.#onEvent();
  }

  #unwatch(folder: string): void {
    this.#watches.get(folder)?.close();
    this.#watches.delete(folder);
  }
}
