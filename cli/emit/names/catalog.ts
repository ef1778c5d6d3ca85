import { type AppModel, INPUT_KINDS, repliesOf, type Signature, type Step } from '../../model/app.js';
import type { PublishedType } from '../../model/published.js';
import { listingsOf } from '../../model/references.js';
import type { Definition, TypeModel } from '../../model/types.js';
import { groupBy, portablePath, sortedBy } from '../../text.js';
import { contains, partsOf } from '../../types/parts.js';
import { isIdentifier } from '../syntax/text.js';
import { Identifiers, pascalCase } from './identifiers.js';
import type { Names } from './names.js';
import { Pins } from './pins.js';

export type Direction = 'in' | 'out';

/** The globals and exports of client.ts, which a user's type of the same name must not hide. */
const RESERVED =
  `AbortSignal ApiError Blob Call CallOptions Client ClientOptions Date Error File FormData Headers NonNullable
  Problem Record Request RequestInit Response ReturnType TypeError URLSearchParams`.split(/\s+/);

/** On the way in, a default may be left out, a bigint may be a number, and what is read-only has no place. */
export function differsOnInput(type: TypeModel): boolean {
  if (type.kind === 'bigint') return true;
  return (
    type.kind === 'object' && type.properties.some((property) => 'defaultValue' in property || property.isReadOnly)
  );
}

/**
 * The names under which types are published, in openapi.json and client.ts. People's code uses them, so the rules
 * cannot change. A recursive type with no name is called after the first function that declares it.
 */
export class Catalog {
  readonly #reached: Record<Direction, Set<TypeModel>> = { in: new Set(), out: new Set() };
  /** With the place where each was first met. */
  readonly #definitions = new Map<Definition, string>();
  readonly #isNamed = new Map<Definition, boolean>();
  readonly #pins: Pins;
  /** Each one's name, and then its name as an input if it has another. */
  readonly #names: ReadonlyMap<Definition, readonly string[]>;
  readonly #formerNames: ReadonlyMap<string, string>;
  readonly #published = new Set<Definition>();

  constructor(model: AppModel, names: Names) {
    const met = new Set<Signature>();
    for (const { reference } of listingsOf(model.config)) {
      const { source, call, early } = model.steps.get(reference) as Step;
      const owner = names.owner(source);
      for (const signature of early === undefined ? [call] : [call, early]) {
        if (met.has(signature)) continue;
        met.add(signature);
        for (const kind of INPUT_KINDS) this.#addRoot(signature.inputs[kind]?.type, 'in', owner + pascalCase(kind));
        for (const { type } of repliesOf(signature)) this.#addRoot(type, 'out', `${owner}Response`);
      }
    }
    const { directory, strict } = model.config;
    const unpinned = this.#nameDefinitions(directory, undefined);
    const hasPins = [...unpinned.keys()].some(({ naming }) => naming?.words.some(({ pins }) => pins.length > 0));
    this.#pins = new Pins(unpinned, new Identifiers(RESERVED));
    this.#names = hasPins ? this.#nameDefinitions(directory, this.#pins) : unpinned;
    // The first release passed over `@name`, and had no `strict`. Code that imports its names must still compile.
    this.#formerNames = strict ? new Map() : formerNamesOf(this.#names, unpinned);
  }

  #addRoot(type: TypeModel | undefined, direction: Direction, place: string): void {
    if (type !== undefined) this.#visit(type, direction, place);
  }

  #visit(type: TypeModel, direction: Direction, outerPlace: string): void {
    if (this.#reached[direction].has(type)) return;
    this.#reached[direction].add(type);
    const place = (type.kind === 'ref' && pascalCase(type.definition.name ?? '')) || outerPlace;
    if (type.kind === 'ref' && !this.#definitions.has(type.definition)) this.#definitions.set(type.definition, place);
    for (const part of partsOf(type)) {
      const suffix = part.property
        ? pascalCase(part.property.name)
        : ({ '': '', '[key]': 'Value' }[part.key] ?? 'Item');
      this.#visit(part.type, direction, place + suffix);
    }
  }

  #nameDefinitions(directory: string, pins: Pins | undefined): Map<Definition, string[]> {
    const identifiers = new Identifiers(RESERVED);
    const names = new Map<Definition, string[]>();
    const pathOf = ({ module = directory }: Definition): string =>
      portablePath(directory, module).replace(/^.*node_modules\//, '');
    const wishOf = (definition: Definition): string => pins?.wishOf(definition) ?? definition.name ?? '';
    const all = [...this.#definitions];
    const named = sortedBy(
      all.filter(([{ name }]) => name !== undefined),
      ([definition]) => wishOf(definition),
    );
    for (const [definition] of named) {
      if (pins?.pinOf(definition)) names.set(definition, [identifiers.claim(wishOf(definition))]);
    }
    for (const [name, group] of groupBy(named, ([definition]) => wishOf(definition))) {
      const modules = new Set(group.map(([definition]) => pathOf(definition)));
      const partsOfPath = (path: string): string[] =>
        path
          .replace(/(\/index)?(\.d)?\.[cm]?[jt]sx?$/, '')
          .split('/')
          .filter((part) => pascalCase(part) !== name);
      const prefixAt = (path: string, depth: number): string =>
        depth === 0 ? '' : pascalCase(...partsOfPath(path).slice(-depth));
      // Namesakes all take as much of their paths as tells them apart, so that none depends on which came first.
      const depth =
        [0, 1, 2, 3].find(
          (parts) => new Set([...modules].map((path) => prefixAt(path, parts))).size === modules.size,
        ) ?? 1;
      for (const [definition, place] of sortedBy(group, ([member]) => pathOf(member))) {
        if (names.has(definition)) continue;
        const wish = prefixAt(pathOf(definition), depth) + (isIdentifier(name) ? name : place);
        names.set(definition, [identifiers.claim(wish, RESERVED.includes(wish) ? `${wish}Type` : wish)]);
      }
    }
    for (const [definition, place] of all) {
      if (definition.name === undefined) names.set(definition, [identifiers.claim(place)]);
    }
    for (const [definition] of all) {
      const goesBothWays = this.#reached.in.has(definition.type) && this.#reached.out.has(definition.type);
      const own = names.get(definition) as string[];
      if (goesBothWays && contains(definition.type, differsOnInput)) own.push(identifiers.claim(`${own[0]}Input`));
    }
    return names;
  }

  /** A type with defaults that both comes in and goes out has two names: they may be left out only on the way in. */
  definitionName(definition: Definition, direction?: Direction): string {
    const [name, inputName] = this.#names.get(definition) as string[];
    return (direction === 'in' && inputName) || (name as string);
  }

  /** The name to write in client.ts or openapi.json. Asking for it is what counts the type as published. */
  publish(definition: Definition, direction: Direction): string {
    this.#published.add(definition);
    return this.definitionName(definition, direction);
  }

  get published(): PublishedType[] {
    const byWish = groupBy(this.#names.keys(), (definition) => this.#pins.wishOf(definition));
    return [...this.#published].flatMap((definition) => {
      const wish = this.#pins.wishOf(definition);
      if (wish === undefined) return [];
      const namesakes = byWish.get(wish)?.filter((other) => other !== definition) ?? [];
      const refusedPins = this.#pins.refusedFor(definition);
      return [{ definition, name: this.definitionName(definition), wish, namesakes, refusedPins }];
    });
  }

  has(name: string): boolean {
    return [...this.#names.values(), [...this.#formerNames.values()]].some((names) => names.includes(name));
  }

  /** What a published name would be without `@name`, if client.ts is to export that too. */
  formerName(name: string): string | undefined {
    return this.#formerNames.get(name);
  }

  /** Whether a definition is referred to by name in documents, rather than written out where it stands. */
  isNamed(definition: Definition): boolean {
    const isNamed = this.#isNamed.get(definition) ?? (definition.name !== undefined || holdsItself(definition));
    this.#isNamed.set(definition, isNamed);
    return isNamed;
  }
}

function formerNamesOf(
  names: ReadonlyMap<Definition, readonly string[]>,
  unpinned: ReadonlyMap<Definition, readonly string[]>,
): Map<string, string> {
  const taken = new Set([...names.values()].flat());
  const pairs = [...names].flatMap(([definition, own]) =>
    own.map((name, index) => [name, unpinned.get(definition)?.[index] ?? name] as const),
  );
  return new Map(pairs.filter(([, former]) => !taken.has(former)));
}

function holdsItself(definition: Definition): boolean {
  const seen = new Set<TypeModel>();
  // A circle that passes through a named type is closed by that name.
  const leadsBack = (type: TypeModel): boolean => {
    if (seen.has(type) || (type.kind === 'ref' && type.definition.name !== undefined)) return false;
    seen.add(type);
    return (
      (type.kind === 'ref' && type.definition === definition) || partsOf(type).some((part) => leadsBack(part.type))
    );
  };
  return leadsBack(definition.type);
}
