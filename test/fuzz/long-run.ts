// `npm run fuzz -- [cases] [first seed]`. It runs outside tap, whose async hooks would slow it severalfold.
import { differencesIn } from './differences.js';
import { startWitnesses } from './witness.js';

const [cases = 1_000_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const STRETCH = 10_000;
const ENOUGH = 5;

const teardowns = [];
const witnesses = await startWitnesses({ teardown: (step) => teardowns.unshift(step) });
let differing = 0;
for (let done = 0; done < cases && differing < ENOUGH; ) {
  const count = Math.min(STRETCH, cases - done);
  const differences = await differencesIn(witnesses, firstSeed + done, count);
  for (const difference of differences.slice(0, ENOUGH)) console.log(JSON.stringify(difference));
  differing += differences.length;
  done += count;
  const { handled, byNode } = witnesses.fast.counts;
  console.log(`${done} cases, ${differing} differing; ${handled} requests handled, ${byNode} after a hand-over`);
}
for (const step of teardowns) await step();
process.exitCode = differing === 0 ? 0 : 1;
