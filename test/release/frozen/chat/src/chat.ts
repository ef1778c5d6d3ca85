import { setTimeout as delay } from 'node:timers/promises';
import { HttpError, next, type Outcome, type Request, type Response } from 'feather-http';
import type { SimpleClaims } from 'feather-http/jwt';
import type { WebSocket } from 'feather-http/websocket';

type InRoom = { params: { room: number } };

const rooms = new Map([1, 2].map((id) => [id, new Set<WebSocket>()]));

/** Waits, as a database would make it. */
export async function lookUpRoom(req: Request<InRoom>, res: Response): Promise<Outcome> {
  await delay(5);
  if (!rooms.has(req.params.room)) throw new HttpError(404, 'No such room');
  res.addHeader('x-room', req.params.room);
  return next();
}

export function join(req: Request<InRoom & { claims: SimpleClaims }>, socket: WebSocket): void {
  const members = rooms.get(req.params.room)?.add(socket) ?? new Set();
  socket.on('close', () => members.delete(socket));
  socket.on('message', (text) => {
    for (const member of members) member.send(`${req.claims.sub}: ${text}`);
  });
}

export function headcount(req: Request<InRoom>, res: Response): Outcome {
  return res.finishJson(rooms.get(req.params.room)?.size ?? 0);
}
