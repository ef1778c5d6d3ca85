import { StartupError } from '../core/errors.js';
import { within } from '../core/units.js';
import type { ServerOptions } from './options.js';

/** Where to listen: a port, `host:port`, `unix:path`, or the same as an object. */
export type ListenAddress =
  number | string | { readonly host?: string; readonly port?: number; readonly path?: string };

/** An address that the app is listening on. */
export interface BoundAddress {
  /** Such as `http://127.0.0.1:5050`, or `unix:` and a path. */
  readonly url: string;
  /** Empty for a Unix socket. */
  readonly host: string;
  /** 0 for a Unix socket. */
  readonly port: number;
  /** Set for a Unix socket. */
  readonly path?: string;
}

export type Endpoint = { readonly host: string; readonly port: number } | { readonly path: string };

function parse(address: ListenAddress): Exclude<ListenAddress, number | string> {
  if (typeof address !== 'string') return typeof address === 'number' ? { port: address } : address;
  if (/^(unix:.|\.{0,2}\/|\\\\)/.test(address)) return { path: address.replace(/^unix:/, '') };
  const [, bracketed, host, port] = /^(?:\[([^\]]+)\]:|([^:\s]*):)?(\d+)$/.exec(address.trim()) ?? [];
  if (port === undefined) {
    throw new StartupError(
      `Cannot listen on ${JSON.stringify(address)}: write a port, host:port, [::1]:port or unix:path`,
    );
  }
  return { host: bracketed ?? (host || undefined), port: Number(port) };
}

function defaultPort({ port = 5050 }: ServerOptions): number {
  const text = process.env.PORT?.trim();
  return text ? within(/^\d+$/.test(text) ? Number(text) : -1, 'The environment variable PORT', 0, 65_535) : port;
}

/** What `listen(address)` means. Whatever is not given comes from the environment, then from `server:`. */
export function endpointsOf(
  address: ListenAddress | readonly ListenAddress[] | undefined,
  options: ServerOptions,
): Endpoint[] {
  const given = [address ?? options.listen ?? {}].flat();
  if (given.length === 0) throw new StartupError('There is no address to listen on');
  return given.map(parse).map(({ host, port, path }) => {
    if (path !== undefined) return { path };
    return {
      // An empty host would mean every interface.
      host: (host || process.env.HOST || options.host || '127.0.0.1').replace(/^\[|\]$/g, ''),
      port: within(port ?? defaultPort(options), 'A port', 0, 65_535),
    };
  });
}

export function describeEndpoint(endpoint: Endpoint): string {
  if ('path' in endpoint) return `unix:${endpoint.path}`;
  return `${endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

export function boundAddressOf(endpoint: Endpoint, isSecure: boolean): BoundAddress {
  if ('path' in endpoint) return { url: describeEndpoint(endpoint), host: '', port: 0, path: endpoint.path };
  return { url: `${isSecure ? 'https' : 'http'}://${describeEndpoint(endpoint)}`, ...endpoint };
}
