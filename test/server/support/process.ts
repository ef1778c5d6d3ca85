import { join } from 'node:path';
import { feather, start, startServer } from '../../support/process.js';
import { makeProject } from '../../support/project.js';

const ROUTES = `
setup: ./app#setup
server:
  transport: $TRANSPORT:-fast
  workers: $WORKERS:-1
  shutdownTimeout: $SHUTDOWN_TIMEOUT:-50s
  listen: $LISTEN:-127.0.0.1:0
routes:
  GET /pid: ./app#pid
  GET /slow: ./app#slow
  GET /stuck: ./app#stuck
`.replace(/\$(.*)/g, '$${$1}');

const APP = `
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { AppContext, Outcome, Request, Response } from 'feather-http';

export function setup(ctx: AppContext): void {
  const { FAIL_IF = '', CRASH, HANG } = process.env;
  if (existsSync(FAIL_IF)) throw new Error('The database is away');
  if (CRASH) process.exit(3);
  // As a pool of database connections would, this keeps the event loop alive.
  setInterval(() => {}, 1000);
  ctx.onClose(async () => {
    console.log('closed');
    if (HANG) await new Promise(() => {});
  });
}
export function pid(_req: Request, res: Response): Outcome {
  return res.finishJson(process.pid);
}
export async function slow(_req: Request, res: Response, ctx: AppContext): Promise<Outcome> {
  console.log('entered');
  await once(ctx.stopSignal, 'abort');
  await setTimeout(300);
  console.log('answered');
  return res.finishText('whole');
}
export function stuck(_req: Request, _res: Response, ctx: AppContext): Promise<Outcome> {
  console.log('entered');
  ctx.stopSignal.addEventListener('abort', () => console.log('stopping'));
  return new Promise(() => {});
}
`;

/** Builds a server whose `server:` comes from the environment. `serve` waits until it listens; `launch` does not. */
export function buildServer(t) {
  const directory = makeProject(t, { 'routes.yaml': ROUTES, 'app.ts': APP });
  const { status, stderr } = feather(directory, 'build');
  if (status !== 0) throw new Error(stderr);
  const file = join(directory, 'dist', 'server.mjs');
  // The pipes close once the process and all its workers have gone, and the output is then whole.
  const withEnd = (server) => ({
    ...server,
    ended: new Promise((resolve) => server.child.once('close', (status) => resolve([status, server.output()]))),
  });
  return {
    serve: async (t, env) => withEnd(await startServer(t, file, { env })),
    launch: (t, env) => withEnd(start(t, process.execPath, [file], { env })),
  };
}
