import type { Metafile } from 'esbuild';

/** What is left of each input in a bundle. esbuild heads that code with the input's path. */
export function sectionsOf(code: string, { inputs }: Metafile): Map<string, string> {
  const sections = new Map<string, string>();
  let input = '';
  for (const part of code.split(/^\/\/ /m)) {
    const heading = part.slice(0, part.indexOf('\n'));
    if (Object.hasOwn(inputs, heading)) input = heading;
    sections.set(input, (sections.get(input) ?? '') + (input === heading ? part.slice(heading.length) : `// ${part}`));
  }
  sections.delete('');
  return sections;
}

function indentOf(line: string): number {
  return line.search(/\S|$/);
}

/**
 * Whether some code stands in a `try` that carries on without it. A `catch` that throws, or keeps the error for
 * later, does not. esbuild indents every block, so that needs no parser.
 */
export function hasFallback(section: string, offset: number): boolean {
  const before = section.slice(0, offset).split('\n');
  let depth = indentOf(before.at(-1) ?? '');
  for (const line of before.reverse()) {
    if (line.trim() === '' || indentOf(line) >= depth) continue;
    depth = indentOf(line);
    if (line.trim() !== 'try {') continue;
    const closing = new RegExp(`\\n {${depth}}\\}(?: catch (?:\\((\\w+)\\) )?\\{([^]*?)\\n {${depth}}\\})?`);
    const [, error = 'error', handler] = closing.exec(section.slice(offset)) ?? [];
    const passesOn = new RegExp(`\\bthrow\\b|\\breject\\(|(?:\\.push\\(|[^=!]= )${error}\\b[);]`);
    if (handler !== undefined && !passesOn.test(handler)) return true;
  }
  return false;
}
