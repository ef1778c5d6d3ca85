import { ts } from 'ts-morph';
import { unwrapped } from './syntax.js';

/** One way of getting to a place in a function. */
export interface Path {
  /** The 4xx or 5xx status that it has set, if any. */
  readonly error: ts.Node | undefined;
  /** How the conditions on the way came out, by their text. */
  readonly outcomes: ReadonlyMap<string, boolean>;
}

/** All the ways. With none, the place cannot be reached. */
export type Paths = readonly Path[];

export const START: Paths = [{ error: undefined, outcomes: new Map() }];

/** The paths on which a condition comes out one way. So `ok ? 200 : 409` goes with a later `ok ? row : error`. */
export function assuming(paths: Paths, condition: ts.Node, outcome: boolean): Paths {
  const node = unwrapped(condition);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    return assuming(paths, node.operand, !outcome);
  }
  const text = node.getText();
  return paths
    .filter(({ outcomes }) => outcomes.get(text) !== !outcome)
    .map(({ error, outcomes }) => ({ error, outcomes: new Map(outcomes).set(text, outcome) }));
}

/** Joins the paths that have one status, keeping what they agree on, so that their number stays small. */
export function joined(...groups: Paths[]): Paths {
  const byError = new Map<ts.Node | undefined, Path>();
  for (const path of groups.flat()) {
    const other = byError.get(path.error) ?? path;
    const agreed = [...path.outcomes].filter(([text, outcome]) => other.outcomes.get(text) === outcome);
    byError.set(path.error, { error: path.error, outcomes: new Map(agreed) });
  }
  return [...byError.values()];
}

export function withStatus(paths: Paths, error: ts.Node | undefined): Paths {
  return joined(paths.map(({ outcomes }) => ({ error, outcomes })));
}

/** Another function's conditions are about other variables. */
export function withoutOutcomes(paths: Paths): Paths {
  return paths.map(({ error }) => ({ error, outcomes: new Map() }));
}

export function withoutErrors(paths: Paths): Paths {
  return paths.filter(({ error }) => error === undefined);
}
