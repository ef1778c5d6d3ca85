const KEYWORDS = `abstract any arguments as async await bigint boolean break case catch class const continue debugger declare
  default delete do else enum eval export exports extends false finally for function if implements import in
  instanceof interface let module never new null number object package private protected public require return
  static string super switch symbol this throw true try type typeof undefined unknown var void while with yield
  Array Infinity JSON NaN Object Promise constructor`;

function wordsOf(text: string): string[] {
  return (
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z\d]+/g) ?? []
  );
}

export function pascalCase(...texts: string[]): string {
  return texts
    .flatMap(wordsOf)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
}

export function camelCase(...texts: string[]): string {
  return pascalCase(...texts).replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (start) => start.toLowerCase());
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
  readonly #nextNumber = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set([...KEYWORDS.split(/\s+/), ...reserved]);
  }

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    const legal = wishes.filter((wish) => wish !== '').map((wish) => (/^\d/.test(wish) ? `_${wish}` : wish));
    let name = legal.find((wish) => !this.#taken.has(wish));
    const base = legal.at(-1) ?? 'unnamed';
    while (name === undefined || this.#taken.has(name)) {
      const number = this.#nextNumber.get(base) ?? 2;
      this.#nextNumber.set(base, number + 1);
      name = `${base}${/\d$/.test(base) ? '_' : ''}${number}`;
    }
    this.#taken.add(name);
    return name;
  }
}
