import type { X509Certificate } from 'node:crypto';
import { HttpError, StartupError } from '../../core/errors.js';
import { type Details, detailsOf, isSignedBy, readAuthorities } from './certificate.js';
import { identityOf, refusal, type Verified } from './identity.js';
import { type Revocations, readRevocations } from './revocation.js';

/** A root, then each certificate that the one before it signed. */
type Chain = readonly Details[];

/** The most authorities in a chain, the root included. */
const MAX_DEPTH = 6;

const lastOf = (chain: Chain): Details => chain.at(-1) as Details;

/**
 * Adds to some chains every way of lengthening them by the candidates. They grow down from the roots, so a
 * certificate is read in depth, and its key is used, only once a trusted key has vouched for it.
 */
function grow(
  starts: readonly Chain[],
  candidates: readonly X509Certificate[],
  read: (x509: X509Certificate) => Details,
): Chain[] {
  const chains = [...starts];
  for (const chain of chains) {
    if (chain.length === MAX_DEPTH) continue;
    for (const candidate of candidates) {
      if (!candidate.ca || chain.some(({ x509 }) => x509 === candidate)) continue;
      if (isSignedBy(candidate, lastOf(chain).x509)) chains.push([...chain, read(candidate)]);
    }
  }
  return chains;
}

/** The authorities of header mode, and the checks that OpenSSL would have made in a handshake. */
export class TrustStore {
  readonly #listed: ReadonlySet<string>;
  readonly #chains: readonly Chain[];
  readonly #revocations: ReadonlyMap<Details, Revocations> | undefined;

  /** Without `crl`, revocation is not checked. */
  constructor(ca: string | readonly string[], crl: string | readonly string[] | undefined) {
    const authorities = readAuthorities(ca, 'mtls.ca');
    const others = new Map(authorities.filter(({ isRoot }) => !isRoot).map((details) => [details.x509, details]));
    const roots = authorities.filter(({ isRoot }) => isRoot).map((root) => [root]);
    this.#listed = new Set(authorities.map(({ x509 }) => x509.fingerprint256));
    this.#chains = grow(roots, [...others.keys()], (x509) => others.get(x509) as Details);
    for (const authority of authorities) {
      const isRooted = this.#chains.some((chain) => lastOf(chain) === authority);
      const flaw = authority.x509.ca ? authority.flaw : 'is not an authority';
      const problem = flaw ?? (isRooted ? undefined : 'does not lead to a root that is listed there');
      if (problem !== undefined) throw new StartupError(`mtls.ca: ${authority.name} ${problem}`);
    }
    this.#revocations = crl === undefined ? undefined : readRevocations(authorities, crl, 'mtls.crl');
  }

  /** Passes if any chain from a root to the certificate does. Otherwise it throws the fault of the first. */
  verify(certificate: X509Certificate, intermediates: readonly X509Certificate[], now: number): Verified {
    const unlisted = intermediates.filter(({ fingerprint256 }) => !this.#listed.has(fingerprint256));
    let fault: HttpError | undefined;
    for (const issuers of grow(this.#chains, unlisted, detailsOf)) {
      if (!isSignedBy(certificate, lastOf(issuers).x509)) continue;
      const result = this.#judge([...issuers, detailsOf(certificate)], now);
      if (typeof result === 'number') return { identity: identityOf(certificate), until: result };
      fault ??= result;
    }
    throw fault ?? refusal('is not from a trusted authority');
  }

  /** A chain's fault, or the time until which it has none. */
  #judge(chain: Chain, now: number): HttpError | number {
    let until = Infinity;
    for (const [index, link] of chain.entries()) {
      const below = chain.slice(index + 1, -1);
      const isClient = index === chain.length - 1;
      const fault = (problem: string): HttpError => refusal(isClient ? problem : `has an authority that ${problem}`);
      if (link.flaw !== undefined) return fault(link.flaw);
      if (!(now >= link.notBefore)) return fault('is not valid yet');
      if (!(now <= link.notAfter)) return fault('has expired');
      const canProveItself = link.may('digitalSignature') || link.may('keyAgreement');
      if (!link.isForClients || (isClient && !canProveItself)) return fault('is not meant for clients');
      // An authority that only renews its own name does not count (RFC 5280, section 4.2.1.9).
      const depth = below.filter(({ x509 }) => x509.subject !== x509.issuer).length;
      if (depth > link.pathLength) return fault('allows no chain so long');
      until = Math.min(until, link.notAfter);

      const issuer = chain[index - 1];
      if (issuer === undefined || this.#revocations === undefined) continue;
      const revocations = this.#revocations.get(issuer);
      if (revocations === undefined) return fault('cannot be checked for revocation');
      if (revocations.serials.has(link.serial)) return fault('has been revoked');
      if (now > revocations.until) {
        const cause = new Error(`The revocation list of ${issuer.name} is out of date: renew mtls.crl and restart`);
        return new HttpError(503, 'Client certificates cannot be checked', { cause });
      }
      until = Math.min(until, revocations.until);
    }
    return until;
  }
}
