import type { Role } from './app.js';
import type { Condition, Config, Level, Reference, Route, Scope } from './config.js';

/** The conditions that hold no others. */
export function leavesOf(condition: Condition): Condition[] {
  if (condition.kind === 'not') return leavesOf(condition.of);
  return 'of' in condition ? condition.of.flatMap(leavesOf) : [condition];
}

export function levelsOf(config: Config): (Scope | Route)[] {
  return [config.root, ...config.scopes, ...config.routes, ...config.notFound];
}

export interface Listing {
  readonly reference: Reference;
  readonly role: Role;
  readonly level: Level;
}

const listings = new WeakMap<Config, readonly Listing[]>();

/** Every reference of a config, with its role and the level where it stands. */
export function listingsOf(config: Config): readonly Listing[] {
  const known = listings.get(config) ?? findListings(config);
  listings.set(config, known);
  return known;
}

function findListings(config: Config): Listing[] {
  return levelsOf(config).flatMap((level) => {
    const predicates = level.when
      .flatMap(leavesOf)
      .flatMap((leaf) => (leaf.kind === 'predicate' ? [leaf.reference] : []));
    const byRole: [Role, readonly (Reference | undefined)[]][] = [
      ['setup', ['setup' in level ? level.setup : undefined]],
      ['predicate', predicates],
      ['use', level.use],
      [
        'methods' in level && level.methods.includes('WS') ? 'socket' : 'handler',
        ['handler' in level ? level.handler : undefined],
      ],
      ['onError', ['onError' in level ? level.onError : undefined]],
    ];
    return byRole.flatMap(([role, references]) =>
      references.flatMap((reference) => (reference ? [{ reference, role, level }] : [])),
    );
  });
}
