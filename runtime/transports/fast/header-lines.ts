import { HeaderList, joinValues, type RequestHeaders } from '../../core/headers.js';

/** Header lines that `readHead` has found well formed. They stay one piece of text until someone asks for them. */
export class HeaderLines implements RequestHeaders {
  readonly #text: string;
  /** At the line break before the first line, so that every name follows one. */
  readonly #offset: number;
  readonly #end: number;
  #lowerCase: string | undefined;

  constructor(text: string, start: number, end: number) {
    this.#text = text;
    this.#offset = start - 1;
    this.#end = end;
  }

  get(name: string): string | null {
    const offset = this.#offset;
    this.#lowerCase ??= this.#text.slice(offset, this.#end).toLowerCase();
    const lines = this.#lowerCase;
    const wanted = name.toLowerCase();
    let found: string | null = null;
    for (let at = wanted === '' ? -1 : lines.indexOf(wanted); at !== -1; at = lines.indexOf(wanted, at + 1)) {
      const colon = at + wanted.length;
      if (lines.charCodeAt(at - 1) !== 0x0a || lines.indexOf(':', at) !== colon) continue;
      const value = this.#text.slice(offset + colon + 1, offset + lines.indexOf('\r', colon));
      found = joinValues(wanted, found, value.trim());
    }
    return found;
  }

  has(name: string): boolean {
    return this.get(name) !== null;
  }

  [Symbol.iterator](): Iterator<[name: string, value: string]> {
    const lines = this.#text.slice(this.#offset + 1, this.#end - 2).split('\r\n');
    const list = lines.flatMap((line) => [line.slice(0, line.indexOf(':')), line.slice(line.indexOf(':') + 1).trim()]);
    return new HeaderList(list)[Symbol.iterator]();
  }
}
