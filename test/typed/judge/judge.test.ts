// JUDGE_BATCHES=60 makes this a long run, of over 100,000 pairs. JUDGE_SEED is the first batch's seed.
import t from 'tap';
import { makeProject } from '../../support/project.js';
import { typeErrors } from '../../support/type-errors.js';
import { compare } from './compare.js';

const batches = Number(process.env.JUDGE_BATCHES ?? 1);
const first = Number(process.env.JUDGE_SEED ?? 1);
t.setTimeout(batches * 120_000);

t.test('generated code agrees with TypeScript', { timeout: batches * 120_000 }, async (t) => {
  const directory = makeProject(t, {});
  const memory = {};
  const total: Record<string, number> = {};
  for (let seed = first; seed < first + batches; seed++) {
    const { faults, counts } = await compare(directory, seed, 120, 20, memory);
    t.strictSame(faults, [], `validators and serialisers agree with TypeScript (seed ${seed})`);
    for (const [name, count] of Object.entries(counts)) total[name] = (total[name] ?? 0) + count;
    if (seed % 10 === 1) t.equal(typeErrors(directory, ['generated']), '', 'and tsc finds the generated code current');
  }
  t.comment(JSON.stringify(total));
  t.ok(total.refusedTypes < total.types / 4, 'few types are refused');
  t.ok(total.fitting > total.pairs / 4 && total.fitting < total.pairs * 0.75, 'values fall on both sides');
});
