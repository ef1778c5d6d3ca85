/** An IPv4 client of a dual-stack listener arrives as `::ffff:192.0.2.1`. */
export function plainAddress(address: string): string {
  return /^::ffff:\d+\./i.test(address) ? address.slice(7) : address;
}
