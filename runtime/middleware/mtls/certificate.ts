import { X509Certificate } from 'node:crypto';
import { AsnConvert } from '@peculiar/asn1-schema';
import {
  BasicConstraints,
  Certificate,
  ExtendedKeyUsage,
  id_ce_basicConstraints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_keyUsage,
  id_ce_nameConstraints,
  id_ce_policyConstraints,
  id_ce_subjectAltName,
  id_kp_clientAuth,
  KeyUsage,
  type KeyUsageType,
  type Name,
} from '@peculiar/asn1-x509';
import { StartupError } from '../../core/errors.js';
import { readPemBlocks } from '../../credentials/pem.js';
import { nameText } from './identity.js';

/** The signature algorithms that are accepted, each with its digest. EdDSA has its own built in. */
export const DIGESTS: ReadonlyMap<string, string | null> = new Map([
  // RSA
  ['1.2.840.113549.1.1.11', 'sha256'],
  ['1.2.840.113549.1.1.12', 'sha384'],
  ['1.2.840.113549.1.1.13', 'sha512'],
  // ECDSA
  ['1.2.840.10045.4.3.2', 'sha256'],
  ['1.2.840.10045.4.3.3', 'sha384'],
  ['1.2.840.10045.4.3.4', 'sha512'],
  // Ed25519 and Ed448
  ['1.3.101.112', null],
  ['1.3.101.113', null],
]);

const MIN_RSA_BITS = 2048;
const UNDERSTOOD = [
  id_ce_basicConstraints,
  id_ce_keyUsage,
  id_ce_extKeyUsage,
  id_ce_subjectAltName,
  id_ce_certificatePolicies,
];
// Ignoring one of these would widen an authority's powers, whether or not it is marked critical.
const CONSTRAINTS = [id_ce_nameConstraints, id_ce_policyConstraints];

/** A certificate, with what `X509Certificate` does not tell. */
export interface Details {
  readonly x509: X509Certificate;
  /** For messages. */
  readonly name: string;
  /** For comparing with the issuer of a revocation list. */
  readonly subjectKey: string;
  readonly serial: bigint;
  readonly notBefore: number;
  readonly notAfter: number;
  readonly isRoot: boolean;
  /** How many authorities may stand below it. */
  readonly pathLength: number;
  readonly isForClients: boolean;
  /** Why it cannot be relied on, whoever signed it. */
  readonly flaw: string | undefined;
  may(usage: KeyUsageType): boolean;
}

export function nameKey(name: Name): string {
  return Buffer.from(AsnConvert.serialize(name)).toString('hex');
}

export function serialOf(bytes: ArrayBuffer): bigint {
  return BigInt(`0x0${Buffer.from(bytes).toString('hex')}`);
}

export function isSignedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}

function flawOf(x509: X509Certificate, { tbsCertificate }: Certificate, isRoot: boolean): string | undefined {
  const unchecked = tbsCertificate.extensions?.find(
    ({ extnID, critical }) => CONSTRAINTS.includes(extnID) || (critical && !UNDERSTOOD.includes(extnID)),
  );
  if (unchecked !== undefined) return `has an extension that header mode cannot check (${unchecked.extnID})`;
  // A root is trusted for being listed, not for its signature.
  if (!isRoot && !DIGESTS.has(tbsCertificate.signature.algorithm)) return 'has a weak or unknown kind of signature';
  const bits = x509.publicKey.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS;
  return bits < MIN_RSA_BITS ? `has a key of under ${MIN_RSA_BITS} bits` : undefined;
}

export function detailsOf(x509: X509Certificate): Details {
  const parsed = AsnConvert.parse(x509.raw, Certificate);
  const { extensions, subject, serialNumber, validity } = parsed.tbsCertificate;
  const extension = <T>(id: string, type: new () => T): T | undefined => {
    const found = extensions?.find(({ extnID }) => extnID === id);
    return found && AsnConvert.parse(found.extnValue, type);
  };
  const usages = extension(id_ce_keyUsage, KeyUsage)?.toJSON();
  const isRoot = x509.ca && isSignedBy(x509, x509);
  return {
    x509,
    name: JSON.stringify(nameText(x509.subject)),
    subjectKey: nameKey(subject),
    serial: serialOf(serialNumber),
    notBefore: validity.notBefore.getTime().getTime(),
    notAfter: validity.notAfter.getTime().getTime(),
    isRoot,
    pathLength: extension(id_ce_basicConstraints, BasicConstraints)?.pathLenConstraint ?? Infinity,
    isForClients: extension(id_ce_extKeyUsage, ExtendedKeyUsage)?.includes(id_kp_clientAuth) ?? true,
    flaw: flawOf(x509, parsed, isRoot),
    may: (usage) => usages?.includes(usage) ?? true,
  };
}

/** The certificates that an option names. */
export function readAuthorities(sources: string | readonly string[], option: string): Details[] {
  return [...new Set(readPemBlocks(sources, 'CERTIFICATE', option))].map((pem) => {
    try {
      return detailsOf(new X509Certificate(pem));
    } catch (cause) {
      throw new StartupError(`${option} holds a certificate that cannot be read`, { cause });
    }
  });
}
