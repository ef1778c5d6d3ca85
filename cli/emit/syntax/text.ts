// How a user's text is spelt inside code, so that it stays text.

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'", '\\': '\\\\' };
// Invisible and direction-changing characters would let a reviewer see something other than what runs.
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu;

function escapeCodeUnits(text: string): string {
  return text
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');
}

export function quote(text: string): string {
  return `'${text.replace(/[\n\r\t'\\]/g, (special) => ESCAPES[special] as string).replace(UNSAFE, escapeCodeUnits)}'`;
}

/** For the inside of a template literal. ts-morph's writer would misread a backslash before the closing tick. */
export function templateText(text: string): string {
  const escaped = text.replace(/[\\`]|\$(?=\{)/g, (special, at) =>
    special === '\\' && at === text.length - 1 ? '\\u005c' : `\\${special}`,
  );
  return escaped.replace(UNSAFE, escapeCodeUnits);
}

export function regexText(expression: RegExp): string {
  // ts-morph's writer would take a quote or a slash in an expression for the start of a string or a comment.
  const source = expression.source.replace(/\\[\s\S]|['"`/]/g, (piece) =>
    /['"`/]$/.test(piece) ? escapeCodeUnits(piece.slice(-1)) : piece,
  );
  return `/${source.replace(UNSAFE, escapeCodeUnits)}/${expression.flags}`;
}

/** Text that can neither end its comment nor pass for a compiler directive. */
export function commentText(text: string): string {
  return text
    .replaceAll('*/', '*\\/')
    .replace(/@(?=ts-)/g, '\\@')
    .replace(UNSAFE, (character) => (character === '\n' ? character : ' '));
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(text);
}

export function propertyKey(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`;
  return isIdentifier(name) || /^[1-9]\d{0,8}$/.test(name) ? name : quote(name);
}

/** Cuts text into pieces of at most `width` characters, after a space where there is one. They join to the text. */
export function cutAtSpaces(text: string, width: number): string[] {
  return text.match(new RegExp(`[^]{1,${width}}$|[^]{1,${width - 1}} |[^]{1,${width}}`, 'gu')) ?? [''];
}
