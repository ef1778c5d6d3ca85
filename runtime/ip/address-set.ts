import { BlockList, isIP } from 'node:net';
import { StartupError } from '../core/errors.js';
import { plainAddress } from './plain-address.js';

const LOOPBACK = ['127.0.0.0/8', '::1'];

/** IPv4 and IPv6 addresses and CIDR ranges. An IPv4 rule covers its `::ffff:` form too. */
export class AddressSet {
  readonly #list = new BlockList();

  /** `option` names the rules, should one be wrong. */
  constructor(rules: readonly string[], option: string) {
    for (const rule of rules.flatMap((text) => (text.trim() === 'loopback' ? LOOPBACK : [text.trim()]))) {
      const [, address = '', prefix] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(rule) ?? [];
      const version = isIP(address);
      const bits = version === 4 ? 32 : 128;
      if (version === 0 || Number(prefix ?? 0) > bits) {
        throw new StartupError(`${option}: ${JSON.stringify(rule)} is not an address or a CIDR range`);
      }
      this.#list.addSubnet(address, Number(prefix ?? bits), version === 4 ? 'ipv4' : 'ipv6');
    }
  }

  has(address: string): boolean {
    const plain = plainAddress(address).replace(/%.*/, '');
    const version = isIP(plain);
    return version !== 0 && this.#list.check(plain, version === 4 ? 'ipv4' : 'ipv6');
  }
}
