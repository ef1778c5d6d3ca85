import type { Socket } from 'node:net';
import type { Peer } from '../core/exchange.js';
import { plainAddress } from '../ip/plain-address.js';

const PEER = Symbol('peer');

/** Read once a connection and kept, since a closed socket no longer knows its address. */
export function peerOf(socket: Socket & { [PEER]?: Peer }): Peer {
  if (socket[PEER] === undefined) {
    const address = plainAddress(socket.remoteAddress ?? '');
    // A TCP socket that its peer has reset has no remote address either, but it keeps its local one.
    const isUnix = address === '' && !socket.destroyed && socket.localAddress === undefined;
    socket[PEER] = { address, isUnix, secure: 'encrypted' in socket, socket };
  }
  return socket[PEER];
}
