/** The socket that the handler of a `WS` route is given: that of the `ws` package. */
export type { RawData, WebSocket } from 'ws';
