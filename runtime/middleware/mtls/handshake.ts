import { X509Certificate } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import type { Request } from '../../core/request.js';
import { type ClientIdentity, identityOf, refusal, type Verified } from './identity.js';

const UNTRUSTED = 'is not from a trusted authority';
const PROBLEMS: Record<string, string> = {
  CERT_HAS_EXPIRED: 'has expired',
  CERT_NOT_YET_VALID: 'is not valid yet',
  CERT_REVOKED: 'has been revoked',
  INVALID_PURPOSE: 'is not meant for clients',
  PATH_LENGTH_EXCEEDED: 'has an authority that allows no chain so long',
  UNABLE_TO_GET_CRL: 'cannot be checked for revocation',
  CRL_HAS_EXPIRED: 'cannot be checked for revocation',
};

/** The server allows no renegotiation, so a connection's certificate never changes. */
const connections = new WeakMap<Duplex, Verified>();

function verifyConnection(socket: TLSSocket): Verified {
  // A resumed TLS 1.3 session counts as authorized even if it never had a certificate.
  const raw: Buffer | undefined = socket.getPeerCertificate()?.raw;
  if (raw === undefined) throw refusal('is missing');
  if (!socket.authorized) throw refusal(PROBLEMS[String(socket.authorizationError)] ?? UNTRUSTED);
  const certificate = new X509Certificate(raw);
  const verified = { identity: identityOf(certificate), until: Date.parse(certificate.validTo) };
  connections.set(socket, verified);
  return verified;
}

/** Takes the verdict that OpenSSL reached in the handshake, by `server.tls`. */
export function verifyHandshake(req: Request): ClientIdentity {
  const { socket, secure } = req.exchange.peer;
  if (socket === undefined || !secure) throw refusal('is missing');
  const { identity, until } = connections.get(socket) ?? verifyConnection(socket as TLSSocket);
  // A connection, or a session that is resumed, can outlast the certificate that began it.
  if (!(Date.now() <= until)) throw refusal('has expired');
  return identity;
}
