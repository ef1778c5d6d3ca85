import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { Diagnostics } from '../../dist/cli/diagnostics/diagnostics.js';
import { formatDiagnostics } from '../../dist/cli/diagnostics/format.js';
import { explain } from '../../dist/cli/explain/explain.js';
import { generate } from '../../dist/cli/generate.js';
import { ask } from '../support/http.js';
import { makeProject, serveProject } from '../support/project.js';
import { seeded } from '../support/random.js';

const TABLE = `
emit: { openapi: false, client: false, urls: false }
use: [./steps#top]
routes:
  GET /: ./steps#h1
  GET, PUT /a/b: ./steps#h2
  GET /a/:x: ./steps#pass
  ANY /a/{x:\\d+}: ./steps#h3
  GET /a/*rest: ./steps#h4
  POST /a/{x}.{y}/: ./steps#h5
  HEAD /é/:/b: ./steps#h6
  GET /b/:x: { when: { query: q }, handler: ./steps#h7 }
  DELETE /b/:x: { when: { host: h.test }, handler: ./steps#h8 }
  /c:
    - use: [./steps#leave]
      routes: { GET /*rest: ./steps#h1, GET /:x: ./steps#h2 }
    - use: [./steps#scoped]
      notFound: ./steps#h9
      routes: { GET /b: ./steps#h3, PUT /a%2Fb: ./steps#h4 }
`;
const STEPS = `import { next, nextRoute, type Request, type Response } from 'feather-http';
export const seen: unknown[] = [];
const note = (name: string) => { seen.push(name); return next(); };
export const top = { early: () => note('top early'), handle: () => note('top') };
export const scoped = { early: () => note('scoped early'), handle: () => note('scoped') };
export const pass = () => { note('pass'); return nextRoute(); };
export const leave = () => { note('leave'); return nextRoute(); };
const answer = (name: string) => (req: Request, res: Response) => {
  const params = ['x', 'y', 'rest'].filter(() => req.route).map((key) => [key, req.param(key)]);
  seen.push(name, Object.fromEntries(params.filter(([, value]) => value !== undefined)));
  return res.end();
};
${[1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => `export const h${number} = answer('h${number}');`).join('\n')}`;

/** Reads an explanation as a person would, knowing which conditions hold. */
function predict({ routes, otherwise, notFound }, holding) {
  const holds = ({ when }) => when.every((condition) => holding.includes(condition));
  const seen = [];
  const note = ({ reference, role }) => {
    const name = reference.split('#')[1] + (role === 'early' ? ' early' : '');
    if (!seen.includes(name)) seen.push(name);
    return name;
  };
  let hasPassed = false;
  for (let index = 0; index !== null && index < routes.length; ) {
    const route = routes[index];
    const leaver = holds(route) && route.chain.find((call) => ['pass', 'leave'].includes(note(call)));
    if (holds(route) && !leaver) return { status: 200, seen: [...seen, route.params] };
    hasPassed ||= Boolean(leaver);
    index = leaver ? route.nextRoute.find(({ from }) => from === leaver.level).to : index + 1;
  }
  const answer = otherwise.find((answer) => holds(answer) && (!hasPassed || answer.afterNextRoute));
  const { status, allow, location, chain } = answer ?? { status: 404, chain: [] };
  if (!hasPassed) chain.forEach(note);
  if (status !== 404 || notFound.length === 0) return { status, allow: allow?.join(', '), location, seen };
  notFound[0].chain.forEach(note);
  return { status, seen: [...seen, {}] };
}

for (const slashes of ['ignore', 'strict', 'redirect']) {
  t.test(`an explanation agrees with the running server, with slashes: ${slashes}`, async (t) => {
    const steps = `${STEPS}\nObject.assign(globalThis, { seen });`;
    const directory = makeProject(t, { 'routes.yaml': `slashes: ${slashes}${TABLE}`, 'steps.ts': steps });
    const diagnostics = new Diagnostics();
    const model = generate(join(directory, 'routes.yaml'), 'write', diagnostics)?.model;
    if (model === undefined) throw new Error(formatDiagnostics(diagnostics.all));
    const { port } = await serveProject(t, directory);
    const seen = Reflect.get(globalThis, 'seen');

    const random = seeded(7);
    const statuses = new Set();
    for (let count = 0; count < 400; count++) {
      const method = random.pick(['GET', 'GET', 'GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS']);
      const first = random.pick(['a', 'a', '%61', 'b', 'c', 'c', '%C3%A9', '']);
      const values = ['b', 'b', 'b', '7', 'n.x.y', 'a%2Fb', '%2541', '', '', '..%2Fk', '%E0'];
      const rest = random.times(random.pick([0, 1, 1, 1, 2, 2]), () => random.pick(values));
      const [hasQuery, host] = [random.chance(0.5), random.pick(['h.test', 'other.test'])];
      const target = `/${[first, ...rest].join('/')}${hasQuery ? '?q' : ''}`;
      const holding = [`host is ${host}`, ...(hasQuery ? ['query q is present'] : [])];

      const { status, headers } = await ask(port, method, target, { headers: { host } });
      const [actual, predicted] = [
        { status, allow: headers.allow, location: headers.location, seen: seen.splice(0) },
        predict(explain(model, method, target), holding),
      ].map((outcome) => JSON.parse(JSON.stringify(outcome)));
      if (!isDeepStrictEqual(actual, predicted)) t.strictSame(predicted, actual, `${method} ${target} at ${host}`);
      statuses.add(status);
    }
    const redirects = slashes === 'redirect' ? [301, 308] : [];
    t.strictSame([...statuses].sort(), [200, 204, ...redirects, 400, 404, 405], 'every kind of answer was met');
  });
}
