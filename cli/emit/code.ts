/** A line of code, or lines that are indented one level further. */
export type Line = string | readonly Line[];

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'", '\\': '\\\\' };
// Invisible and direction-changing characters would let a reviewer see something other than what runs.
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu;
const MAX_WIDTH = 100;

function escapeCodeUnits(text: string): string {
  return text
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');
}

/** A string literal. Whatever the text holds, it stays text. */
export function quote(text: string): string {
  return `'${text.replace(/[\n\r\t'\\]/g, (special) => ESCAPES[special] as string).replace(UNSAFE, escapeCodeUnits)}'`;
}

export function literal(value: string | number | boolean | null): string {
  return typeof value === 'string' ? quote(value) : String(value);
}

/** Text for the inside of a template literal. */
export function templateText(text: string): string {
  return text.replace(/[\\`]|\$(?=\{)/g, '\\$&').replace(UNSAFE, escapeCodeUnits);
}

/** The expression for a JSON value. */
export function jsonCode(value: unknown): string {
  if (Array.isArray(value)) return enclose('[', value.map(jsonCode));
  if (typeof value !== 'object' || value === null) return literal(value as string | number | boolean | null);
  return enclose(
    '{',
    Object.entries(value).map(([key, field]) => `${propertyKey(key)}: ${jsonCode(field)}`),
  );
}

export function regexLiteral(expression: RegExp): string {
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

/** A doc comment with its line break, or nothing. */
export function docComment(text: string | undefined): string {
  if (text === undefined) return '';
  const lines = commentText(text).split('\n');
  if (lines.length === 1) return `/** ${lines[0]} */\n`;
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(text);
}

export function propertyKey(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`;
  return isIdentifier(name) ? name : quote(name);
}

export function access(object: string, name: string): string {
  return isIdentifier(name) ? `${object}.${name}` : `${object}[${quote(name)}]`;
}

export function member(name: string, value: string): string {
  return name === value && /^(?!true$|false$|null$)[A-Za-z_$][\w$]*$/.test(name)
    ? name
    : `${propertyKey(name)}: ${value}`;
}

/** A bracketed list, on one line if it is short. */
export function enclose(open: '{' | '[', items: readonly string[], separator = ','): string {
  const close = open === '{' ? '}' : ']';
  const inline = items.join(`${separator} `);
  if (items.length === 0) return open + close;
  if (inline.length <= MAX_WIDTH - 20 && !inline.includes('\n')) return open === '{' ? `{ ${inline} }` : `[${inline}]`;
  return [open, ...items.map((item) => `  ${item.replaceAll('\n', '\n  ')}${separator}`), close].join('\n');
}

/** `if (test) statement`, with braces when it is long or there are several statements. */
export function when(test: string, body: readonly Line[], keyword = 'if'): Line[] {
  const [only] = body;
  const line = body.length === 1 && typeof only === 'string' ? `${keyword} (${test}) ${only}` : undefined;
  return line !== undefined && line.length <= MAX_WIDTH && !line.includes('\n')
    ? [line]
    : [`${keyword} (${test}) {`, body, '}'];
}

export function render(lines: readonly Line[], indent = ''): string {
  const rendered = lines.flatMap((line) => {
    if (typeof line !== 'string') return line.length === 0 ? [] : [render(line, `${indent}  `)];
    return [line === '' ? '' : indent + line.replaceAll('\n', `\n${indent}`)];
  });
  return rendered.join('\n');
}

/** The names that a body uses of those given, in a form that passes `noUnusedParameters`. */
export function usedParameters(names: readonly string[], body: readonly Line[]): string[] {
  const code = render(body).replace(/'(\\.|[^'\\\n])*'|\/\/.*/g, '');
  const words = new Set(code.match(/(?<![\w$.])[\w$]+/g));
  return names
    .slice(0, names.findLastIndex((name) => words.has(name)) + 1)
    .map((name) => (words.has(name) ? name : `_${name}`));
}
