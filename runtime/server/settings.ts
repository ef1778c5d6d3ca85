import { StartupError } from '../core/errors.js';
import type { Settings } from '../core/settings.js';
import { toBytes, toMilliseconds, within } from '../core/units.js';
import type { ServerOptions } from './options.js';

// A longer timer would overflow, and fire at once.
const MAX_MILLISECONDS = 2 ** 31 - 2000;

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
