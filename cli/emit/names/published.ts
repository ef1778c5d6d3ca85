import type { Definition, TypeModel } from '../../model/types.js';
import { contains, partsOf } from '../../types/parts.js';
import { type Catalog, type Direction, differsOnInput } from './catalog.js';
import { digestOf } from './identifiers.js';
import type { TypeTitles } from './type-titles.js';

/** Written out wherever it stands, a type that holds another twice at each level would double at each. */
const MAX_REPEATS = 4;

/** Which types openapi.json and client.ts refer to by name, rather than write out where they stand. */
export class Published {
  readonly #catalog: Catalog;
  readonly #titles: TypeTitles;
  readonly #inlined = new Map<Definition, readonly Definition[]>();

  constructor(catalog: Catalog, titles: TypeTitles) {
    this.#catalog = catalog;
    this.#titles = titles;
  }

  nameOf(definition: Definition, direction: Direction): string | undefined {
    if (this.#catalog.isNamed(definition)) return this.#catalog.publish(definition, direction);
    if (!this.#repeatsItself(definition)) return undefined;
    const differs = contains(definition.type, differsOnInput);
    const key = this.#titles.keyOf({ kind: 'ref', definition });
    return `Part${digestOf(key, 8)}${direction === 'in' && differs ? 'Input' : ''}`;
  }

  /** Whether a type of the user's has that name, or had it. */
  has(name: string): boolean {
    return this.#catalog.has(name);
  }

  formerName(name: string): string | undefined {
    return this.#catalog.formerName(name);
  }

  /** Whether writing a type out would repeat too many of the nameless types within it. */
  #repeatsItself(definition: Definition): boolean {
    const inlined = this.#inlinedIn(definition);
    return inlined.length - new Set(inlined).size > MAX_REPEATS;
  }

  #inlinedIn(definition: Definition): readonly Definition[] {
    const find = (type: TypeModel): readonly Definition[] => {
      if (type.kind !== 'ref') return partsOf(type).flatMap((part) => find(part.type));
      const inner = type.definition;
      if (this.#catalog.isNamed(inner)) return [];
      return this.#repeatsItself(inner) ? [inner] : [inner, ...this.#inlinedIn(inner)];
    };
    const inlined = this.#inlined.get(definition) ?? find(definition.type);
    this.#inlined.set(definition, inlined);
    return inlined;
  }
}
