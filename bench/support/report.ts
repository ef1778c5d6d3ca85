type Row = readonly string[];

/** A measured figure and the bound it should keep. `value` is NaN when a contender was left out of the run. */
export type Target = { readonly what: string; readonly value: number; readonly aim?: number } & (
  | { readonly atLeast: number }
  | { readonly atMost: number }
);

const judged: Row[] = [];

export function progress(text: string): void {
  console.error(`... ${text}`);
}

export function heading(level: number, text: string): void {
  paragraph(`${'#'.repeat(level)} ${text}`);
}

export function paragraph(...sentences: string[]): void {
  console.log(`${sentences.join(' ')}\n`);
}

/** A Markdown table, padded to be read in a terminal too. All columns but the first are aligned right. */
export function table(head: Row, rows: readonly Row[]): void {
  const widths = head.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  const rule = widths.map((width, column) => `${'-'.repeat(width - 1)}${column === 0 ? '-' : ':'}`);
  const line = (row: Row): string =>
    `| ${widths.map((width, column) => (row[column] ?? '')[column === 0 ? 'padEnd' : 'padStart'](width)).join(' | ')} |`;
  paragraph([head, rule, ...rows].map(line).join('\n'));
}

export function fixed(value: number, digits = 0): string {
  if (Number.isNaN(value)) return '';
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

export const times = (ratio: number): string => (Number.isNaN(ratio) ? '' : `${fixed(ratio, 2)} ×`);
export const percent = (share: number): string => `${fixed(share * 100)}%`;

/** Notes targets, which are all ratios, for the table that ends the report. */
export function judge(...targets: Target[]): void {
  for (const target of targets) {
    const { what, value, aim } = target;
    if (Number.isNaN(value)) continue;
    const [sign, bound] = 'atLeast' in target ? ['≥', target.atLeast] : ['≤', target.atMost];
    const keeps = (limit: number): boolean => (sign === '≥' ? value >= limit : value <= limit);
    const aimed = aim === undefined ? '' : `${sign} ${aim} ×, ${keeps(aim) ? 'reached' : 'not reached'}`;
    judged.push([what, times(value), `${sign} ${bound} ×`, keeps(bound) ? 'met' : 'MISSED', aimed]);
  }
}

export function summariseTargets(): void {
  if (judged.length === 0) return;
  heading(2, 'Targets');
  table(['ratio', 'measured', 'target', 'verdict', 'further aim'], judged);
}
