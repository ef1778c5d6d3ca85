import { hash } from 'node:crypto';

/** An IPv6 subscriber has a whole /64 to choose from, so that is what counts as one client. */
function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address
    .replace(/%.*/, '')
    .replace(/[\d.]+\.\d+$/, '0:0')
    .split('::')
    .map((half) => (half === '' ? [] : half.split(':')));
  const groups = [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail];
  return groups.slice(0, 4).join(':');
}

/** What a client is counted under. As a digest it has one size, and gives away no API key. */
export function clientKey(chosen: string | null | undefined, address: string): string {
  if (typeof (chosen ?? '') !== 'string') throw new TypeError('The key function of rateLimit must return a string');
  return hash('sha256', chosen ? `key ${chosen}` : `address ${networkOf(address)}`, 'base64url');
}
