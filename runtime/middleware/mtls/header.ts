import { X509Certificate } from 'node:crypto';
import { HttpError } from '../../core/errors.js';
import type { Request } from '../../core/request.js';
import type { TrustStore } from './chain.js';
import { type ClientIdentity, refusal, type Verified } from './identity.js';

/** Of the certificate's header and the chain's together. */
const MAX_LENGTH = 16 * 1024;
const MAX_CERTIFICATES = 5;
const MAX_REMEMBERED = 1000;
const PEM_BLOCK = /-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g;

/** The base64 of each certificate in a value: PEM blocks, an RFC 9440 byte sequence, or itself. */
function split(value: string): string[] {
  const text = decodeURIComponent(value).trim();
  if (!text.startsWith('-')) return [text.replace(/^:(.*):$/, '$1')];
  if (text.replace(PEM_BLOCK, '').trim() !== '') throw new SyntaxError('There is more than certificates');
  return Array.from(text.matchAll(PEM_BLOCK), ([, base64 = '']) => base64.replace(/\s/g, ''));
}

function decode(base64: string): X509Certificate {
  if (!/^[A-Za-z\d+/]+={0,2}$/.test(base64)) throw new SyntaxError('It is not base64');
  const der = Buffer.from(base64, 'base64');
  const certificate = new X509Certificate(der);
  if (!certificate.raw.equals(der)) throw new SyntaxError('There is more than a certificate');
  return certificate;
}

function verifyValues(value: string, chain: string, store: TrustStore, now: number): Verified {
  try {
    const [own = '', ...others] = [value, ...(chain === '' ? [] : chain.split(','))].flatMap(split);
    if (others.length >= MAX_CERTIFICATES) throw refusal('has too long a chain');
    return store.verify(decode(own), [...new Set(others)].map(decode), now);
  } catch (error) {
    throw error instanceof HttpError ? error : refusal('cannot be read');
  }
}

/** Verifies the certificate that a trusted proxy passes on in a header. */
export function headerVerifier(header: string, store: TrustStore): (req: Request) => ClientIdentity {
  const chainHeader = `${header}-chain`;
  // Verifying takes milliseconds. Only successes are kept, and only until a certificate or a list lapses.
  const remembered = new Map<string, Verified>();

  return (req) => {
    // A certificate is no secret: only the proxy knows that the client also held its key.
    const value = req.origin.viaTrustedProxy ? req.headers.get(header) : null;
    if (!value) throw refusal('is missing');
    // A proxy that adds its header without removing the client's leaves two, joined by a comma.
    if (value.includes(',')) throw refusal('was sent more than once');
    const chain = req.headers.get(chainHeader) ?? '';
    if (value.length + chain.length > MAX_LENGTH) throw refusal('is too large');

    const key = `${value},${chain}`;
    const now = Date.now();
    const known = remembered.get(key);
    if (known !== undefined && now <= known.until) return known.identity;
    remembered.delete(key);
    const verified = verifyValues(value, chain, store, now);
    if (remembered.size === MAX_REMEMBERED) remembered.delete(remembered.keys().next().value as string);
    remembered.set(key, verified);
    return verified.identity;
  };
}
