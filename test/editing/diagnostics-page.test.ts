import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { FAULTS, WARNINGS } from '../../dist/cli/diagnostics/codes.js';

const page = readFileSync(join('docs', 'diagnostics.md'), 'utf8');

t.test('docs/diagnostics.md has each code once, in order, with a cause and the remedy that is printed', async (t) => {
  const rows = [...page.matchAll(/^\| (FE\d+) +\| \S.*? \| (.+?) +\|\r?$/gm)];
  const codes = [FAULTS, WARNINGS].flatMap((table) => Object.values(table).sort(([a], [b]) => a.localeCompare(b)));
  t.strictSame(
    rows.map(([, code, remedy]) => [code, remedy.replaceAll('`', '')]),
    codes,
  );
  t.equal(new Set(codes.map(([code]) => code)).size, codes.length, 'no two faults share a code');
});
