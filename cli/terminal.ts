const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36, grey: 90 };

/** Colours text, but only on a terminal and never under NO_COLOR. */
export function paint(colour: keyof typeof COLOURS, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const wanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? `\x1b[${COLOURS[colour]}m${text}\x1b[39m` : text;
}
