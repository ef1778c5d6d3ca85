// Text with places where it may break, after Wadler's "A prettier printer". A group breaks only if it does not fit.
import type { CodeBlockWriter } from 'ts-morph';

export const PAGE_WIDTH = 120;
export const INDENT_WIDTH = 2;

export type Layout = string | Piece;

type Piece = {
  /** Its text on one line, unless it must break. */
  readonly flat: string | undefined;
} & (
  | { readonly kind: 'break'; readonly before: string }
  | { readonly kind: 'row' | 'group' | 'indent'; readonly parts: readonly Layout[] }
  | { readonly kind: 'choice'; readonly preferred: Layout; readonly otherwise: Layout }
  | { readonly kind: 'measured'; readonly make: (room: number) => Layout }
);

/** A space, or a new line. */
export const SPACE: Layout = { kind: 'break', flat: ' ', before: '' };
/** Nothing, or a new line. */
export const SOFT: Layout = { kind: 'break', flat: '', before: '' };
export const NEW_LINE: Layout = { kind: 'break', flat: undefined, before: '' };

export function flatOf(layout: Layout): string | undefined {
  return typeof layout === 'string' ? layout : layout.flat;
}

function sequence(kind: 'row' | 'group' | 'indent', parts: readonly Layout[]): Layout {
  let flat: string | undefined = '';
  let isPlain = true;
  for (const part of parts) {
    const text = flatOf(part);
    flat = flat === undefined || text === undefined ? undefined : flat + text;
    isPlain &&= typeof part === 'string';
  }
  return isPlain ? (flat as string) : { kind, parts, flat };
}

export function row(parts: readonly Layout[]): Layout {
  return sequence('row', parts);
}

export function group(...parts: Layout[]): Layout {
  return sequence('group', parts);
}

export function indent(...parts: Layout[]): Layout {
  return sequence('indent', parts);
}

export function joined(items: readonly Layout[], ...separator: Layout[]): Layout {
  const parts: Layout[] = [];
  for (const item of items) {
    if (parts.length > 0) parts.push(...separator);
    parts.push(item);
  }
  return row(parts);
}

/** One form if it fits on the line, or else another. */
export function fitOr(oneLine: Layout, lines: Layout): Layout {
  return { kind: 'group', parts: [lines], flat: flatOf(oneLine) };
}

/** On one line if it fits; else the preferred form if that can begin on this line; else the other. */
export function choice(preferred: Layout, otherwise: Layout): Layout {
  return { kind: 'choice', preferred, otherwise, flat: flatOf(otherwise) };
}

/** What must know how many columns are left, such as a comment that wraps. */
export function measured(make: (room: number) => Layout): Layout {
  return { kind: 'measured', make, flat: undefined };
}

/** A list on one line, or with a line for each item. `afterLast` follows the last item only then. */
export function bracketed(
  brackets: '()' | '[]' | '{}' | '<>',
  items: readonly Layout[],
  { separator = ',', afterLast = separator, isTall = false, followedBy = '' }: BracketOptions = {},
): Layout {
  if (items.length === 0) return row([brackets, followedBy]);
  const [open, close] = [brackets.charAt(0), brackets.charAt(1)];
  const edge = isTall ? NEW_LINE : open === '{' ? SPACE : SOFT;
  const end: Layout = { kind: 'break', flat: flatOf(edge), before: afterLast };
  return group(open, indent(edge, joined(items, separator, SPACE)), end, close, followedBy);
}

interface BracketOptions {
  readonly separator?: string;
  readonly afterLast?: string;
  readonly isTall?: boolean;
  /** What must fit on the line too, for the list to stay on it. */
  readonly followedBy?: Layout;
}

/** The width of what some parts put on the current line at the least, or with no break in them, of `after` too. */
function leastWidth(parts: readonly Layout[], from: number, after: () => number): number {
  let width = 0;
  const reachesBreak = (layout: Layout): boolean => {
    if (typeof layout === 'string') width += layout.length;
    else if (layout.kind === 'break') width += layout.before.length;
    else if (layout.kind === 'choice') return reachesBreak(layout.otherwise);
    else if (layout.kind !== 'measured') return layout.parts.some(reachesBreak);
    return typeof layout !== 'string';
  };
  for (let index = from; index < parts.length; index++) if (reachesBreak(parts[index] as Layout)) return width;
  return width + after();
}

/** Writes a layout within the page, wherever it has a place to break. */
export function writeLayout(writer: CodeBlockWriter, whole: Layout): void {
  let line = '';
  let column = 0;
  const append = (text: string): void => {
    if (column === 0 && text !== '') column = writer.getIndentationLevel() * INDENT_WIDTH;
    line += text;
    column += text.length;
  };
  const room = (): number => PAGE_WIDTH - (column || writer.getIndentationLevel() * INDENT_WIDTH);
  // The writer indents a line by the level at which its first text arrives.
  const flush = (): void => {
    if (line !== '') writer.write(line);
    line = '';
  };
  const writeAll = (parts: readonly Layout[], after: () => number): void => {
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index] as Layout;
      if (typeof part === 'string') append(part);
      else write(part, () => leastWidth(parts, index + 1, after));
    }
  };
  const write = (piece: Piece, after: () => number): void => {
    const mayStayFlat = piece.kind === 'group' || piece.kind === 'choice';
    if (mayStayFlat && piece.flat !== undefined && piece.flat.length + after() <= room()) {
      append(piece.flat);
    } else if (piece.kind === 'break') {
      append(piece.before);
      flush();
      writer.newLine();
      column = 0;
    } else if (piece.kind === 'choice') {
      writeAll([leastWidth([piece.preferred], 0, after) <= room() ? piece.preferred : piece.otherwise], after);
    } else if (piece.kind === 'measured') {
      writeAll([piece.make(room())], after);
    } else if (piece.kind === 'indent') {
      flush();
      writer.withIndentationLevel(writer.getIndentationLevel() + 1, () => {
        writeAll(piece.parts, after);
        flush();
      });
    } else {
      writeAll(piece.parts, after);
    }
  };
  writeAll([whole], () => 0);
  flush();
}
