import { HttpError, ValidationError } from './errors.js';
import type { Response } from './response.js';
import { STATUS_TITLES } from './status-titles.js';

/** Sets an RFC 9457 problem as the response. */
export function sendProblem(res: Response, status: number, detail = '', errors?: unknown): void {
  const title = STATUS_TITLES[status] ?? 'Error';
  res.status = status;
  res.setBody(
    JSON.stringify({ type: 'about:blank', title, status, detail: detail === '' ? undefined : detail, errors }),
    'application/problem+json',
  );
}

/** Clears what was set for an answer that will not be given, and sets the error's status and headers. */
export function prepareForError(res: Response, error: unknown): void {
  res.reset();
  res.status = error instanceof HttpError ? error.status : 500;
  // The status is the error's, and not the doing of whoever answers it.
  res.hasErred = false;
  if (!(error instanceof HttpError)) return;
  for (const [name, value] of Object.entries(error.headers)) res.headers.set(name, value);
}

/** The default answer to an error. Only an `HttpError` tells the client anything. */
export function sendError(res: Response, error: unknown): void {
  prepareForError(res, error);
  const detail = error instanceof HttpError ? error.message : '';
  sendProblem(res, res.status, detail, error instanceof ValidationError ? error.errors : undefined);
}
