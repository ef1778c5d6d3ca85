import { compareText } from '../../text.js';
import { CannotCompare } from '../cannot-compare.js';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The same text for equal values, whatever the order of their keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => compareText(a, b))) : part,
  );
}

interface Origin {
  readonly name: string;
  readonly root: unknown;
}

/** A value in a document, which may be missing. Reading it as what it is not fails with its JSON pointer. */
export class Json {
  readonly value: unknown;
  readonly pointer: string;
  readonly #origin: Origin;

  constructor(origin: Origin, value: unknown, pointer = '#') {
    this.#origin = origin;
    this.value = value;
    this.pointer = pointer;
  }

  get exists(): boolean {
    return this.value !== undefined;
  }

  get root(): Json {
    return new Json(this.#origin, this.#origin.root);
  }

  fail(problem: string): never {
    throw new CannotCompare(`${this.#origin.name}: ${this.pointer} ${problem}`);
  }

  get(key: string): Json {
    return this.#child(key, this.#as('an object', isRecord(this.value)));
  }

  entries(): [string, Json][] {
    return Object.keys(this.#as('an object', isRecord(this.value)) ?? {}).map((key) => [key, this.get(key)]);
  }

  items(): Json[] {
    const list = this.#as<unknown[]>('a list', Array.isArray(this.value)) ?? [];
    return list.map((_, index) => this.#child(String(index), list));
  }

  text(): string | undefined {
    return this.#as('a string', typeof this.value === 'string');
  }

  requiredText(): string {
    return this.text() ?? this.fail('is missing');
  }

  number(): number | undefined {
    return this.#as('a number', Number.isFinite(this.value));
  }

  flag(): boolean | undefined {
    return this.#as('true or false', typeof this.value === 'boolean');
  }

  /** What this value, a reference, points at. */
  target(reference: string = this.requiredText()): Json {
    const refuse = (problem: string): never => this.fail(`is ${JSON.stringify(reference)}, which ${problem}`);
    if (!reference.startsWith('#')) refuse('is outside the document and is never fetched. Bundle it into one file.');
    if (!reference.startsWith('#/')) refuse('is not a JSON pointer to a part of the document');
    let found = this.root;
    for (const token of percentDecoded(reference).slice(2).split('/')) {
      found = found.#child(token.replaceAll('~1', '/').replaceAll('~0', '~'), found.value);
    }
    return found.exists ? found : refuse('does not exist');
  }

  /** Follows OpenAPI's Reference Objects. */
  resolved(): Json {
    const seen = new Set<unknown>();
    let found: Json = this;
    while (found.get('$ref').exists) {
      if (seen.has(found.value)) this.fail('has a $ref that leads back to itself');
      seen.add(found.value);
      found = found.get('$ref').target();
    }
    return found;
  }

  #child(key: string, parent: unknown): Json {
    const has = typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key);
    const pointer = `${this.pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
    return new Json(this.#origin, has ? (parent as Record<string, unknown>)[key] : undefined, pointer);
  }

  #as<T>(kind: string, fits: boolean): T | undefined {
    return fits || !this.exists ? (this.value as T | undefined) : this.fail(`must be ${kind}`);
  }
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
