import { once } from 'node:events';
import { connect } from 'node:http2';
import { connect as connectTls } from 'node:tls';

/** An HTTP/2 client, with the socket under it. */
export async function openSession(t, port, tls, options = {}) {
  const socket = connectTls({ host: '127.0.0.1', port, ALPNProtocols: ['h2'], ...tls });
  const session = connect(`https://127.0.0.1:${port}`, { createConnection: () => socket, ...options });
  t.teardown(() => {
    session.destroy();
    socket.destroy();
  });
  await once(session, 'connect');
  session.on('error', () => {});

  /** Starts a stream. `done` resolves when it closes; `code` is that of its reset, or 0. */
  const request = (path, fields = {}) => {
    const stream = session.request({ ':path': path, ...fields }).on('error', () => {});
    const answer = { status: undefined, headers: undefined, text: '', code: 0 };
    stream
      .setEncoding('latin1')
      .on('response', (headers) => Object.assign(answer, { status: headers[':status'], headers }));
    stream.on('data', (chunk) => {
      answer.text += chunk;
    });
    const done = new Promise<typeof answer>((resolve) =>
      stream.once('close', () => resolve({ ...answer, code: stream.rstCode })),
    );
    return { stream, done };
  };
  return { session, socket, request };
}

/** One frame, for what no well-behaved client would send. */
export function frame(type, flags, streamId, payload = Buffer.alloc(0)) {
  const header = Buffer.alloc(9);
  header.writeUIntBE(payload.length, 0, 3);
  header.set([type, flags], 3);
  header.writeUInt32BE(streamId, 5);
  return Buffer.concat([header, payload]);
}

export const PREFACE = Buffer.concat([Buffer.from('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n'), frame(4, 0, 0)]);
