import { isIP } from 'node:net';
import { StartupError } from '../core/errors.js';

export interface RedisAddress {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username: string;
  readonly password: string;
  readonly tls: { readonly servername: string | undefined } | undefined;
}

function parse(text: string): RedisAddress | undefined {
  const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
  if (!/^rediss?:$/.test(protocol) || hostname === '' || !/^(\/\d*)?$/.test(pathname + search + hash)) return undefined;
  const host = hostname.replace(/^\[|\]$/g, '');
  return {
    host,
    port: Number(port || 6379),
    db: Number(pathname.slice(1)),
    username: decodeURIComponent(username),
    password: decodeURIComponent(password),
    tls: protocol === 'rediss:' ? { servername: isIP(host) === 0 ? host : undefined } : undefined,
  };
}

/** Reads a Redis URL. It may hold a password, so no error quotes it. */
export function readRedisUrl(text: string, option: string): RedisAddress {
  try {
    const address = parse(text);
    if (address !== undefined) return address;
  } catch {
    // Node's own error carries the whole URL.
  }
  throw new StartupError(`${option} must be redis[s]://[user:password@]host[:port][/database]`);
}
