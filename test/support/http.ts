import { type RequestOptions, request } from 'node:http';
import { connect } from 'node:net';

type Sending = Pick<RequestOptions, 'headers' | 'agent' | 'localAddress'> & { body?: string | Uint8Array };

/** Sends the target exactly as given, which `fetch` would tidy. */
export function ask(port, method, target, { headers = {}, body = undefined, ...connection }: Sending = {}) {
  return new Promise<{ status; headers; bytes; text; json }>((resolve, reject) => {
    const options = { host: '127.0.0.1', port, method, path: target, headers, agent: false, ...connection };
    const outgoing = request(options, (incoming) => {
      incoming.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        const text = bytes.toString();
        resolve({ status: incoming.statusCode, headers: incoming.headers, bytes, text, json: () => JSON.parse(text) });
      }, reject);
    });
    outgoing.on('error', reject).end(body);
  });
}

/** Writes raw bytes, and gives all that comes back until the server closes the connection. */
export function exchangeRaw(port, bytes) {
  return new Promise<string>((resolve, reject) => {
    const chunks = [];
    const socket = connect(port, '127.0.0.1', () => socket.write(bytes, 'latin1'));
    socket.setTimeout(20_000, () => socket.destroy(new Error('The server did not close the connection')));
    socket.on('data', (chunk) => chunks.push(chunk));
    socket.on('error', reject).on('close', () => resolve(Buffer.concat(chunks).toString('latin1')));
  });
}
