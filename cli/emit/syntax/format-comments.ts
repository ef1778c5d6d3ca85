import { joined, type Layout, measured, NEW_LINE, row } from './layout.js';
import { commentText, cutAtSpaces } from './text.js';

const MIN_WIDTH = 40;

function wrapped(text: string, width: number): string[] {
  const cut = (line: string): string[] =>
    line.length <= width ? [line] : cutAtSpaces(line, Math.max(width, MIN_WIDTH));
  return text.split('\n').flatMap(cut);
}

/** A doc comment with its line break, or nothing. */
export function formatDoc(doc: string | undefined): Layout {
  if (doc === undefined) return '';
  const text = commentText(doc);
  return measured((room) => {
    if (!text.includes('\n') && `/** ${text} */`.length <= room) return row([`/** ${text} */`, NEW_LINE]);
    const lines = wrapped(text, room - ' * '.length).map((line) => ` * ${line}`.trimEnd());
    return joined(['/**', ...lines, ' */', ''], NEW_LINE);
  });
}

export function formatComment(text: string): Layout {
  return measured((room) =>
    joined(
      wrapped(commentText(text), room - '// '.length).map((line) => `// ${line}`.trimEnd()),
      NEW_LINE,
    ),
  );
}
