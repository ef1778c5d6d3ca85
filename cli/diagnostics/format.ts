import { paint } from '../terminal.js';
import { compareText, plural, portablePath, printable } from '../text.js';
import { type Diagnostic, lineAndColumn, type Position } from './diagnostics.js';

const MAX_EXCERPT_WIDTH = 140;

/** `file:line:column`, relative to the working directory. */
export function formatPosition(at: Position): string {
  const { line, column } = lineAndColumn(at);
  return `${printable(portablePath(process.cwd(), at.source.path))}:${line}:${column}`;
}

function excerpt(at: Position, colour: 'red' | 'yellow'): string[] {
  const { text } = at.source;
  if (text.trim() === '') return [];
  const { line, column } = lineAndColumn(at);
  const skipped = column > MAX_EXCERPT_WIDTH - 20 ? column - 40 : 0;
  const from = at.start - (column - 1) + skipped;
  const [shown = ''] = text.slice(from, from + MAX_EXCERPT_WIDTH).split(/\r?\n/, 1);
  const indent = at.start - from;
  const width = Math.max(1, Math.min(at.end - at.start, shown.length - indent));
  return [
    `  ${line} | ${printable(shown)}`.trimEnd(),
    `  ${' '.repeat(String(line).length)} | ${' '.repeat(indent)}${paint(colour, '^'.repeat(width), process.stderr)}`,
  ];
}

function formatOne({ code, severity, at, message, remedy, related }: Diagnostic): string {
  const colour = severity === 'error' ? 'red' : 'yellow';
  const lines = [
    `${formatPosition(at)} ${paint(colour, `${severity} ${code}`, process.stderr)}: ${printable(message)}`,
    '',
  ];
  lines.push(...excerpt(at, colour));
  if (related !== undefined) {
    lines.push(`  ${formatPosition(related.at)} ${printable(related.label)}`, ...excerpt(related.at, colour));
  }
  return [...lines, `  ${printable(remedy)}`].join('\n');
}

/** All the faults of a run, in the order of the files. */
export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  const ordered = diagnostics.toSorted(
    (a, b) => compareText(a.at.source.path, b.at.source.path) || a.at.start - b.at.start,
  );
  const counts = ['error', 'warning'].flatMap((noun) => {
    const { length } = ordered.filter(({ severity }) => severity === noun);
    return length === 0 ? [] : [plural(length, noun)];
  });
  return `${[...ordered.map(formatOne), `Found ${counts.join(' and ')}.`].join('\n\n')}\n`;
}
