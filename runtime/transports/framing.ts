import type { Readable, Writable } from 'node:stream';
import type { Response } from '../core/response.js';

// The transport alone says how a message is framed.
const FRAMING = new Set(['content-length', 'transfer-encoding', 'connection', 'keep-alive', 'upgrade', 'trailer']);

/** 204, 205 and 304 have no body, whatever was set. */
export function forbidsBody(status: number): boolean {
  return status === 204 || status === 304 || status === 205;
}

/** The response's own headers, as names and values in turn. */
export function headerList(res: Response): string[] {
  const hasBody = !forbidsBody(res.status);
  if (res.fields === undefined) return res.mediaType !== undefined && hasBody ? ['content-type', res.mediaType] : [];
  const { list } = res.fields;
  const kept: string[] = [];
  for (let index = 0; index < list.length; index += 2) {
    const name = list[index] as string;
    if (!FRAMING.has(name) && (hasBody || name !== 'content-type')) kept.push(name, list[index + 1] as string);
  }
  return kept;
}

/** The `Content-Length` to send. One set by hand counts only where it cannot be measured: a stream, or HEAD. */
export function contentLength(res: Response, method: string): number | undefined {
  const { body, status } = res;
  if (forbidsBody(status)) return status === 205 ? 0 : undefined;
  if (typeof body === 'string') return Buffer.byteLength(body);
  if (body instanceof Uint8Array) return body.length;
  if (body === undefined && method !== 'HEAD') return 0;
  const stated = res.fields?.get('content-length') ?? '';
  if (/^\d{1,15}$/.test(stated)) return Number(stated);
  return body === undefined ? 0 : undefined;
}

export function asksToClose(res: Response): boolean {
  return res.fields?.get('connection')?.toLowerCase() === 'close';
}

/** A streamed body's chunks. It fails rather than send more or fewer bytes than the head promised. */
export async function* chunksOf(body: Readable, length: number | undefined): AsyncGenerator<Uint8Array> {
  let sent = 0;
  for await (const piece of body as AsyncIterable<unknown>) {
    const chunk = typeof piece === 'string' ? Buffer.from(piece) : piece;
    if (!(chunk instanceof Uint8Array)) throw new TypeError('A streamed body must yield strings or bytes');
    sent += chunk.length;
    if (length !== undefined && sent > length) break;
    if (chunk.length > 0) yield chunk;
  }
  if (length !== undefined && sent !== length) throw new Error('A streamed body did not match its Content-Length');
}

/** Resolves once one of some full streams can take more, or has closed. */
export function drained(...sinks: Writable[]): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      for (const sink of sinks) sink.off('drain', done).off('close', done);
      resolve();
    };
    if (sinks.some(({ destroyed }) => destroyed)) resolve();
    else for (const sink of sinks) sink.on('drain', done).on('close', done);
  });
}

/** Sends a streamed body no faster than it is taken, and says whether all of it went. `write` may return a wait. */
export async function pumpBody(
  res: Response,
  length: number | undefined,
  gone: AbortSignal,
  write: (chunk: Uint8Array) => Promise<void> | undefined,
  onError: (error: unknown) => void,
): Promise<boolean> {
  gone.addEventListener('abort', () => res.closeStreams());
  try {
    gone.throwIfAborted();
    for await (const chunk of chunksOf(res.body as Readable, length)) await write(chunk);
    return !gone.aborted;
  } catch (error) {
    if (!gone.aborted) onError(error);
    return false;
  } finally {
    res.closeStreams();
  }
}
