import { verify } from 'node:crypto';
import { AsnConvert } from '@peculiar/asn1-schema';
import { CertificateList } from '@peculiar/asn1-x509';
import { StartupError } from '../../core/errors.js';
import { readPemBlocks } from '../../credentials/pem.js';
import { type Details, DIGESTS, nameKey, serialOf } from './certificate.js';

/** What one authority has revoked, and until when that is known. */
export interface Revocations {
  readonly serials: ReadonlySet<bigint>;
  readonly until: number;
}

// Some 10,000 entries. Parsing ten times as many was measured at 14 s and 1.2 GiB.
const MAX_LIST_BYTES = 512 * 1024;

function readDer(sources: string | readonly string[], option: string): Buffer[] {
  return readPemBlocks(sources, 'X509 CRL', option).map((pem) =>
    Buffer.from(pem.replace(/-----[^-]+-----/g, ''), 'base64'),
  );
}

function parseList(der: Buffer, option: string): CertificateList {
  if (der.length > MAX_LIST_BYTES) throw new StartupError(`${option} holds a list of over 512 KiB`);
  try {
    return AsnConvert.parse(der, CertificateList, { berOptions: { maxNodes: MAX_LIST_BYTES } });
  } catch (cause) {
    throw new StartupError(`${option} holds a list that is malformed`, { cause });
  }
}

function isListOf(authority: Details, list: CertificateList): boolean {
  return nameKey(list.tbsCertList.issuer) === authority.subjectKey;
}

/** When the last of an authority's lists lapses. Stops start-up if it has none, or if that time has passed. */
function requireCurrent(authority: Details, lists: readonly CertificateList[], option: string): number {
  if (lists.length === 0) throw new StartupError(`${option} has no list signed by ${authority.name}`);
  const until = Math.max(...lists.map(({ tbsCertList }) => tbsCertList.nextUpdate?.getTime().getTime() ?? Infinity));
  if (until < Date.now()) throw new StartupError(`${option}: the list of ${authority.name} is out of date`);
  return until;
}

function isSignedBy(authority: Details, list: CertificateList, option: string): boolean {
  const digest = DIGESTS.get(list.tbsCertList.signature.algorithm);
  if (digest === undefined) throw new StartupError(`${option} holds a list with a weak or unknown kind of signature`);
  if (!isListOf(authority, list) || !authority.may('crlSign') || list.tbsCertListRaw === undefined) return false;
  try {
    return verify(digest, Buffer.from(list.tbsCertListRaw), authority.x509.publicKey, Buffer.from(list.signature));
  } catch {
    // Another authority of the same name, with another kind of key.
    return false;
  }
}

/** A critical extension marks a list as a delta, a part of a whole, or another authority's. */
function isComplete({ tbsCertList: { crlExtensions = [], revokedCertificates = [] } }: CertificateList): boolean {
  const ofEntries = revokedCertificates.flatMap(({ crlEntryExtensions = [] }) => crlEntryExtensions);
  return !crlExtensions.concat(ofEntries).some(({ critical }) => critical);
}

/** Pairs authorities with their lists. Neither may be left over. */
export function readRevocations(
  authorities: readonly Details[],
  sources: string | readonly string[],
  option: string,
): Map<Details, Revocations> {
  const lists = readDer(sources, option).map((der) => parseList(der, option));
  if (!lists.every(isComplete)) {
    throw new StartupError(`${option} holds a delta, partitioned or indirect list, which header mode cannot check`);
  }
  const unclaimed = new Set(lists);
  const revocations = new Map<Details, Revocations>();
  for (const authority of authorities) {
    const own = lists.filter((list) => isSignedBy(authority, list, option));
    for (const list of own) unclaimed.delete(list);
    const entries = own.flatMap(({ tbsCertList }) => tbsCertList.revokedCertificates ?? []);
    const serials = new Set(entries.map(({ userCertificate }) => serialOf(userCertificate)));
    revocations.set(authority, { serials, until: requireCurrent(authority, own, option) });
  }
  if (unclaimed.size > 0) throw new StartupError(`${option} holds a list whose authority is not in mtls.ca`);
  return revocations;
}

/**
 * For lists that OpenSSL enforces. It refuses every client of an authority whose list is missing or out of date, and
 * this says so at start-up instead. A list too large to parse here is left to OpenSSL alone.
 */
export function requireListForEach(
  authorities: readonly Details[],
  sources: string | readonly string[],
  option: string,
): void {
  const encoded = readDer(sources, option);
  if (encoded.some(({ length }) => length > MAX_LIST_BYTES)) return;
  const lists = encoded.map((der) => parseList(der, option));
  for (const authority of authorities) {
    const own = lists.filter((list) => isListOf(authority, list));
    requireCurrent(authority, own, option);
  }
}
