import { basename, dirname, isAbsolute } from 'node:path';
import type { Readable } from 'node:stream';
import send from '@fastify/send';
import { HttpError } from '../core/errors.js';
import type { Request } from '../core/request.js';
import type { FileBody, Response } from '../core/response.js';
import { isServable } from './lookup.js';

const CONDITIONS = ['range', 'if-range', 'if-match', 'if-none-match', 'if-modified-since', 'if-unmodified-since'];

function locate({ root, path }: FileBody): { root: string; path: string } {
  // An absolute path that a client could have steered with ".." keeps its segments, so that they are refused.
  if (root !== undefined || !isAbsolute(path) || path.split(/[/\\]/).includes('..')) return { root: root ?? '.', path };
  return { root: dirname(path), path: basename(path) };
}

/** Turns `res.sendFile(...)` into a status, headers and a stream. */
export async function openFile(file: FileBody, req: Request, res: Response): Promise<void> {
  const { root, path } = locate(file);
  // A path that ends in a slash, or is empty, can only name a folder.
  if (/(^|[/\\])\.?$/.test(path) || !(await isServable(root, path))) throw new HttpError(404);

  // A file sent as an error page, or in answer to a write, has no ranges and is never "not modified".
  const isPlainRead = res.status === 200 && (req.method === 'GET' || req.method === 'HEAD');
  const headers = Object.fromEntries([...req.headers].filter(([name]) => isPlainRead && CONDITIONS.includes(name)));
  const request = { method: req.method === 'HEAD' ? 'HEAD' : 'GET', headers } as unknown as Readable;
  const result = await send(request, path.split(/[/\\]/).map(encodeURIComponent).join('/'), {
    root,
    index: false,
    cacheControl: false,
  });

  const { 'Content-Type': contentType, 'Content-Range': range } = result.headers;
  if (result.type === 'directory') throw new HttpError(404);
  if (result.type === 'error') {
    const cause = result.metadata.error;
    throw new HttpError(result.statusCode, '', {
      cause,
      headers: range === undefined ? {} : { 'content-range': range },
    });
  }
  res.sendStream(result.stream, contentType);
  if (isPlainRead) res.status = result.statusCode;
  // The file may be behind a login, which a shared cache knows nothing of.
  const cacheControl = `private, max-age=${Math.max(0, Math.floor(file.maxAge || 0))}`;
  for (const [name, value] of Object.entries({ ...result.headers, 'Cache-Control': cacheControl })) {
    if (name === 'Content-Length' || !res.headers.has(name)) res.headers.set(name, value);
  }
}
