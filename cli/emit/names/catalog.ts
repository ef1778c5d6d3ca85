import { type AppModel, INPUT_KINDS, type Signature, type Step } from '../../model/app.js';
import { listingsOf } from '../../model/references.js';
import type { Definition, TypeModel } from '../../model/types.js';
import { groupBy, portablePath, sortedBy } from '../../text.js';
import { contains, partsOf } from '../../types/parts.js';
import { isIdentifier } from '../syntax/text.js';
import { Identifiers, pascalCase } from './identifiers.js';
import type { Names } from './names.js';

export type Direction = 'in' | 'out';

/** The globals and exports of client.ts, which a user's type of the same name must not hide. */
const RESERVED =
  `AbortSignal ApiError Blob Call CallOptions Client ClientOptions Date Error File FormData Headers NonNullable
  Problem Record Request RequestInit Response ReturnType TypeError URLSearchParams`.split(/\s+/);

function hasDefault(type: TypeModel): boolean {
  return type.kind === 'object' && type.properties.some((property) => 'defaultValue' in property);
}

/**
 * The names under which types are published, in openapi.json and client.ts. People's code uses them, so the rules
 * cannot change. A recursive type with no name is called after the first function that declares it.
 */
export class Catalog {
  readonly #reached: Record<Direction, Set<TypeModel>> = { in: new Set(), out: new Set() };
  readonly #definitions = new Map<Definition, string>();
  readonly #isNamed = new Map<Definition, boolean>();
  readonly #inputVariants = new Map<Definition, string>();

  constructor(model: AppModel, names: Names) {
    const met = new Set<Signature>();
    for (const { reference } of listingsOf(model.config)) {
      const { source, call, early } = model.steps.get(reference) as Step;
      const owner = names.owner(source);
      for (const signature of early === undefined ? [call] : [call, early]) {
        if (met.has(signature)) continue;
        met.add(signature);
        for (const kind of INPUT_KINDS) this.#addRoot(signature.inputs[kind]?.type, 'in', owner + pascalCase(kind));
        this.#addRoot(signature.sends, 'out', `${owner}Response`);
      }
    }
    this.#nameDefinitions(model.config.directory);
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

  #nameDefinitions(directory: string): void {
    const identifiers = new Identifiers(RESERVED);
    const pathOf = ({ module = directory }: Definition): string =>
      portablePath(directory, module).replace(/^.*node_modules\//, '');
    const all = [...this.#definitions];
    const named = all.filter(([{ name }]) => name !== undefined);
    for (const [name = '', group] of groupBy(
      sortedBy(named, ([{ name: own = '' }]) => own),
      ([{ name: own }]) => own,
    )) {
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
        const wish = prefixAt(pathOf(definition), depth) + (isIdentifier(name) ? name : place);
        this.#definitions.set(definition, identifiers.claim(wish, RESERVED.includes(wish) ? `${wish}Type` : wish));
      }
    }
    for (const [definition, place] of all) {
      if (definition.name === undefined) this.#definitions.set(definition, identifiers.claim(place));
    }
    for (const [definition, name] of this.#definitions) {
      const goesBothWays = this.#reached.in.has(definition.type) && this.#reached.out.has(definition.type);
      if (goesBothWays && contains(definition.type, hasDefault)) {
        this.#inputVariants.set(definition, identifiers.claim(`${name}Input`));
      }
    }
  }

  /** A type with defaults that both comes in and goes out has two names: they may be left out only on the way in. */
  definitionName(definition: Definition, direction?: Direction): string {
    return (direction === 'in' && this.#inputVariants.get(definition)) || (this.#definitions.get(definition) as string);
  }

  /** Whether a definition is referred to by name in documents, rather than written out where it stands. */
  isNamed(definition: Definition): boolean {
    const isNamed = this.#isNamed.get(definition) ?? (definition.name !== undefined || holdsItself(definition));
    this.#isNamed.set(definition, isNamed);
    return isNamed;
  }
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
