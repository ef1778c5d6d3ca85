import { Diagnostics } from '../diagnostics/diagnostics.js';
import { formatDiagnostics } from '../diagnostics/format.js';
import { paint } from '../terminal.js';
import { Watcher } from './watcher.js';

/** One save can be several events, and "save all" several files. They get this long to arrive. */
const SETTLE_MS = 15;

export interface Run {
  /** The inputs that have changed since the last run. */
  readonly changed: readonly string[];
  readonly diagnostics: Diagnostics;
  /** The time since the run began, ready to print. */
  elapsed(): string;
  /** For a run that is about to wait on the user's code: resolves if a file changes meanwhile. */
  superseded(): Promise<void>;
}

export interface Job {
  run(run: Run): void | Promise<void>;
  inputs(): Iterable<string>;
  /** The user's code may import what a run writes, and that must not cause another. */
  isOutput(path: string): boolean;
  /** What holds while there are faults. */
  whileFaulty?(): string | undefined;
  stop?(): Promise<void>;
}

/** Runs a job now and after every change to its inputs, one run at a time, until a signal ends the process. */
export function watchProject(job: Job): void {
  let isSettling = false;
  let isRunning = false;
  const pending = new Set<string>();
  let isStopping = false;
  let supersede = (): void => {};

  const watcher = new Watcher(() => {
    if (isSettling) return;
    isSettling = true;
    setTimeout(() => {
      isSettling = false;
      if (isStopping) return;
      for (const path of watcher.takeChanges()) if (!job.isOutput(path)) pending.add(path);
      if (pending.size === 0) return;
      supersede();
      if (!isRunning) void drain();
    }, SETTLE_MS);
  });

  async function runOnce(changed: readonly string[]): Promise<void> {
    const readAt = Date.now();
    const started = performance.now();
    const diagnostics = new Diagnostics();
    const follow = (): void => watcher.follow(job.inputs(), readAt);
    try {
      await job.run({
        changed,
        diagnostics,
        elapsed: () => `${Math.round(performance.now() - started)} ms`,
        superseded(): Promise<void> {
          // Later, so that it overlaps with what the run is waiting for.
          setImmediate(follow);
          return pending.size > 0 ? Promise.resolve() : new Promise((resolve) => (supersede = resolve));
        },
      });
    } catch (error) {
      // Such as a file that vanished while it was being read. The next save gets its turn all the same.
      if (!isStopping) console.error(error);
    }
    if (isStopping) return;
    follow();
    if (diagnostics.hasErrors) {
      const state = [job.whileFaulty?.() ?? [], 'Waiting for a change.'].flat().join(' ');
      process.stderr.write(`${formatDiagnostics(diagnostics.all)}${paint('grey', state, process.stderr)}\n`);
    } else if (diagnostics.all.length > 0) {
      process.stderr.write(formatDiagnostics(diagnostics.all));
    }
  }

  async function drain(): Promise<void> {
    isRunning = true;
    do {
      const changed = [...pending];
      pending.clear();
      await runOnce(changed);
    } while (pending.size > 0 && !isStopping);
    isRunning = false;
  }

  const stop = async (): Promise<void> => {
    if (isStopping) return;
    isStopping = true;
    watcher.close();
    await job.stop?.();
    process.exit(0);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  void drain();
}
