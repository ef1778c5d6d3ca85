import { inspect } from 'node:util';

/** Writes one entry: a message, or fields (or an error) and a message. */
export interface LogMethod {
  (message: string): void;
  (fields: object, message?: string): void;
}

/** What `ctx.log` offers. A pino logger fits it. */
export interface Logger {
  /** Detail for finding a fault. The console logger drops it. */
  debug: LogMethod;
  /** An ordinary event. */
  info: LogMethod;
  /** Something amiss that the server got past. */
  warn: LogMethod;
  /** A failure. */
  error: LogMethod;
}

/** Keeps a client's text from forging an entry or driving a terminal: further lines are indented. */
export function harmless(text: string): string {
  return text
    .replace(/[^\P{Cc}\n]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
    .replaceAll('\n', '\n    ');
}

function logAt(level: string, print: (line: string) => void): LogMethod {
  return (first: object | string, second?: unknown): void => {
    // Untyped callers write the message first, as for `console`, and nothing that they pass may be lost.
    const parts = (typeof first === 'string' ? [first, second] : [second, first]).filter((part) => part !== undefined);
    const texts = parts.map((part) => (typeof part === 'string' ? part : inspect(part, { breakLength: 120 })));
    print(harmless(`${level}: ${texts.join(' ')}`));
  };
}

export const consoleLogger: Logger = {
  debug: (): void => {},
  info: logAt('info', (line) => console.log(line)),
  warn: logAt('warn', (line) => console.error(line)),
  error: logAt('error', (line) => console.error(line)),
};
