// TABLES=<count> tries more tables than usual.
import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { generateIn, importFrom, makeProject } from '../support/project.js';
import { seeded } from '../support/random.js';
import { naiveAnswer, PARAMETERS, WILDCARD } from './naive-matcher.js';

const LITERALS = ['a', 'b', 'ab', '1', 'v1', 'a.json', 'a-b', 'é', '5%', 'a/b'];
const VALUES = [...LITERALS, 'z', '22', 'vv', 'v1.json', 'a-b-c', '-', '.json', '%41', ''];
const METHOD_SETS = [['GET'], ['GET'], ['POST'], ['HEAD'], ['ANY'], ['GET', 'POST'], ['DELETE', 'PUT']];
const CONDITIONS = [[], [], [], ['x'], ['y'], ['x', 'y']];

const HANDLERS = `
import { type Middleware, nextRoute } from 'feather-http';

export const seen: { passed: number[]; route?: number; params?: unknown[] } = { passed: [] };

export function answer({ id, passes, names }: { id: number; passes: boolean; names: string[] }): Middleware {
  return (req, res) => {
    if (passes) {
      seen.passed.push(id);
      return nextRoute();
    }
    Object.assign(seen, { route: id, params: names.map((name) => req.param(name)) });
    return res.end();
  };
}`;

/** Parameters are named for their place, as `p2`. */
function spell(pattern, offset = 0) {
  const parts = pattern.map((part, index) =>
    typeof part === 'string' ? encodeURIComponent(part) : part.written.replaceAll('$', `p${offset + index}`),
  );
  return `/${parts.join('/')}`;
}

/** Gives the `routes` of a routes.yaml, and the same routes as a flat list. */
function randomTable(random) {
  const routes = [];
  let lists = 0;
  const segment = () =>
    random.chance(0.55) ? random.pick(LITERALS.slice(0, random.pick([2, 10]))) : random.pick(PARAMETERS);

  const addRoute = (pattern, methods, when, listed) => {
    // Routes that nothing tells apart are an error, unless one list holds both.
    const twins = routes.filter(
      (other) =>
        spell(other.pattern) === spell(pattern) &&
        other.when.join() === when.all.join() &&
        other.methods.some((method) => methods.includes(method)),
    );
    const isOrdered = (other) => Object.keys(listed).some((list) => other.listed[list] < listed[list]);
    if (!twins.every(isOrdered)) return [];
    const [id, passes] = [routes.length, random.chance(0.4)];
    routes.push({ id, pattern, methods, when: when.all, listed, passes });
    const names = spell(pattern).match(/p\d+b?/g) ?? [];
    const handler = { './handlers#answer': { id, passes, names } };
    return [{ handler, ...(when.own.length > 0 && { when: { query: when.own } }) }];
  };

  const fill = (prefix, inherited, listed, count, depth) => {
    const table = {};
    for (let made = 0; made < count; made++) {
      const isScope = depth < 2 && random.chance(0.2);
      const own = random.times(isScope ? random.below(2) : random.below(depth === 0 ? 4 : 3), segment);
      if (!isScope && (random.chance(0.2) || prefix.length + own.length === 0)) own.push(WILDCARD);
      const methods = random.pick(METHOD_SETS);
      const key = `${isScope ? '' : `${methods.join(', ')} `}${spell(own, prefix.length)}`;
      if (key in table) continue;
      const list = lists++;
      const entries = random.times(random.pick(isScope ? [1, 2, 3] : [1, 1, 1, 2]), (index) => {
        const conditions = random.pick(CONDITIONS);
        const when = { own: conditions, all: [...new Set([...inherited, ...conditions])].sort() };
        const place = { ...listed, [list]: index };
        if (!isScope) return addRoute([...prefix, ...own], methods, when, place);
        const inner = fill([...prefix, ...own], when.all, place, 3, depth + 1);
        return [{ routes: inner, ...(conditions.length > 0 && { when: { query: conditions } }) }];
      });
      if (entries.flat().length > 0) table[key] = entries.flat();
    }
    return table;
  };

  const table = fill([], [], {}, 30, 0);
  const crowded = segment();
  for (let count = random.pick([0, 12, 150]); count > 0; count--) {
    const pattern = [crowded, random.times(2 + random.below(2), () => random.pick([...'abcv1'])).join('')];
    const key = `GET ${spell(pattern)}`;
    const entries = key in table ? [] : addRoute(pattern, ['GET'], { own: [], all: [] }, {});
    if (entries.length > 0) table[key] = entries;
  }
  return { table, routes };
}

/** A path that is near to some route's, so that most requests match something. */
function randomPath(random, routes) {
  const segments = random.pick(routes).pattern.flatMap((part) => {
    if (part === WILDCARD) return random.times(random.below(3), () => random.pick(VALUES));
    if (random.chance(0.1)) return random.times(random.below(3), () => random.pick(VALUES));
    return typeof part === 'string' ? part : random.pick(VALUES.filter((value) => part.expression.test(value)));
  });
  while (segments.at(-1) === '') segments.pop();
  return segments;
}

for (let seed = 1; seed <= Number(process.env.TABLES ?? 8); seed++) {
  t.test(`the dispatcher agrees with the naive matcher on table ${seed}`, async (t) => {
    const random = seeded(seed);
    const { table, routes } = randomTable(random);
    const yaml = JSON.stringify({ emit: { openapi: false, client: false, urls: false }, routes: table }, null, 1);
    const directory = generateIn(makeProject(t, { 'routes.yaml': yaml, 'handlers.ts': HANDLERS }));
    const { createApp, seen } = await importFrom(directory, 'generated/app.ts', 'handlers.ts');
    const app = await createApp();
    t.teardown(() => app.close());

    let answered = 0;
    for (let count = 0; count < 1500; count++) {
      const method = random.pick(['GET', 'GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'OPTIONS']);
      const segments = randomPath(random, routes);
      const flags = random.pick(CONDITIONS.slice(2));
      const slash = segments.length > 0 && random.chance(0.1) ? '/' : '';
      const target = `/${segments.map(encodeURIComponent).join('/')}${slash}?${flags.join('&')}`;
      Object.assign(seen, { passed: [], route: undefined, params: undefined });
      const { status, headers } = await app.fetch(new Request(`http://localhost${target}`, { method }));
      const actual = JSON.parse(JSON.stringify({ status, ...seen, allow: headers.get('allow') ?? undefined }));
      const expected = naiveAnswer(routes, method, segments, flags);
      if (!isDeepStrictEqual(actual, expected)) {
        const involved = routes.filter(({ id }) =>
          [actual, expected].some((it) => [it.route, ...it.passed].includes(id)),
        );
        for (const route of involved) t.comment(JSON.stringify({ ...route, pattern: spell(route.pattern) }));
        t.strictSame(actual, expected, `${method} ${target}`);
        return;
      }
      if (status === 200) answered++;
    }
    t.ok(answered > 200, `a fair share of the requests reached a handler (${answered})`);
  });
}
