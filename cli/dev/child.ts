// The process that runs the app. It is started ahead of need, so Node and the runtime are loaded before a save.
import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import '../../runtime/compiled/index.js';
import '../../runtime/index.js';
import { StartupError } from '../../runtime/core/errors.js';
import { ServerSettings } from '../../runtime/core/settings.js';
import type { App } from '../../runtime/server/app.js';
import type { Binder } from '../../runtime/server/listener.js';
import { describeStartFailure, logUnhandledRejections } from '../../runtime/server/serve.js';
import { CLOSE_MS, DRAIN_MS, type Order, type Report } from './messages.js';

/** Shutdown closes idle connections only after a grace. One that closes sooner was cut off in mid-response. */
const BEFORE_GRACE_MS = 90;

/** Each open connection, with how much it had carried when the stop began. */
const connections = new Map<Socket, number | undefined>();
let starting: Promise<App> | undefined;
let accept: ((socket: Socket) => void) | undefined;
let onBindAnswer: ((order: Order) => void) | undefined;
let isClosingIdle = (): boolean => false;
let isStopping = false;

function report(message: Report): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

const trafficOf = (socket: Socket): number => socket.bytesRead + socket.bytesWritten;

const bindInParent: Binder = (endpoint, onConnection) =>
  new Promise((resolve, reject) => {
    accept = onConnection;
    onBindAnswer = (order) => {
      if (order.feather === 'bound') resolve({ endpoint: order.endpoint, close(): void {} });
      else if (order.feather === 'notBound') reject(new StartupError(order.reason));
    };
    void report({ feather: 'bind', endpoint });
  });

function receive(id: number, socket: Socket | undefined): void {
  if (socket === undefined) return void report({ feather: 'released', id, isIdle: false });
  connections.set(socket, undefined);
  socket.once('close', (hadError) => {
    const wasQuiet = connections.get(socket) === trafficOf(socket) && !socket.writableEnded && !socket.readableEnded;
    connections.delete(socket);
    void report({ feather: 'released', id, isIdle: wasQuiet && !hadError && isClosingIdle() });
  });
  accept?.(socket);
}

async function createApp({ bundle, inspect }: Order & { feather: 'start' }): Promise<App> {
  if (inspect !== undefined) process.getBuiltinModule('node:inspector').open(inspect.port, inspect.host);
  const module: { createApp(): Promise<App> } = await import(pathToFileURL(bundle).href);
  return module.createApp();
}

async function start(order: Order & { feather: 'start' }): Promise<void> {
  try {
    starting = createApp(order);
    const app = await starting;
    if (isStopping) return;
    logUnhandledRejections(app);
    const urls = (await app.listenThrough(bindInParent)).map(({ url }) => url);
    await report({ feather: 'ready', urls, isSecure: app.context.getState(ServerSettings).tls !== undefined });
  } catch (error) {
    await report({ feather: 'failed', reason: describeStartFailure(error) });
    await stop();
  }
}

async function close(app: App): Promise<void> {
  const { tls, shutdownTimeout } = app.context.getState(ServerSettings);
  const began = performance.now();
  isClosingIdle = () => {
    const elapsed = performance.now() - began;
    return tls === undefined && elapsed > BEFORE_GRACE_MS && elapsed < Math.min(shutdownTimeout, DRAIN_MS);
  };
  for (const socket of connections.keys()) connections.set(socket, trafficOf(socket));

  // Registered last, so it runs first.
  const drained = new Promise<boolean>((resolve) => app.context.onClose(() => resolve(true)));
  const closed = app.close();
  if (await Promise.race([drained, delay(DRAIN_MS, false)])) return closed;
  // A request that never ends must not keep the app from letting go of what it holds.
  await app.context.runOnClose();
}

async function stop(): Promise<void> {
  if (isStopping) return;
  isStopping = true;
  const app = await Promise.race([starting?.catch(() => undefined), delay(DRAIN_MS, undefined)]);
  if (app !== undefined) await close(app);
  await report({ feather: 'closed' });
  // Node would otherwise wait for an attached debugger to leave.
  if (process.features.inspector) process.getBuiltinModule('node:inspector').close();
  process.exit(0);
}

function stopUnattended(): void {
  setTimeout(() => process.exit(1), DRAIN_MS + CLOSE_MS);
  void stop();
}

process.on('message', (order: Order, socket) => {
  if (order.feather === 'start') void start(order);
  else if (order.feather === 'connection') receive(order.id, socket as Socket | undefined);
  else if (order.feather === 'stop') void stop();
  else onBindAnswer?.(order);
});
process.on('disconnect', stopUnattended).on('SIGTERM', stopUnattended).on('SIGHUP', stopUnattended);
// Ctrl-C reaches every process of the terminal. The parent orders the stop.
process.on('SIGINT', () => {});
new Worker(new URL('./watchdog.js', import.meta.url), { execArgv: [], env: {} }).unref();
if (process.connected) void report({ feather: 'loaded' });
else stopUnattended();
