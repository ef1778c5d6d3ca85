import type { Socket } from 'node:net';
import { resolve } from 'node:path';
import { describeEndpoint, type Endpoint } from '../../runtime/server/addresses.js';
import { bind, type Listener } from '../../runtime/server/listener.js';
import { closeGently } from '../../runtime/transports/closing.js';

const MAX_WAITING = 1024;
const MAX_WAIT_MS = 30_000;

interface Port {
  /** As the app asked for it, so that port 0 is the same port each time. */
  readonly asked: string;
  readonly listener: Listener;
  isClaimed: boolean;
}

type Mode =
  | { readonly kind: 'holding' }
  | { readonly kind: 'passing'; readonly pass: (socket: Socket) => void }
  | { readonly kind: 'refusing'; readonly detail: string };

function unavailable(detail: string): string {
  const body = JSON.stringify({ title: 'Service Unavailable', status: 503, detail });
  const head = ['Content-Type: application/problem+json', `Content-Length: ${Buffer.byteLength(body)}`];
  return ['HTTP/1.1 503 Service Unavailable', ...head, 'Cache-Control: no-store', 'Connection: close', '', body].join(
    '\r\n',
  );
}

/** The listening sockets, which outlast every app, and the connections that wait for one. */
export class Ports {
  readonly #directory: string;
  readonly #ports = new Set<Port>();
  readonly #waiting = new Map<Socket, NodeJS.Timeout>();
  /** Those that will get a 503 as soon as they ask for something. */
  readonly #refused = new Set<Socket>();
  #mode: Mode = { kind: 'holding' };
  #isSecure = false;

  constructor(directory: string) {
    this.#directory = directory;
  }

  /** Connections wait from now on, and the next app says which addresses it wants. */
  hold(): void {
    this.#mode = { kind: 'holding' };
    for (const port of this.#ports) port.isClaimed = false;
    for (const socket of this.#refused) socket.destroy();
  }

  /** Opens an address for the app that is starting, unless it is open already. */
  async claim(wanted: Endpoint): Promise<Endpoint> {
    const endpoint = 'path' in wanted ? { path: resolve(this.#directory, wanted.path) } : wanted;
    const asked = describeEndpoint(endpoint);
    const unclaimed = [...this.#ports].filter(({ isClaimed }) => !isClaimed);
    let port = unclaimed.find((open) => open.asked === asked);
    if (port === undefined) {
      // The same port under another host would be in the way.
      for (const open of unclaimed) {
        const held = open.listener.endpoint;
        if ('port' in held && 'port' in endpoint && held.port === endpoint.port) this.#close(open);
      }
      const onError = ({ message }: Error): void => console.error(`A connection could not be accepted: ${message}`);
      const accept = (socket: Socket): void => this.admit(socket.on('error', () => {}));
      port = { asked, listener: await bind(endpoint, accept, onError), isClaimed: true };
      this.#ports.add(port);
    }
    port.isClaimed = true;
    return port.listener.endpoint;
  }

  /** Gives all connections to an app, and closes the addresses that it did not claim. */
  passTo(pass: (socket: Socket) => void, isSecure: boolean): void {
    for (const port of this.#ports) if (!port.isClaimed) this.#close(port);
    this.#isSecure = isSecure;
    this.#release({ kind: 'passing', pass });
  }

  /** Answers every request with a 503 that says why. */
  refuse(detail: string): void {
    this.#release({ kind: 'refusing', detail });
  }

  admit(socket: Socket): void {
    const mode = this.#mode;
    if (mode.kind === 'passing') {
      mode.pass(socket);
    } else if (this.#waiting.size + this.#refused.size >= MAX_WAITING) {
      socket.destroy();
    } else if (mode.kind === 'refusing') {
      this.#turnAway(socket, mode.detail);
    } else {
      const giveUp = (): void => {
        this.#waiting.delete(socket);
        this.#turnAway(socket, `The app has not started within ${MAX_WAIT_MS / 1000} seconds.`);
      };
      this.#waiting.set(socket, setTimeout(giveUp, MAX_WAIT_MS));
    }
  }

  close(): void {
    this.hold();
    for (const port of this.#ports) this.#close(port);
  }

  #close(port: Port): void {
    port.listener.close();
    this.#ports.delete(port);
  }

  #release(mode: Mode): void {
    this.#mode = mode;
    for (const socket of this.#refused) socket.destroy();
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    for (const [socket, timer] of waiting) {
      clearTimeout(timer);
      this.admit(socket);
    }
  }

  #turnAway(socket: Socket, detail: string): void {
    // Only the app has the certificate.
    if (this.#isSecure) return void socket.destroy();
    this.#refused.add(socket);
    socket.setTimeout(MAX_WAIT_MS, () => socket.destroy()).once('close', () => this.#refused.delete(socket));
    socket.once('data', () => {
      this.#refused.delete(socket);
      socket.write(unavailable(detail));
      closeGently(socket);
    });
    socket.resume();
  }
}
