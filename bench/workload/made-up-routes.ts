import { type Random, seeded } from '../support/random.js';
import type { Route } from './routes.js';

const NOUNS = `account alert article asset booking branch build campaign channel comment contract coupon customer
  dashboard deployment device document domain event export folder group incident invitation invoice job key label
  member message milestone note order payment permission plan product project refund release report review role
  secret session shipment subscription tag task team ticket token transfer user webhook`.split(/\s+/);
const AREAS = `admin archived audit billing catalog draft external fleet internal legal partner payroll public
  regional retail shared support travel vendor warehouse`.split(/\s+/);
const ACTIONS = ['archive', 'cancel', 'publish', 'restore', 'retry', 'verify'];
const VIEWS = ['history', 'stats', 'status', 'summary', 'settings'];

function* resource(prefix: string, name: string, depth: number, random: Random): Generator<Route> {
  const all = `${prefix}/${name}s`;
  const one = `${all}/:${name.replace('-', '_')}${random.pick(['', '_id', '_id'])}`;
  const sometimes = (chance: number, method: string, pattern: string): Route[] =>
    random.between(1, 100) <= chance ? [{ method, pattern }] : [];
  yield { method: 'GET', pattern: all };
  yield { method: 'GET', pattern: one };
  yield* sometimes(60, 'POST', all);
  yield* sometimes(40, random.pick(['PUT', 'PATCH']), one);
  yield* sometimes(50, 'DELETE', one);
  yield* sometimes(20, 'POST', `${one}/${random.pick(ACTIONS)}`);
  yield* sometimes(30, 'GET', `${one}/${random.pick(VIEWS)}`);
  const children = depth === 0 ? random.between(0, 4) : Number(depth === 1 && random.between(1, 4) === 1);
  const unused = NOUNS.filter((noun) => !one.includes(noun));
  for (const child of random.shuffled(unused).slice(0, children)) yield* resource(one, child, depth + 1, random);
}

/** A REST API of resources nested up to three deep. A larger one has more resources at the top, so it is wider. */
export function madeUpRoutes(count: number): Route[] {
  const random = seeded(1);
  const compounds = AREAS.flatMap((area) => NOUNS.map((noun) => `${area}-${noun}`));
  const routes: Route[] = [];
  for (const name of [...random.shuffled(NOUNS), ...random.shuffled(compounds)]) {
    routes.push(...resource('', name, 0, random));
    if (routes.length >= count) return routes.slice(0, count);
  }
  throw new RangeError(`There are names for only ${routes.length} routes`);
}
