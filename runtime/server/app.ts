import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { AppContext } from '../core/context.js';
import type { Exchange, Origin } from '../core/exchange.js';
import { hostOfTarget } from '../core/target.js';
import { toBytes } from '../core/units.js';
import { Flow, type Installation } from '../dispatch/flow.js';
import type { Program } from '../dispatch/program.js';
import { answerFetch } from '../transports/fetch.js';
import { NodeExchange } from '../transports/node.js';
import type { ServerOptions } from './options.js';

/** Where to listen: a port, or a host and a port. */
export type ListenAddress = number | { readonly host?: string; readonly port?: number };

/** An address that the app is listening on. */
export interface BoundAddress {
  readonly url: string;
  readonly host: string;
  readonly port: number;
}

/** What the generated `createApp()` resolves to. */
export interface App {
  /** Starts to listen, on the configured address unless one is given. */
  listen(address?: ListenAddress): Promise<[BoundAddress, ...BoundAddress[]]>;
  /** Stops accepting, finishes what is in flight, and runs the `onClose` functions. */
  close(): Promise<void>;
  /** Answers a standard Request in process, with no socket. */
  fetch(request: Request): Promise<Response>;
  /** A request listener for a `node:http` server of your own. */
  readonly handler: (incoming: IncomingMessage, outgoing: ServerResponse) => void;
  readonly context: AppContext;
}

function originOf({ peer, uri, headers }: Exchange): Origin {
  const host = (hostOfTarget(uri) ?? headers.get('host') ?? '').toLowerCase();
  return { ip: peer.address, host, scheme: peer.secure ? 'https' : 'http', viaTrustedProxy: false };
}

/** Runs the start-up code of a compiled routes.yaml, and puts transports in front of it. */
export async function startApp<Wired>(
  program: Program<Wired>,
  wire: (context: AppContext) => Promise<Wired>,
  options: ServerOptions,
): Promise<App> {
  const context = new AppContext();
  const maxBody = toBytes(options.maxBody ?? '1mb', 'server.maxBody');
  let wired: Wired;
  try {
    wired = await wire(context);
  } catch (error) {
    await context.runClosers();
    throw error;
  }
  const installation: Installation<Wired> = { program, wired, context, maxBody, originOf };
  const handle = (exchange: Exchange): void => new Flow(installation, exchange).start();
  const handler: App['handler'] = (incoming, outgoing) => handle(new NodeExchange(incoming, outgoing, false));
  const servers: Server[] = [];
  return {
    context,
    handler,
    fetch: (request) => answerFetch(request, handle),
    async listen(address) {
      const given = typeof address === 'number' ? { port: address } : address;
      const server = createServer({ keepAliveTimeout: 72_000 }, handler);
      server.on('checkContinue', (incoming, outgoing) => handle(new NodeExchange(incoming, outgoing, true)));
      server.listen(
        given?.port ?? Number(process.env.PORT || (options.port ?? 5050)),
        given?.host ?? (process.env.HOST || (options.host ?? '127.0.0.1')),
      );
      await once(server, 'listening');
      servers.push(server);
      const { address: host, port } = server.address() as AddressInfo;
      return [{ host, port, url: `http://${host.includes(':') ? `[${host}]` : host}:${port}` }];
    },
    async close() {
      await Promise.all(servers.splice(0).map((server) => once(server.close(), 'close')));
      await context.runClosers();
    },
  };
}
