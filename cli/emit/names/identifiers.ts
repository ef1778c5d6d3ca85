import { hash } from 'node:crypto';

const KEYWORD_LIST = `abstract any arguments as async await bigint boolean break case catch class const continue debugger declare
  default delete do else enum eval export exports extends false finally for function if implements import in
  instanceof interface let module never new null number object package private protected public require return
  static string super switch symbol this throw true try type typeof undefined unknown var void while with yield
  Array Infinity JSON NaN Object Promise constructor`;
const KEYWORDS = new Set(KEYWORD_LIST.split(/\s+/));

function wordsOf(text: string): string[] {
  const unaccented = /^[ -~]*$/.test(text) ? text : text.normalize('NFKD').replace(/\p{M}/gu, '');
  return unaccented.match(/[A-Za-z\d]+/g) ?? [];
}

/** An ending for a name that words cannot make unique. Unlike a number, it does not depend on what came first. */
export function digestOf(text: string, length = 4): string {
  return `_${hash('sha256', text).slice(0, length)}`;
}

/** A name of at most `length` characters, so that the lines that hold it can fit the page. */
export function shortened(name: string, length = 60): string {
  const digest = name.length > length ? digestOf(name) : '';
  return name.slice(0, length - digest.length) + digest;
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

// The same few words make up every name, and casing them was a tenth of the time taken to emit 10,000 routes.
const cased = new Map<string, string>();
const MAX_CASED = 50_000;

export function pascalCase(...texts: string[]): string {
  let name = '';
  for (const text of texts) {
    let words = cased.get(text);
    if (words === undefined) {
      if (cased.size === MAX_CASED) cased.clear();
      words = wordsOf(text).map(capitalised).join('');
      cased.set(text, words);
    }
    name += words;
  }
  return name;
}

export function camelCase(...texts: string[]): string {
  const name = pascalCase(...texts);
  const start = /^[A-Z]+(?![a-z])|^[A-Z]/.exec(name)?.[0] ?? '';
  return start.toLowerCase() + name.slice(start.length);
}

export function constantCase(...texts: string[]): string {
  return texts
    .flatMap(wordsOf)
    .join('_')
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toUpperCase();
}

/** Hands out legal names, each once. Asked in a fixed order, it gives the same ones every time. */
export class Identifiers {
  readonly #taken: Set<string>;
  readonly #outer: Identifiers | undefined;
  readonly #nextNumber = new Map<string, number>();

  /** `outer` holds the names of an enclosing scope, which must not be hidden. */
  constructor(reserved: Iterable<string> = [], outer?: Identifiers) {
    this.#taken = new Set(reserved);
    this.#outer = outer;
  }

  has(name: string): boolean {
    return this.#taken.has(name) || (this.#outer?.has(name) ?? KEYWORDS.has(name));
  }

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    const legal = wishes.filter((wish) => wish !== '').map((wish) => (/^\d/.test(wish) ? `_${wish}` : wish));
    let name = legal.find((wish) => !this.has(wish));
    const base = legal.at(-1) ?? 'unnamed';
    while (name === undefined || this.has(name)) {
      const number = this.#nextNumber.get(base) ?? 2;
      this.#nextNumber.set(base, number + 1);
      name = `${base}${/\d$/.test(base) ? '_' : ''}${number}`;
    }
    this.#taken.add(name);
    return name;
  }
}
