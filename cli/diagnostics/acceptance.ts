import type { Position } from './diagnostics.js';

const COMMENT_LINE = /^\s*(#|\/\/|\/\*|\*)/;
const ACCEPTANCE = /(?:#|\/\/|\*)\s*feather-accept\s+(FE\d+)\b(.*)/;

/** The line of a position, and the comment lines just above it. */
function linesAround({ source: { text }, start }: Position): string[] {
  const end = text.indexOf('\n', start);
  const lines = text.slice(0, end === -1 ? undefined : end).split('\n');
  const code = lines.slice(0, -1).findLastIndex((line) => !COMMENT_LINE.test(line));
  return lines.slice(code + 1);
}

/** What a comment such as `// feather-accept FE306: the gateway checks it` says of a warning where it stands. */
export function acceptanceOf(code: string, at: Position): 'accepted' | 'no reason' | undefined {
  if (!at.source.text.includes('feather-accept')) return undefined;
  const comments = linesAround(at).flatMap((line) => {
    const [, named, reason = ''] = ACCEPTANCE.exec(line) ?? [];
    return named === code ? [reason] : [];
  });
  if (comments.length === 0) return undefined;
  return comments.some((reason) => /[\p{L}\p{N}]/u.test(reason)) ? 'accepted' : 'no reason';
}
