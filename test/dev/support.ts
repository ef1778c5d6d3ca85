import { once } from 'node:events';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { ask } from '../support/http.js';
import { CLI, start } from '../support/process.js';
import { makeProject } from '../support/project.js';

export const REBUILT = /Rebuilt in \d+ ms \(\d+ routes?\)\n/;
export const LISTENING = /Listening on http:\/\/127\.0\.0\.1:(\d+) \(\d+ routes?, \d+ ms\)\n/;
export const WAITING = /Waiting for a change\.\n/;

/** A module whose default export answers with the value of an expression. */
export function answering(expression, above = '') {
  return `import type { Request, Response } from 'feather-http';
${above}
export default async (_req: Request, res: Response) => res.finishText(String(${expression}));
`;
}

/** Starts a watching command in a new project. `save` replaces a file by rename, so it is never seen half written. */
export function watchIn(t, files, args, { env = {}, prepare = (_directory) => {}, cwd = '.' } = {}) {
  const directory = makeProject(t, files);
  prepare(directory);
  const options = { cwd: join(directory, cwd), env: { HOST: '127.0.0.1', PORT: '0', ...env } };
  const running = start(t, process.execPath, [CLI, ...args], options);
  const save = (name, text) => {
    const path = join(directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}~`, text);
    renameSync(`${path}~`, path);
  };
  return { ...running, directory, save };
}

/** Starts `feather dev`, and waits until it serves. */
export async function startDev(t, files, { args = [], ...options } = {}) {
  const dev = watchIn(t, files, ['dev', ...args], options);
  const port = Number((await dev.waitFor(LISTENING))[1]);
  const get = async (path = '/') => (await ask(port, 'GET', path)).text;
  const rebuild = (name, text) => {
    dev.save(name, text);
    return dev.waitFor(REBUILT);
  };
  return { ...dev, port, get, rebuild };
}

/** Listens on a free loopback port until the test ends. */
export async function occupyPort(t) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => void server.close());
  return { server, port: (server.address() as { port: number }).port };
}

export async function openConnection(t, port) {
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  t.teardown(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

/** Asks on a connection that stays open, and gives the body. */
export function askOn(socket, path) {
  return new Promise((resolve, reject) => {
    let text = '';
    const onClose = () => reject(new Error('The connection was closed'));
    const onData = (chunk) => {
      text += chunk;
      const [, length, body] = /content-length: (\d+).*?\r\n\r\n(.*)/is.exec(text) ?? [];
      if (body?.length !== Number(length)) return;
      socket.off('data', onData).off('close', onClose);
      resolve(body);
    };
    if (socket.destroyed) onClose();
    socket.on('data', onData).on('close', onClose).write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  });
}
