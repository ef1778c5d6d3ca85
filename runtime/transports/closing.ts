import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { HttpError } from '../core/errors.js';
import { LINGER_MS } from './limits.js';

export function bodyEndedEarly(): HttpError {
  return new HttpError(400, 'The body ended early');
}

export function bodyMisframed(): HttpError {
  return new HttpError(400, 'The chunks of the body are malformed');
}

export function bodyTimedOut(): HttpError {
  return new HttpError(408, 'The body did not arrive in time');
}

/**
 * Closes a connection, after a bare refusal if a status is given. It reads on for a moment: closing with bytes
 * unread sends a reset, and the client could lose what it has not yet read.
 */
export function closeGently(socket: Socket, status?: number): void {
  if (!socket.writable) return;
  if (status !== undefined) socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
  socket.end(() => {
    const linger = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(linger));
  });
  socket.resume();
}
