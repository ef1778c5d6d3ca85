import { isIP, SocketAddress } from 'node:net';
import type { Exchange, Origin } from '../core/exchange.js';
import { hostOfTarget } from '../core/target.js';
import { AddressSet } from '../ip/address-set.js';
import { plainAddress } from '../ip/plain-address.js';

const MAX_HOPS = 32;

/** The one spelling of a hop's address, or nothing if it is none. Some proxies add a port. */
function addressOfHop(hop: string): string {
  const address = hop.trim().replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3');
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : '';
  return plainAddress(new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address);
}

/** What the nearest proxy added. Anything before it may be the client's own. */
function lastValue(header: string | null): string | undefined {
  return (
    header
      ?.slice(header.lastIndexOf(',') + 1)
      .trim()
      .toLowerCase() || undefined
  );
}

/** The one place that decides a request's address, host and scheme. */
export function originReader(trustProxy: readonly string[]): (exchange: Exchange) => Origin {
  const trustsUnix = trustProxy.includes('unix');
  const ranges = trustProxy.filter((rule) => rule !== 'unix');
  const proxies = ranges.length === 0 ? undefined : new AddressSet(ranges, 'server.trustProxy');

  return ({ peer, uri, headers }) => {
    const host = (hostOfTarget(uri) ?? headers.get('host') ?? '').toLowerCase();
    const scheme = peer.secure ? 'https' : 'http';
    const isTrusted = peer.isUnix ? trustsUnix : (proxies?.has(peer.address) ?? false);
    if (!isTrusted) return { ip: peer.address, host, scheme, viaTrustedProxy: false };

    // From the right, as each proxy appends whom it heard from. A hop that cannot be read leaves the address
    // unknown: the proxy's own would pass many an allow list.
    let ip = peer.address;
    let hops = 0;
    for (const hop of headers.get('x-forwarded-for')?.split(',').reverse() ?? []) {
      ip = ++hops > MAX_HOPS ? '' : addressOfHop(hop);
      if (!proxies?.has(ip)) break;
    }
    const forwardedScheme = lastValue(headers.get('x-forwarded-proto'));
    return {
      ip,
      host: lastValue(headers.get('x-forwarded-host')) ?? host,
      scheme: forwardedScheme === 'https' || forwardedScheme === 'http' ? forwardedScheme : scheme,
      viaTrustedProxy: true,
    };
  };
}
