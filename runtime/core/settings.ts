import { stateKey } from './state-store.js';

/** Certificates and keys are PEM text, or the paths of PEM files. */
export interface TlsOptions {
  /** The server's certificate, followed by any intermediates. */
  cert: string;
  /** Its private key. */
  key: string;
  /** What the key is encrypted with. */
  passphrase?: string;
  /** The authorities that clients' certificates must chain to. */
  ca?: string | string[];
  /** Revocation lists, one for each of those authorities. */
  crl?: string | string[];
  /** Whether to ask clients for a certificate, and whether the handshake fails without a valid one. */
  clientCert?: 'require' | 'optional';
}

/** `server:` with its defaults filled in, in bytes and milliseconds. */
export interface Settings {
  readonly transport: 'fast' | 'node';
  readonly maxBody: number;
  readonly maxHeaderSize: number;
  readonly readTimeout: number;
  readonly keepAlive: number;
  readonly maxConnections: number;
  readonly maxConnectionRate: number;
  readonly shutdownTimeout: number;
  readonly trustProxy: readonly string[];
  readonly tls: TlsOptions | undefined;
}

/** For middleware whose safety hangs on how the server is set up. */
export const ServerSettings = stateKey<Settings>('the server settings');
