import { verify } from 'node:crypto';
import { AsnConvert } from '@peculiar/asn1-schema';
import { CertificateList } from '@peculiar/asn1-x509';
import { StartupError } from '../core/errors.js';
import { readPemBlocks } from '../server/pem.js';
import { type Details, DIGESTS, nameKey, serialOf } from './certificate.js';

/** What one authority has revoked, and until when that is known. */
export interface Revocations {
  readonly serials: ReadonlySet<bigint>;
  readonly until: number;
}

// An entry with a reason takes about eight, so this is some 100,000 entries.
const MAX_NODES = 1_000_000;

export function readLists(sources: string | readonly string[], option: string): CertificateList[] {
  return readPemBlocks(sources, 'X509 CRL', option).map((pem) => {
    const der = Buffer.from(pem.replace(/-----[^-]+-----/g, ''), 'base64');
    try {
      return AsnConvert.parse(der, CertificateList, { berOptions: { maxNodes: MAX_NODES } });
    } catch (cause) {
      throw new StartupError(`${option} holds a list that is malformed or too long`, { cause });
    }
  });
}

export function isListOf(authority: Details, list: CertificateList): boolean {
  return nameKey(list.tbsCertList.issuer) === authority.subjectKey;
}

/** When the last of an authority's lists lapses. Stops start-up if it has none, or if that time has passed. */
export function requireCurrent(authority: Details, lists: readonly CertificateList[], option: string): number {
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
  const lists = readLists(sources, option);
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
