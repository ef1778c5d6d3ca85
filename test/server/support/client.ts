import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export const CLOSE = 'Connection: close';
export const head = (line, ...fields) => [`${line} HTTP/1.1`, 'Host: a.test', ...fields, '', ''].join('\r\n');
export const statuses = (text) => [...text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
export const bodyOf = (text) => text.slice(text.indexOf('\r\n\r\n') + 4);
export const closeOf = (stream) => stream.destroyed || new Promise((resolve) => stream.once('close', resolve));

/** Gathers what a socket receives. `closed` resolves to all of it, however the connection ends. */
export function watch(t, socket) {
  let text = '';
  socket.setEncoding('latin1').on('error', () => {});
  socket.on('data', (chunk) => {
    text += chunk;
  });
  t.teardown(() => socket.destroy());
  const closed = new Promise<string>((resolve) => socket.once('close', () => resolve(text)));

  /** Writes, and gives what comes back once that matches, or the connection has closed. */
  const ask = async (bytes, pattern = /\r\n\r\n./s) => {
    const start = text.length;
    socket.write(bytes, 'latin1');
    while (!socket.closed && !pattern.test(text.slice(start)))
      await Promise.race([once(socket, 'data').catch(() => {}), closed]);
    return text.slice(start);
  };
  /** Writes a little every so often, until the connection closes. */
  const drip = (bytes, everyMs = 100) => {
    const timer = setInterval(() => socket.writable && socket.write(bytes), everyMs);
    return closed.finally(() => clearInterval(timer));
  };
  return { socket, closed, ask, drip };
}

/** A raw connection to a loopback port, or to what `net.connect` takes. */
export function open(t, target) {
  return watch(t, connect(typeof target === 'number' ? { host: '127.0.0.1', port: target } : target));
}

/** All that comes back for one GET on a connection of its own. */
export function get(t, target, path = '/', ...fields) {
  const client = open(t, target);
  client.socket.write(head(`GET ${path}`, CLOSE, ...fields));
  return client.closed;
}

/** Waits for something that has no event. The test's own timeout bounds it. */
export async function until(holds) {
  while (!(await holds())) await sleep(20, undefined, { ref: false });
}

/** Gives a count once it has begun and stopped growing. Too early a reading could only hide a fault, not make one. */
export async function settled(count) {
  let last = 0;
  while (last === 0 || last !== count()) {
    last = count();
    await sleep(200);
  }
  return last;
}
