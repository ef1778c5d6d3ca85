import { readFileSync } from 'node:fs';
import type { Random } from '../support/random.js';

export interface Route {
  readonly method: string;
  /** Literal segments and `:name` parameters: what every peer reads in the same way. */
  readonly pattern: string;
}

/** A path that a route matches, with the parameters that should be read from it. */
export interface Visit {
  readonly path: string;
  readonly params: Readonly<Record<string, string>>;
}

const LINE = /^(GET|POST|PUT|PATCH|DELETE)\s+(\/|(?:\/(?:[\w.~-]+|:[A-Za-z_]\w*))+)$/;
const WORDS = ['ada', 'orbit', 'north-star', 'lighthouse', 'blue-harbour', 'kit', 'meadow', 'release-notes'];

/** Reads "METHOD /path" lines, skipping blank ones and those that start with #. */
export function readRoutes(file: string): Route[] {
  const routes = readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((raw, index) => {
      const line = raw.trim();
      if (line === '' || line.startsWith('#')) return [];
      const [, method, pattern] = LINE.exec(line) ?? [];
      if (method !== undefined && pattern !== undefined) return [{ method, pattern }];
      throw new Error(
        `${file}:${index + 1}: expected a method and a path of literals and :names, as in GET /users/:id`,
      );
    });
  if (!routes.some(isGetWithParameters)) throw new Error(`${file} has no GET route with a parameter`);
  return routes;
}

export function parameterNames({ pattern }: Route): string[] {
  return [...pattern.matchAll(/:(\w+)/g)].map(([, name]) => name as string);
}

export function isGetWithParameters(route: Route): boolean {
  return route.method === 'GET' && route.pattern.includes(':');
}

export function visit({ pattern }: Route, random: Random): Visit {
  const params: Record<string, string> = {};
  const path = pattern.replace(/:(\w+)/g, (_, name: string) => {
    // The digits keep a value from being some other route's literal.
    const value = `${/id$|number$/i.test(name) ? '' : random.pick(WORDS)}${random.between(100, 999_999)}`;
    params[name] = value;
    return value;
  });
  return { path, params };
}
