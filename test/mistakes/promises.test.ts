import t from 'tap';
import { faultsOf, makeProject, readOutput, serveProject } from '../support/project.js';

const SOURCE = `
  import { setTimeout } from 'node:timers/promises';
  import { end, type Middleware, type MiddlewareObject, next, type Outcome, type Request } from 'feather-http';
  const verdict = (req: Request): Outcome => (req.headers.has('x-key') ? next() : end());
  const later = async (req: Request) => verdict(req);
  const wrap = (inner: Function): Middleware => (...args) => inner(...args);
  export function factory(): Middleware { return async (req) => verdict(req); }
  export const annotated: Middleware = later;
  export const cast = later as unknown as Middleware;
  export const wrapped = wrap(later);
  export const chained: Middleware = (req) => setTimeout(1, verdict(req)) as never;
  export const early: MiddlewareObject = { handle: next, early: later as never };
  export const plain = wrap(verdict);
  export const honest: Middleware<Promise<Outcome>> = later;
  export const handler = (_req: Request, res: any) => res.finishText('through');
  export const predicate = (async () => false) as unknown as () => boolean;`;

t.test('a function that is async behind its type is awaited, with a warning', async (t) => {
  const hidden = ['factory', 'annotated', 'cast', 'wrapped', 'chained', 'early'];
  const names = [...hidden, 'plain', 'honest'];
  const routes = names.map((name) => `  GET /${name}: { use: ./h#${name}, handler: ./h#handler }\n`).join('');
  const directory = makeProject(t, {
    'routes.yaml': `routes:\n${routes}  GET /when: { when: ./h#predicate, handler: ./h#handler }\n`,
    'h.ts': SOURCE,
  });
  t.strictSame(
    faultsOf(directory)
      .map(({ code, severity, message }) => `${severity} ${code} ${message.split(' ')[0]}`)
      .sort(),
    [...hidden, 'predicate'].map((name) => `warning FE211 ./h#${name}`).sort(),
  );
  t.notMatch(readOutput(directory, 'chains.ts'), /await [\w.]*plain/i);
  const { app } = await serveProject(t, directory);
  for (const name of names) {
    const answers = [await app.fetch(`/${name}`, { headers: { 'x-key': '1' } }), await app.fetch(`/${name}`)];
    t.strictSame(await Promise.all(answers.map((answer) => answer.text())), ['through', ''], name);
  }
});
