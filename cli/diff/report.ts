import { lineAndColumn, type Position } from '../diagnostics/diagnostics.js';
import { paint } from '../terminal.js';
import { groupBy, plural, portablePath, printable } from '../text.js';
import { type Change, formatPath, type Place } from './change.js';

const MAX_SAFE_ROUTES = 20;
const MAX_SAFE_PER_ROUTE = 3;

/** A change as `--json` prints it. */
export interface Entry {
  readonly route: string;
  readonly in: Place['in'];
  readonly status: string | null;
  readonly field: string | null;
  readonly message: string;
  readonly unproven: boolean;
  readonly at: { readonly file: string; readonly line: number; readonly column: number };
}

export interface Report {
  readonly baseline: string;
  readonly breaking: readonly Entry[];
  readonly safe: readonly Entry[];
}

function entryOf({ route, place, path, message, verdict }: Change, at: Position): Entry {
  const tags = path.flatMap((step) => (step.kind === 'member' ? `${step.name} is ${JSON.stringify(step.value)}` : []));
  const where = tags.length > 0 ? ` (where ${tags.join(' and ')})` : '';
  return {
    route,
    in: place.in,
    status: place.status ?? null,
    field: formatPath(path) || null,
    message: `${message}${where}${verdict === 'unproven' ? '; this cannot be proved safe' : ''}`,
    unproven: verdict === 'unproven',
    at: { file: portablePath(process.cwd(), at.source.path), ...lineAndColumn(at) },
  };
}

export function reportOf(baseline: string, changes: readonly Change[], find: (change: Change) => Position): Report {
  const entries = (isSafe: boolean): Entry[] =>
    changes.filter(({ verdict }) => (verdict === 'safe') === isSafe).map((change) => entryOf(change, find(change)));
  return { baseline, breaking: entries(false), safe: entries(true) };
}

function describe({ in: place, status, field, message }: Entry): string {
  const where = status === null ? [place] : ['response', status, place === 'response' ? null : place];
  return printable(`${[...where, field].filter((word) => word !== null).join(' ')}: ${message}`);
}

function summarise(safe: readonly Entry[]): string[] {
  const routes = [...groupBy(safe, ({ route }) => route)];
  const lines = routes.slice(0, MAX_SAFE_ROUTES).map(([route, entries]) => {
    const shown = entries.slice(0, MAX_SAFE_PER_ROUTE).map(describe);
    const more = entries.length - shown.length;
    return `  ${printable(route)}  ${[...shown, ...(more > 0 ? [`and ${more} more`] : [])].join('; ')}`;
  });
  const more = routes.length - lines.length;
  return ['Safe:', ...lines, ...(more > 0 ? [`  and in ${plural(more, 'more route')}; --json lists them all`] : [])];
}

export function formatReport({ baseline, breaking, safe }: Report): string {
  if (breaking.length + safe.length === 0) return `No changes to the API since ${printable(baseline)}.`;
  const blocks = [...groupBy(breaking, ({ route }) => route)].map(([route, entries]) => [
    paint('red', printable(route)),
    ...entries.map((entry) => {
      const { file, line, column } = entry.at;
      return `  ${describe(entry)}  ${paint('grey', `${printable(file)}:${line}:${column}`)}`;
    }),
  ]);
  const counts = `${plural(breaking.length, 'breaking change')} and ${plural(safe.length, 'safe change')}`;
  const verdict = [`Found ${counts} since ${printable(baseline)}.`];
  return [...blocks, ...(safe.length > 0 ? [summarise(safe)] : []), verdict]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** JSON leaves some characters as they are that a terminal obeys. Escaped, they parse to the same text. */
export function formatJson(report: Report): string {
  return JSON.stringify(report, null, 2).replace(/[^\n -~]/g, (character) =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
