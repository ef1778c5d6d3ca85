import { setTimeout as delay } from 'node:timers/promises';
import type { Outcome, Request, Response } from 'feather-http';
import type { WebSocket } from 'feather-http/websocket';

/** Answers each JSON list of numbers with its sum. It is slow to start listening. */
export async function sum(req: Request<{ query: { fail?: boolean } }>, socket: WebSocket): Promise<void> {
  await delay(20);
  if (req.query.fail) throw new Error('Asked to fail');
  socket.on('message', (text) => {
    const numbers: number[] = JSON.parse(String(text));
    socket.send(String(numbers.reduce((total, number) => total + number, 0)));
  });
}

export async function echo(req: Request, res: Response): Promise<Outcome> {
  return res.finishText(await req.text());
}
