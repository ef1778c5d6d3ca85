import { Readable } from 'node:stream';
import type { Exchange } from '../core/exchange.js';
import { HeaderList } from '../core/headers.js';
import type { Response as FeatherResponse } from '../core/response.js';
import { chunksOf, contentLength, forbidsBody, headerList } from './framing.js';

function streamOf(
  res: FeatherResponse,
  chunks: AsyncGenerator<Uint8Array>,
  onError: (error: unknown) => void,
): ReadableStream {
  let cancelled = false;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      try {
        const { done, value } = await chunks.next();
        if (!done) return controller.enqueue(value);
        controller.close();
      } catch (error) {
        if (!cancelled) onError(error);
        controller.error(error);
      }
      res.closeStreams();
    },
    cancel(): void {
      cancelled = true;
      res.closeStreams();
    },
  });
}

function toStandard(res: FeatherResponse, method: string, onStreamError: (error: unknown) => void): Response {
  const { body, status } = res;
  const length = contentLength(res, method);
  const headers = new Headers([...new HeaderList(headerList(res))]);
  if (length !== undefined) headers.set('content-length', String(length));
  const sendsBody = body !== undefined && method !== 'HEAD' && !forbidsBody(status);
  if (sendsBody && body instanceof Readable) {
    return new Response(streamOf(res, chunksOf(body, length), onStreamError), { status, headers });
  }
  res.closeStreams();
  // Given a string, the standard Response would add a Content-Type of its own.
  return new Response(sendsBody ? Buffer.from(body as string) : null, { status, headers });
}

/** Answers a standard Request in process. */
export function answerFetch(request: Request, handle: (exchange: Exchange) => void): Promise<Response> {
  return new Promise((resolve) => {
    const url = new URL(request.url);
    const method = request.method.toUpperCase();
    const list = [...request.headers].flat();
    if (!request.headers.has('host')) list.push('host', url.host);
    handle({
      method,
      uri: url.pathname + url.search,
      headers: new HeaderList(list),
      peer: { address: '127.0.0.1', secure: url.protocol === 'https:', socket: undefined },
      declaredLength: Number(request.headers.get('content-length')) || 0,
      body: () => request.body ?? new Uint8Array(),
      signal: () => request.signal,
      send: (res, onStreamError) => resolve(toStandard(res, method, onStreamError)),
    });
  });
}
