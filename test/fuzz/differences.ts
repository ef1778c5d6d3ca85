import { isDeepStrictEqual } from 'node:util';
import { seeded } from '../support/random.js';
import { trafficOf } from './traffic.js';

const AT_ONCE = 50;

/** Plays cases to both transports, and gives those on which they differ. A case's number is its seed. */
export async function differencesIn({ fast, node }, firstSeed, count) {
  const compare = async (seeds) => {
    const traffic = seeds.map((seed) => trafficOf(seeded(seed)));
    const outcome = { seeds, traffic, fast: await fast.play(traffic), node: await node.play(traffic) };
    return isDeepStrictEqual(outcome.fast, outcome.node) ? [] : [outcome];
  };
  const differences = [];
  for (let done = 0; done < count; done += AT_ONCE) {
    const seeds = Array.from({ length: Math.min(AT_ONCE, count - done) }, (_, index) => firstSeed + done + index);
    const together = await compare(seeds);
    const alone = [];
    for (const seed of together.length > 0 ? seeds : []) alone.push(...(await compare([seed])));
    // One that shows only in company still counts.
    differences.push(...(alone.length > 0 ? alone : together));
  }
  return differences;
}
