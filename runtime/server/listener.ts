import type { Cluster } from 'node:cluster';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { StartupError } from '../core/errors.js';
import { describeEndpoint, type Endpoint } from './addresses.js';

export interface Listener {
  /** With the port that was given, where 0 was asked for. */
  readonly endpoint: Endpoint;
  close(): void;
  /** Closes once it has taken the connections that wait in the kernel's queue, which closing would reset. */
  closeWhenEmpty?(deadline: number): Promise<void>;
}

/** Opens an address and passes on its connections, not yet read from. `feather dev` has one of its own. */
export type Binder = (
  endpoint: Endpoint,
  accept: (socket: Socket) => void,
  onError: (error: Error) => void,
) => Promise<Listener>;

// The kernel caps it. Node's 511 drops connections that arrive in a burst.
const BACKLOG = 4096;
const MAX_SOCKET_PATH = process.platform === 'linux' ? 107 : 103;

const REASONS: Record<string, string> = {
  EADDRINUSE: 'it is already in use',
  EACCES: 'permission is denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is not known',
};

/** Not imported, as a bundle would then load it for servers of one process. */
export function clusterModule(): Cluster {
  return process.getBuiltinModule('node:cluster') as unknown as Cluster;
}

function listen(server: Server, endpoint: Endpoint): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', reject).listen({ ...endpoint, backlog: BACKLOG }, () => {
      server.off('error', reject);
      resolve();
    });
  });
}

/** Removes a socket file that a killed server left behind. Any other file, and one that answers, stays. */
async function removeStaleSocket(path: string): Promise<void> {
  const { lstatSync, rmSync } = process.getBuiltinModule('node:fs');
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const code = await new Promise((resolve) => {
    const probe = connect(path, () => resolve(probe.destroy()));
    probe.on('error', (error: NodeJS.ErrnoException) => resolve(error.code));
  });
  if (code === 'ECONNREFUSED') rmSync(path, { force: true });
}

/** Refuses a path that Node would cut short, or blame on permissions, and clears the way for any other. */
export async function prepareSocketPath(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const refusal = (reason: string): Error => new StartupError(`Cannot listen on unix:${path}: ${reason}`);
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH) throw refusal(`the path is longer than ${MAX_SOCKET_PATH} bytes`);
  const folder = process.getBuiltinModule('node:path').dirname(path);
  if (!process.getBuiltinModule('node:fs').existsSync(`${folder}/`)) {
    throw refusal('its folder does not exist, or cannot be entered');
  }
  await removeStaleSocket(path).catch(({ code = '', message }: NodeJS.ErrnoException) => {
    throw refusal(REASONS[code] ?? message);
  });
}

/** Resolves after the event loop has next looked at its sockets. One `setImmediate` can come before that. */
export function afterPoll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

export const bind: Binder = async (endpoint, accept, onError) => {
  let held: Socket[] | undefined;
  const server = createServer({ pauseOnConnect: true }, (socket) => (held ? held.push(socket) : accept(socket)));
  // Among workers the primary has done this: one of them could take another's new socket for stale.
  if ('path' in endpoint && !clusterModule().isWorker) await prepareSocketPath(endpoint.path);
  try {
    await listen(server, endpoint);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const error = new StartupError(`Cannot listen on ${describeEndpoint(endpoint)}: ${REASONS[code] ?? message}`, {
      cause,
    });
    throw Object.assign(error, { code });
  }
  // Such as running out of descriptors, which passes.
  server.on('error', onError);
  const address = server.address();
  return {
    endpoint:
      typeof address === 'object' && address !== null ? { host: address.address, port: address.port } : endpoint,
    close: () => void server.close(),
    async closeWhenEmpty(deadline: number): Promise<void> {
      // Node takes one connection a turn. Serving them meanwhile would slow the turns, and the queue might never empty.
      held = [];
      let taken: number;
      do {
        taken = held.length;
        await afterPoll();
      } while (held.length > taken && held.length < BACKLOG && performance.now() < deadline);
      server.close();
      for (const socket of held) accept(socket);
      held = undefined;
    },
  };
};
