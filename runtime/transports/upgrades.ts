/**
 * A request that asks for an upgrade which we do not make is parsed twice: up to the end of its head, and then whole,
 * as an ordinary request. Declining the upgrade, with `shouldUpgradeCallback` or by not listening for it, is not
 * enough. Node then drops the rest of the read that ends the request, and reports no malformed chunk in its body.
 */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/** The answer to a head by which llhttp is told to parse nothing more. */
const STOP_AFTER_HEAD = 2;

/** What `node:http` keeps on a socket. It is not documented, so a test holds it on Node 26. */
interface ParsedSocket extends Socket {
  parser?: { onIncoming?: (incoming: IncomingMessage & { upgrade?: boolean }, keepsAlive: boolean) => number };
}

/** Leaves the body of an upgrade request unparsed, as Node does by itself before version 26. */
export function stopParsingAtUpgrade({ parser }: ParsedSocket): void {
  const onIncoming = parser?.onIncoming;
  if (parser === undefined || onIncoming === undefined) return;
  parser.onIncoming = (incoming, keepsAlive): number => {
    const answer = onIncoming.call(parser, incoming, keepsAlive);
    return incoming.upgrade ? STOP_AFTER_HEAD : answer;
  };
}

/** Whether Node went on into the body all the same, so that `stream` does not begin where the head ends. */
export function hasParsedPastHead(incoming: IncomingMessage, stream: Duplex): boolean {
  return stream !== incoming.socket || incoming.readableLength > 0;
}

export function isHandshake({ method, headers }: IncomingMessage): boolean {
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
  return method === 'GET' && !hasBody && headers.upgrade?.toLowerCase() === 'websocket';
}

/** The head of a request as it would be had it not asked for an upgrade. */
export function headWithoutUpgrade({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  let head = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = '', value = ''] = rawHeaders.slice(index, index + 2);
    const tokens = /^(proxy-)?connection$/i.test(name)
      ? value.split(',').filter((token) => !/upgrade/i.test(token))
      : [value];
    head += `${name}:${tokens.join(',')}\r\n`;
  }
  return Buffer.from(`${head}\r\n`, 'latin1');
}
