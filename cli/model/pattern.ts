/** A parameter of a path. Unnamed, it matches but is not captured. */
export interface Parameter {
  readonly name: string | undefined;
  /** A regular expression that the whole decoded text must match. */
  readonly constraint: string | undefined;
}

export type Segment =
  /** Decoded text. Empty for the root, and after a trailing slash that counts. */
  | { readonly kind: 'literal'; readonly text: string }
  /** Parameters with literal text around each: one more literal than parameters. `:id` has two empty ones. */
  | { readonly kind: 'parameters'; readonly literals: readonly string[]; readonly parameters: readonly Parameter[] }
  | { readonly kind: 'wildcard'; readonly name: string };

export type ParameterSegment = Extract<Segment, { kind: 'parameters' }>;

export function isWholeSegment(segment: ParameterSegment): boolean {
  return segment.parameters.length === 1 && segment.literals.join('') === '';
}

/** One entry for each thing that the segments capture, in order. */
export function capturesOf(segments: readonly Segment[]): Parameter[] {
  return segments.flatMap((segment) => {
    if (segment.kind === 'literal') return [];
    return segment.kind === 'wildcard' ? [{ name: segment.name, constraint: undefined }] : segment.parameters;
  });
}

function formatLiteral(text: string): string {
  return text.replace(/[%/{}*?#\s\p{Cc}]|^:/gu, (special) => (special === '*' ? '%2A' : encodeURIComponent(special)));
}

function formatSegment(segment: Segment): string {
  if (segment.kind === 'literal') return formatLiteral(segment.text);
  if (segment.kind === 'wildcard') return segment.name === '*' ? '*' : `*${segment.name}`;
  const [first] = segment.parameters;
  if (isWholeSegment(segment) && first?.constraint === undefined) return `:${first?.name ?? ''}`;
  const parts = segment.parameters.map(
    ({ name = '', constraint }, index) =>
      `{${name}${constraint === undefined ? '' : `:${constraint}`}}${formatLiteral(segment.literals[index + 1] ?? '')}`,
  );
  return formatLiteral(segment.literals[0] ?? '') + parts.join('');
}

/** The one spelling of a pattern, however it was typed. */
export function formatPattern(segments: readonly Segment[]): string {
  return `/${segments.map(formatSegment).join('/')}`;
}

/** The same for two segments exactly when they match the same text. */
export function shapeOf(segment: Segment): string {
  if (segment.kind === 'literal') return formatSegment(segment);
  if (segment.kind === 'wildcard') return '*';
  const parameters = segment.parameters.map(({ constraint }) => ({ name: undefined, constraint }));
  return formatSegment({ ...segment, parameters });
}

/** Compiles with the `u` flag where the expression allows it. Throws if it is not valid either way. */
export function compileExpression(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch (error) {
    // Without the flag these would not fail, but match their own letters.
    if (/(?<!\\)(\\\\)*\\[pPu]\{/.test(source)) throw error;
    return new RegExp(source);
  }
}

export function constraintExpression(constraint: string): RegExp {
  return compileExpression(`^(?:${constraint})$`);
}
