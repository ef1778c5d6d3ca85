import t from 'tap';
import { faultsOf, generateIn, makeProject, serveProject } from '../support/project.js';

t.test('each use of an overloaded factory is compiled for its own overload', async (t) => {
  const directory = makeProject(t, {
    'routes.yaml': 'routes:\n  GET /a: ./make#make\n  GET /b:\n    ./make#make: { text: slow }\n',
    'make.ts': `
      import type { Middleware, Outcome } from 'feather-http';
      export function make(): Middleware;
      export function make(options: { text: string }): { handle: Middleware<Promise<Outcome>> };
      export function make(options?: { text: string }): unknown {
        const plain: Middleware = (_req, res) => res.finishText('plain');
        const handle: Middleware<Promise<Outcome>> = async (_req, res) => res.finishText(options?.text ?? '');
        return options ? { handle } : plain;
      }`,
  });
  const { url } = await serveProject(t, generateIn(directory));
  t.equal(await (await fetch(`${url}/a`)).text(), 'plain');
  t.equal(await (await fetch(`${url}/b`)).text(), 'slow');
});

t.test('options inferred as {} take anything, and slips that would match or serve nothing are faults', async (t) => {
  const directory = makeProject(t, {
    'routes.yaml': `
use: [serveStatic: { root: . }]
routes:
  GET /a: { ./make#make: { any: 1 } }
  GET /b: { when: { query: v=2 }, handler: ./make#make }
  GET /c: { serveStatic: { root: . } }
`,
    'make.js': 'export const make = (options = {}) => (req, res) => void res.sendJson(options);',
  });
  t.strictSame(
    faultsOf(directory).map(({ message }) => message),
    [
      '"v=2" is not a query name',
      'serveStatic needs a route with a wildcard',
      'serveStatic needs a route with a wildcard',
    ],
  );
});
