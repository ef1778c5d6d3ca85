import t from 'tap';
import { differencesIn } from './differences.js';
import { startWitnesses } from './witness.js';

const CASES = 3000;

t.test('both transports see the same requests, give the same bytes, and close alike', async (t) => {
  const witnesses = await startWitnesses(t);
  const differences = await differencesIn(witnesses, 1, CASES);
  for (const { seeds, traffic, fast, node } of differences.slice(0, 3))
    t.strictSame(fast, node, `case ${seeds}`, { traffic });
  t.equal(differences.length, 0);

  const unfinished = [
    'Content-Length: +5',
    'Content-Length: 5\r\nContent-Length: 5',
    'Content-Length: 5\r\nTransfer-Encoding: c',
  ];
  const refused = unfinished.map((lines) => [`POST /echo HTTP/1.1\r\nHost: a\r\n${lines}`]);
  t.strictSame(
    await witnesses.fast.play(refused),
    await witnesses.node.play(refused),
    'a bad length is refused as promptly',
  );

  // The comparison is worth something only if the fast path and the hand-over were both well used.
  const { handled, byNode } = witnesses.fast.counts;
  t.ok(handled - byNode > CASES / 2, 'the fast transport served many requests itself');
  t.ok(byNode > CASES / 20, 'and handed many over');
});
