import { StartupError } from '../../core/errors.js';
import { AddressSet } from '../../ip/address-set.js';
import { matchesGlob } from './glob.js';

const OCTETS = Array.from({ length: 256 }, (_, octet) => String(octet));
const MISPLACED_COLON = /:::|::.*::|^:[^:]|[^:]:$/;
// The short form of an address has no leading zero, and writes a run of zero groups as "::".
const SPARE_ZERO = /(^|:)0([\da-f?]|:0(:|$)|::)|::0(:|$)/;

const isGlob = (rule: string): boolean => /[*?]/.test(rule);

function isIpv4Glob(glob: string): boolean {
  const parts = glob.split('.');
  const hasRoom = parts.length === 4 || (parts.length > 1 && parts.length < 4 && glob.includes('*'));
  return hasRoom && parts.every((part) => OCTETS.some((octet) => matchesGlob(part, octet)));
}

function isIpv6Glob(glob: string): boolean {
  const groups = glob.split(':');
  const hasRoom = groups.length === 8 || (groups.length > 1 && groups.length < 8 && /\*|::/.test(glob));
  const isGroup = (group: string): boolean => /^[\da-f?]{0,4}$/.test(group.replaceAll('*', ''));
  return hasRoom && groups.every(isGroup) && !MISPLACED_COLON.test(glob) && !SPARE_ZERO.test(glob);
}

/** Tests an address, spelt as `req.ip` is, against addresses, CIDR ranges and globs. */
export function addressMatcher(rules: readonly string[], option: string): (address: string) => boolean {
  const ranges = new AddressSet(
    rules.filter((rule) => !isGlob(rule)),
    option,
  );
  const ipv4: string[] = [];
  const ipv6: string[] = [];
  for (const rule of rules.filter(isGlob)) {
    const glob = rule.trim().toLowerCase();
    const families = glob === '*' ? [ipv4, ipv6] : isIpv4Glob(glob) ? [ipv4] : isIpv6Glob(glob) ? [ipv6] : [];
    if (families.length === 0) {
      throw new StartupError(
        `${option}: ${JSON.stringify(rule)} is not a glob of addresses in their short form, such as 10.?.*.1 or 2001:db8:*`,
      );
    }
    for (const globs of families) globs.push(glob);
  }
  return (address) => {
    const unzoned = address.replace(/%.*/, '');
    return (unzoned.includes(':') ? ipv6 : ipv4).some((glob) => matchesGlob(glob, unzoned)) || ranges.has(unzoned);
  };
}
