import { conditionsOf, lineageOf, type Route } from '../model/config.js';
import { isWholeSegment, type ParameterSegment, type Segment, shapeOf } from '../model/pattern.js';
import { compareText, groupBy } from '../text.js';

export interface Candidate {
  readonly route: Route;
  /** Routes of other shapes that come first all the same, as their scope is listed earlier under the same key. */
  readonly earlier: TrieNode | undefined;
}

/** Routes by their segments. Everything in it is in the order in which it is tried. */
export interface TrieNode {
  /** The routes that end here. */
  readonly exact: readonly Candidate[];
  readonly literals: readonly { readonly text: string; readonly node: TrieNode }[];
  readonly parameters: readonly { readonly segment: ParameterSegment; readonly node: TrieNode }[];
  /** The routes whose wildcard begins here. */
  readonly rest: readonly Candidate[];
}

/** Lower is better: the method by name, then GET standing in for HEAD or a handshake, then ANY. */
function methodRank(route: Route, method: string): number | undefined {
  if (route.methods.includes(method)) return 0;
  if ((method === 'HEAD' || method === 'WS') && route.methods.includes('GET')) return 1;
  return route.methods.includes('ANY') ? 2 : undefined;
}

/** Negative if `a` is listed before `b` under one key, positive if after, 0 if no list holds both. */
export function listOrder(a: Route, b: Route): number {
  const others = lineageOf(b);
  for (const [depth, level] of lineageOf(a).entries()) {
    const other = others[depth];
    if (level === other) continue;
    if (level.listed === undefined || level.listed.list !== other?.listed?.list) return 0;
    return level.listed.index - other.listed.index;
  }
  return 0;
}

/** Lower is better: more literal text, then more constraints. A bare parameter comes last. */
function compareSegments(a: ParameterSegment, b: ParameterSegment): number {
  const constraints = (segment: ParameterSegment): number =>
    segment.parameters.filter(({ constraint }) => constraint !== undefined).length;
  return (
    b.literals.join('').length - a.literals.join('').length ||
    constraints(b) - constraints(a) ||
    Number(isWholeSegment(a)) - Number(isWholeSegment(b)) ||
    compareText(shapeOf(a), shapeOf(b))
  );
}

export function mayOverlap(a: readonly Segment[], b: readonly Segment[]): boolean {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const [left, right] = [a[index], b[index]];
    if (left?.kind === 'wildcard' || right?.kind === 'wildcard') return true;
    if (left === undefined || right === undefined) return false;
    if (left.kind === 'literal' && right.kind === 'literal' && left.text !== right.text) return false;
  }
  return true;
}

/** Whether the first segment in which two patterns differ is certain to be tried first for `a`. */
function isPlainlyAhead(a: readonly Segment[], b: readonly Segment[]): boolean {
  const index = a.findIndex((segment, at) => b[at] === undefined || shapeOf(segment) !== shapeOf(b[at]));
  return index === -1 || a[index]?.kind === 'literal' || b[index]?.kind === 'wildcard';
}

/** A parameter that routes call by different names has none in the trie, so that no one route decides. */
function withAgreedNames(segment: ParameterSegment, routes: readonly Route[], depth: number): ParameterSegment {
  const parameters = segment.parameters.map((parameter, index) => {
    const nameIn = ({ segments }: Route): string | undefined =>
      (segments[depth] as ParameterSegment).parameters[index]?.name;
    return routes.every((route) => nameIn(route) === parameter.name) ? parameter : { ...parameter, name: undefined };
  });
  return { ...segment, parameters };
}

/** The trie of the routes that can answer a method. `ANY` stands for every method that no route names. */
export function buildTrie(allRoutes: readonly Route[], method: string, deeperFirst = false): TrieNode {
  const routes = allRoutes.filter((route) => methodRank(route, method) !== undefined);
  const inListedScopes = routes.filter((route) => lineageOf(route.scope).some(({ listed }) => listed !== undefined));
  const earlierTries = new Map<string, TrieNode>();

  const earlierThan = (route: Route): TrieNode | undefined => {
    if (!lineageOf(route.scope).some(({ listed }) => listed !== undefined && listed.index > 0)) return undefined;
    const places = inListedScopes.flatMap((other, place) => {
      const mustLead = mayOverlap(other.segments, route.segments) && listOrder(other, route) < 0;
      return mustLead && !isPlainlyAhead(other.segments, route.segments) ? [place] : [];
    });
    if (places.length === 0) return undefined;
    const leaders = places.map((place) => inListedScopes[place] as Route);
    const trie = earlierTries.get(places.join()) ?? buildTrie(leaders, method, deeperFirst);
    earlierTries.set(places.join(), trie);
    return trie;
  };

  const order = (sameShape: readonly Route[]): Candidate[] => {
    const ranked = sameShape
      .map((route) => ({ route, conditions: conditionsOf(route), depth: deeperFirst ? lineageOf(route).length : 0 }))
      .sort(
        (a, b) =>
          (methodRank(a.route, method) ?? 0) - (methodRank(b.route, method) ?? 0) ||
          b.depth - a.depth ||
          b.conditions.length - a.conditions.length ||
          compareText(a.conditions.join(), b.conditions.join()),
      )
      .map(({ route }) => route);
    const placed = new Set<Route>();
    const place = (route: Route): void => {
      if (placed.has(route)) return;
      for (const other of ranked) if (listOrder(other, route) < 0) place(other);
      placed.add(route);
    };
    ranked.forEach(place);
    return [...placed].map((route) => ({ route, earlier: earlierThan(route) }));
  };

  const build = (here: readonly Route[], depth: number): TrieNode => {
    const groups = groupBy(here, ({ segments }) => (segments[depth] === undefined ? null : shapeOf(segments[depth])));
    const literals: TrieNode['literals'][number][] = [];
    const parameters: TrieNode['parameters'][number][] = [];
    for (const group of groups.values()) {
      const segment = group[0]?.segments[depth];
      if (segment?.kind === 'literal') literals.push({ text: segment.text, node: build(group, depth + 1) });
      if (segment?.kind === 'parameters') {
        parameters.push({ segment: withAgreedNames(segment, group, depth), node: build(group, depth + 1) });
      }
    }
    return {
      exact: order(groups.get(null) ?? []),
      literals: literals.sort((a, b) => compareText(a.text, b.text)),
      parameters: parameters.sort((a, b) => compareSegments(a.segment, b.segment)),
      rest: order(groups.get('*') ?? []),
    };
  };

  return build(routes, 0);
}
