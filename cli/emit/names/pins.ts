import type { Pin } from '../../model/naming.js';
import type { Definition } from '../../model/types.js';
import { groupBy } from '../../text.js';
import { isIdentifier } from '../syntax/text.js';
import type { Identifiers } from './identifiers.js';

/** Decides which `@name` tags hold. One that does not leaves its type with the name that it would have had. */
export class Pins {
  readonly #problems = new Map<Pin, string>();

  /** `unpinned` has the names that each definition would be published under if there were no tags. */
  constructor(unpinned: ReadonlyMap<Definition, readonly string[]>, reserved: Identifiers) {
    const definitions = [...unpinned.keys()];
    for (const { pins } of definitions.flatMap(({ naming }) => naming?.words ?? [])) {
      for (const pin of pins) {
        const first = pins[0]?.name;
        if (!isIdentifier(pin.name)) this.#problems.set(pin, 'is not one name of letters, digits and underscores');
        else if (reserved.has(pin.name)) this.#problems.set(pin, 'is a name that TypeScript or client.ts needs');
        else if (pin.name !== first) this.#problems.set(pin, `is for a type that already has @name ${first}`);
      }
    }
    // A type whose tag is refused takes its own name back, which may be what another tag asks for.
    for (let clashes = this.#clashes(unpinned); clashes.length > 0; clashes = this.#clashes(unpinned)) {
      for (const pin of clashes) this.#problems.set(pin, 'is also the name of another type');
    }
  }

  #clashes(unpinned: ReadonlyMap<Definition, readonly string[]>): Pin[] {
    const definitions = [...unpinned.keys()];
    const others = definitions.filter((definition) => this.pinOf(definition) === undefined);
    const taken = new Set(others.flatMap((other) => [this.wishOf(other), ...(unpinned.get(other) ?? [])]));
    const pinned = definitions.filter((definition) => this.pinOf(definition) !== undefined);
    return [...groupBy(pinned, (definition) => this.wishOf(definition))].flatMap(([wish, group]) => {
      // A type may pin its own name against a namesake, but may not take another's.
      const takers = group.filter(({ name }) => name !== wish);
      const isShared = new Set(group.map((definition) => this.pinOf(definition))).size > 1;
      const refused = takers.length > 0 ? (isShared || taken.has(wish) ? takers : []) : isShared ? group : [];
      return refused.flatMap((definition) => this.pinOf(definition) ?? []);
    });
  }

  #holding(pins: readonly Pin[] = []): Pin | undefined {
    const [pin] = pins;
    return pin === undefined || this.#problems.has(pin) ? undefined : pin;
  }

  /** The tag that gives a type its name, or its stem. */
  pinOf({ naming }: Definition): Pin | undefined {
    return this.#holding(naming?.words[0]?.pins);
  }

  wishOf({ name, naming }: Definition): string | undefined {
    return naming?.words.map(({ text, pins }) => this.#holding(pins)?.name ?? text).join('') ?? name;
  }

  refusedFor({ naming }: Definition): { pin: Pin; problem: string }[] {
    return (naming?.words.flatMap(({ pins }) => pins) ?? []).flatMap((pin) => {
      const problem = this.#problems.get(pin);
      return problem === undefined ? [] : [{ pin, problem }];
    });
  }
}
