import { StartupError } from '../core/errors.js';
import { stateKey } from '../core/state-store.js';
import { toBytes, toMilliseconds } from '../core/units.js';
import type { Limits } from '../transports/limits.js';
import type { ServerOptions, TlsOptions } from './options.js';

/** `server:` with its defaults filled in, in bytes and milliseconds. */
export interface Settings extends Limits {
  readonly transport: 'fast' | 'node';
  readonly maxBody: number;
  readonly maxConnections: number;
  readonly maxConnectionRate: number;
  readonly shutdownTimeout: number;
  readonly trustProxy: readonly string[];
  readonly tls: TlsOptions | undefined;
}

/** For middleware whose safety hangs on how the server is set up. */
export const ServerSettings = stateKey<Settings>('the server settings');

// A longer timer would overflow, and fire at once.
const MAX_MILLISECONDS = 2 ** 31 - 2000;

/** The compiler has checked what was written out, but not what came from the environment. */
export function within(value: number, option: string, minimum: number, maximum = Infinity): number {
  if (value >= minimum && value <= maximum && (Number.isInteger(value) || value === Infinity)) return value;
  const range = maximum === Infinity ? `at least ${minimum}` : `from ${minimum} to ${maximum}`;
  throw new StartupError(`${option} must be a whole number, ${range}`);
}

function duration(text: string, option: string, minimum: number): number {
  const milliseconds = toMilliseconds(text, option);
  if (milliseconds >= minimum && milliseconds <= MAX_MILLISECONDS) return milliseconds;
  throw new StartupError(`${option} must be from ${minimum}ms to 24d`);
}

export function settingsOf(options: ServerOptions): Settings {
  return {
    transport: options.transport ?? 'fast',
    maxBody: toBytes(options.maxBody ?? '1mb', 'server.maxBody'),
    maxHeaderSize: within(
      toBytes(options.maxHeaderSize ?? '16kb', 'server.maxHeaderSize'),
      'server.maxHeaderSize',
      256,
      2 ** 20,
    ),
    readTimeout: duration(options.readTimeout ?? '30s', 'server.readTimeout', 1),
    keepAlive: duration(options.keepAlive ?? '72s', 'server.keepAlive', 0),
    maxConnections: within(options.maxConnections ?? 10_000, 'server.maxConnections', 1),
    maxConnectionRate: within(options.maxConnectionRate ?? Infinity, 'server.maxConnectionRate', 1),
    shutdownTimeout: duration(options.shutdownTimeout ?? '10s', 'server.shutdownTimeout', 0),
    trustProxy: options.trustProxy ?? [],
    tls: options.tls,
  };
}
