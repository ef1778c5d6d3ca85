/** npm and terminals deliver one Ctrl-C twice. A signal that comes later than this is meant as "now". */
const REPEAT_MS = 1000;

/** Calls `stop` on SIGTERM or SIGINT. If the process is still there after `timeout`, it exits with status 1. */
export function onStopSignal(timeout: number, stop: () => Promise<void>): void {
  let firstAt: number | undefined;
  const onSignal = (): void => {
    if (firstAt !== undefined) {
      if (performance.now() - firstAt > REPEAT_MS) process.exit(1);
      return;
    }
    firstAt = performance.now();
    setTimeout(
      () => {
        console.error('Shutdown did not finish in time');
        process.exit(1);
      },
      Math.min(timeout, 2 ** 31 - 1),
    );
    // Only a start that failed rejects, and that is reported where it was awaited first.
    stop().catch(() => {});
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
}
