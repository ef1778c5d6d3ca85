import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const READY = /^(?:Listening on http:\/\/127\.0\.0\.1:(\d+)|Rebuilt in )/;
const TIMEOUT_MS = 120_000;

/** A watching command, which prints a line each time that its server is up. */
export interface Watched {
  /** Resolves to the port at the next such line. */
  ready(): Promise<number>;
  stop(): Promise<void>;
}

export function startWatching(args: readonly string[], cwd: string): Watched {
  const env = { ...process.env, HOST: '127.0.0.1', PORT: '0' };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  // Not SIGKILL, after which tsx would leave its server running.
  const terminate = (): void => void child.kill('SIGTERM');
  process.once('exit', terminate);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let port = 0;
  return {
    async ready() {
      const deadline = setTimeout(terminate, TIMEOUT_MS).unref();
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        const match = READY.exec(line.value);
        if (match === null) continue;
        clearTimeout(deadline);
        port = Number(match[1] ?? port);
        return port;
      }
      throw new Error(`${args.join(' ')} did not come to serve`);
    },
    async stop() {
      process.off('exit', terminate);
      terminate();
      await closed;
    },
  };
}
