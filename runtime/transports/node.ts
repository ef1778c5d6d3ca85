import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { HttpError } from '../core/errors.js';
import type { Exchange, Peer } from '../core/exchange.js';
import { HeaderList } from '../core/headers.js';
import type { Response } from '../core/response.js';
import { asksToClose, chunksOf, contentLength, drained, forbidsBody, headerList } from './framing.js';
import { peerOf } from './peer.js';

/** How long a closing connection waits for more of a body that nobody wants. */
const LINGER_MS = 2000;

const watchers = new WeakMap<Socket, Set<() => void>>();

/** Node tells only the response that is being written that its socket closed, not those pipelined behind it. */
function onClosed(socket: Socket, outgoing: ServerResponse, listener: () => void): void {
  const listeners = watchers.get(socket) ?? new Set();
  if (!watchers.has(socket)) {
    watchers.set(socket, listeners);
    socket.once('close', () => {
      for (const waiting of listeners) waiting();
    });
  }
  listeners.add(listener);
  outgoing.once('close', () => {
    listeners.delete(listener);
    listener();
  });
}

/** A request and response of `node:http`. */
export class NodeExchange implements Exchange {
  readonly method: string;
  readonly uri: string;
  readonly headers: HeaderList;
  readonly peer: Peer;
  readonly declaredLength: number;

  readonly #incoming: IncomingMessage;
  readonly #outgoing: ServerResponse;
  /** The client waits for "100 Continue", which is sent only if the body is wanted. */
  #awaitsContinue: boolean;
  #aborter: AbortController | undefined;

  constructor(incoming: IncomingMessage, outgoing: ServerResponse, awaitsContinue: boolean) {
    this.method = incoming.method as string;
    this.uri = incoming.url as string;
    this.headers = new HeaderList(incoming.rawHeaders);
    this.peer = peerOf(incoming.socket);
    this.declaredLength = Number(incoming.headers['content-length'] ?? 0);
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    this.#awaitsContinue = awaitsContinue;
  }

  #inviteBody(): void {
    if (this.#awaitsContinue && !this.#outgoing.headersSent) this.#outgoing.writeContinue();
    this.#awaitsContinue = false;
  }

  async *body(): AsyncIterable<Uint8Array> {
    this.#inviteBody();
    try {
      // Destroying the request would reset the connection before the client has read our refusal.
      yield* this.#incoming.iterator({ destroyOnReturn: false });
    } catch (cause) {
      throw new HttpError(400, 'The body ended early', { cause });
    }
  }

  signal(): AbortSignal {
    if (this.#aborter === undefined) {
      const aborter = new AbortController();
      const abortIfUnfinished = (): void => {
        if (!this.#outgoing.writableEnded) aborter.abort();
      };
      this.#aborter = aborter;
      const socket = this.peer.socket as Socket;
      if (this.#outgoing.destroyed || socket.destroyed) abortIfUnfinished();
      else onClosed(socket, this.#outgoing, abortIfUnfinished);
    }
    return this.#aborter.signal;
  }

  send(res: Response, onStreamError: (error: unknown) => void): void {
    const outgoing = this.#outgoing;
    const length = contentLength(res, this.method);
    const headers = headerList(res);
    if (length !== undefined) headers.push('content-length', String(length));
    if (asksToClose(res)) outgoing.shouldKeepAlive = false;
    // A stream may go on to read the request, and once the head has gone it is too late to ask for it.
    if (this.#awaitsContinue && res.body instanceof Readable && res.status < 300) this.#inviteBody();
    outgoing.writeHead(res.status, headers);

    let body = this.method === 'HEAD' || forbidsBody(res.status) ? undefined : res.body;
    if (body instanceof Readable) {
      void this.#stream(res, chunksOf(body, length), onStreamError);
      return;
    }
    res.closeStreams();
    // Node writes the head in the encoding of a string body, which would garble Latin-1 header values.
    if (typeof body === 'string' && res.fields !== undefined) body = Buffer.from(body);
    this.#end(body);
  }

  async #stream(res: Response, chunks: AsyncIterable<Uint8Array>, onError: (error: unknown) => void): Promise<void> {
    const outgoing = this.#outgoing;
    const signal = this.signal();
    signal.addEventListener('abort', () => res.closeStreams());
    try {
      signal.throwIfAborted();
      outgoing.write(Buffer.alloc(0));
      for await (const chunk of chunks) if (!outgoing.write(chunk)) await drained(outgoing);
      this.#end(undefined);
    } catch (error) {
      if (!signal.aborted) onError(error);
      outgoing.destroy();
    } finally {
      res.closeStreams();
    }
  }

  #end(body: string | Uint8Array | undefined): void {
    const incoming = this.#incoming;
    const outgoing = this.#outgoing;
    const hasBody = this.declaredLength > 0 || incoming.headers['transfer-encoding'] !== undefined;
    if (hasBody) incoming.removeAllListeners('readable').resume();
    if (!hasBody || incoming.complete || outgoing.shouldKeepAlive) {
      outgoing.end(body);
      return;
    }
    // Closing with bytes unread resets the connection, and the client would lose the answer.
    outgoing.write(body ?? Buffer.alloc(0));
    const linger = setTimeout(() => outgoing.end(), LINGER_MS).unref();
    incoming.on('data', () => linger.refresh());
    incoming.once('close', () => {
      clearTimeout(linger);
      outgoing.end();
    });
  }
}
