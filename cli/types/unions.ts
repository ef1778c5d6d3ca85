import type { Literal, ObjectModel, Property, TypeModel } from '../model/types.js';
import { groupBy, sortedBy } from '../text.js';
import { alternativesOf, resolved } from './parts.js';

/** The values of a type that is made of literals alone. */
export function literalsOf(type: TypeModel): Literal[] | undefined {
  const choices = alternativesOf(type).map(resolved);
  const values = choices.flatMap((choice) => (choice.kind === 'literal' ? [choice.value] : []));
  return values.length === choices.length ? values : undefined;
}

export function unionOrOnly(members: readonly TypeModel[]): TypeModel {
  return members.length === 1 ? (members[0] as TypeModel) : { kind: 'union', members };
}

/** A union's other members, if it is written with `null` among them. */
export function withoutNull(type: TypeModel): TypeModel | undefined {
  if (type.kind !== 'union' || !type.members.some(({ kind }) => kind === 'null')) return undefined;
  return unionOrOnly(type.members.filter(({ kind }) => kind !== 'null'));
}

/** A union's members, with all its literals as one. */
export function groupedMembers(type: TypeModel): TypeModel[] {
  const choices = alternativesOf(type);
  const literals = choices.filter(({ kind }) => kind === 'literal');
  return [...(literals.length > 0 ? [unionOrOnly(literals)] : []), ...choices.filter(({ kind }) => kind !== 'literal')];
}

export interface Discriminated {
  readonly tag: string;
  readonly cases: readonly { readonly values: readonly Literal[]; readonly type: TypeModel }[];
}

/** The property whose literal value says which member of a union an object is, if there is one. */
export function discriminate(type: TypeModel): Discriminated | undefined {
  const members = alternativesOf(type);
  const objects = members.map(resolved).filter((member): member is ObjectModel => member.kind === 'object');
  if (objects.length < members.length) return undefined;
  for (const { name } of objects[0]?.properties ?? []) {
    const cases = objects.map(({ properties }, index) => {
      const property = properties.find((candidate) => candidate.name === name);
      const isAlwaysThere = property !== undefined && !property.optional && !('defaultValue' in property);
      return { values: (isAlwaysThere && literalsOf(property.type)) || [], type: members[index] as TypeModel };
    });
    const all = cases.flatMap(({ values }) => values);
    if (cases.every(({ values }) => values.length > 0) && new Set(all).size === all.length) return { tag: name, cases };
  }
  return undefined;
}

export interface TellingKeys {
  /** The property whose literal value rules out most members. */
  readonly tag: string | undefined;
  readonly keys: readonly MemberKeys[];
}

interface MemberKeys {
  /** What its tag may be. */
  readonly tags: readonly Literal[] | undefined;
  /** The keys that it needs and some other member does not. The rarest is first, as a value most often lacks it. */
  readonly needs: readonly string[];
  /** The rest of its keys, if it has rivals and keeps no others. */
  readonly takes: readonly string[] | undefined;
}

/** What narrows a union down before any member is tried. A default makes a key needless only on the way in. */
export function tellingKeys(members: readonly TypeModel[], direction: 'in' | 'out'): TellingKeys {
  const objects = members.map(resolved).map((member) => (member.kind === 'object' ? member : undefined));
  const rivals = members.map(resolved).filter(({ kind }) => kind === 'object' || kind === 'toJSON').length;
  // An inherited name is on every object, so it tells nothing.
  const properties = objects.map(
    (object) => object?.properties.filter(({ name }) => !(name in Object.prototype)) ?? [],
  );
  const isNeeded = (property: Property): boolean =>
    !property.optional && !(direction === 'in' && 'defaultValue' in property);
  const namesakes = groupBy(properties.flat(), ({ name }) => name);

  const spread = (name: string): number =>
    new Set(namesakes.get(name)?.flatMap(({ type }) => literalsOf(type)?.join() ?? [])).size;
  const [best] = sortedBy(namesakes.keys(), (name) => name).sort((a, b) => spread(b) - spread(a));
  const tag = best !== undefined && spread(best) > 1 ? best : undefined;
  const isCommon = (name: string): boolean => namesakes.get(name)?.filter(isNeeded).length === rivals;
  const countOf = (name: string): number => namesakes.get(name)?.length ?? 0;
  const keys = properties.map((own, index) => {
    const tagged = own.find(({ name }) => name === tag);
    const needs = own.filter((property) => isNeeded(property) && !isCommon(property.name)).map(({ name }) => name);
    needs.sort((a, b) => countOf(a) - countOf(b));
    const object = objects[index];
    const isClosed = direction === 'in' && rivals > 1 && object?.indexes.length === 0;
    const takes = isClosed
      ? object.properties.map(({ name }) => name).filter((name) => !needs.includes(name))
      : undefined;
    return { tags: tagged && literalsOf(tagged.type), needs, takes };
  });
  return { tag, keys };
}
