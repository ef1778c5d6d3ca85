import { join } from 'node:path';
import { type App, featherProject, peerRoutesModule, type Transport } from '../workload/app.js';
import { JWT_SECRET } from '../workload/requests.js';
import { feather } from './feather.js';
import { BENCH, BUN } from './paths.js';
import type { Command } from './process.js';

export interface Server {
  readonly name: string;
  readonly label: string;
  /** False for the one that answers every path alike. */
  readonly hasRouter: boolean;
  /** Builds what needs building, and says how to start it. */
  prepare(app: App): Promise<Command>;
}

function featherOn(transport: Transport): Server {
  return {
    name: `feather-${transport}`,
    label: `Feather, ${transport} transport`,
    hasRouter: true,
    async prepare(app) {
      const project = featherProject(app, transport);
      await feather('build', project);
      return { argv: [process.execPath, join(project, 'dist/server.mjs')], env: { JWT_SECRET } };
    },
  };
}

function peer(name: string, label: string, runtime = process.execPath): Server {
  return {
    name,
    label,
    hasRouter: true,
    prepare: async (app) => ({
      argv: [runtime, join(BENCH, `servers/${name}.js`)],
      env: {
        JWT_SECRET,
        BENCH_ROUTES: peerRoutesModule(app.routes),
        BENCH_MIDDLEWARE: String(app.middleware ?? false),
        BENCH_CHECKOUT: String(app.checkout ?? false),
      },
    }),
  };
}

export const FEATHER_FAST = featherOn('fast');
export const FEATHER_NODE = featherOn('node');
export const FASTIFY = peer('fastify', 'Fastify');
export const BARE: Server = { ...peer('bare', 'node:http, no router'), hasRouter: false };

export const SERVERS: readonly Server[] = [
  FEATHER_FAST,
  FEATHER_NODE,
  FASTIFY,
  peer('hono', 'Hono'),
  peer('express', 'Express'),
  BARE,
  peer('elysia', 'Elysia on Bun', BUN),
];
