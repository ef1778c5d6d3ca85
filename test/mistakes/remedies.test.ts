import t from 'tap';
import { faultsOf, makeProject } from '../support/project.js';
import { textAt } from './responses-support.js';

const IMPORTS = "import type { Middleware, Outcome, Request, Response } from 'feather-http';\n";

t.test("another tool's tag is answered with Feather's", async (t) => {
  const cases = [
    ['@min 1', 'number', 'Write "@minimum 1".'],
    ['@min 1', 'string | null', 'Write "@minLength 1".'],
    ['@min 1', 'string[]', 'Write "@minItems 1".'],
    ['@max 2.5', 'number', 'Write "@maximum 2.5".'],
    ['@max 9', 'number | string', 'Write "@maximum 9" or "@maxLength 9".'],
    ['@length 4', 'string', 'Write "@minLength 4 @maxLength 4".'],
    ['@length 1, 4', 'number[]', 'Write "@minItems 1 @maxItems 4".'],
    ['@email', 'string', 'Write "@format email".'],
    ['@isEmail', 'string', 'Write "@format email".'],
    ['@uuid', 'string', 'Write "@format uuid".'],
    ['@url', 'string', 'Write "@format uri".'],
    ['@int', 'number', 'Write "@integer".'],
    ['@regex /^a+$/', 'string', 'Write "@pattern ^a+$".'],
    ['@nullable', 'string', 'Add "| null" to the type.'],
    ['@min 1', 'boolean', 'The tags are'],
    ['@multipleOf 2', 'number', 'The tags are'],
  ];
  const fields = cases.map(([tag, type], index) => `/** ${tag} */\nf${index}: ${type};\n`).join('');
  const faults = faultsOf(
    makeProject(t, {
      'routes.yaml': 'routes:\n  POST /: ./h\n',
      'h.ts': `${IMPORTS}export default (req: Request<{ body: {\n${fields}} }>, res: Response) => res.end();`,
    }),
  );
  t.strictSame(
    faults.sort((a, b) => a.at.start - b.at.start).map(({ code, remedy }) => `${code} ${remedy.split(':')[0]}`),
    cases.map(([, , remedy]) => `FE302 ${remedy}`),
  );
});

t.test('a hidden declaration is traced to what hides it', async (t) => {
  const blamed = { direct: 'erase', within: 'erase', declared: 'loosen', annotated: 'annotated' };
  const routes = Object.keys(blamed).map((name) => `  POST /${name}: ./h#${name}\n`);
  const faults = faultsOf(
    makeProject(t, {
      'routes.yaml': `routes:\n${routes.join('')}`,
      'h.ts': `${IMPORTS}
        const inner = (req: Request<{ body: { name: string } }>, res: Response): Outcome => res.end();
        const erase = (fn: (req: Request<any>, res: Response) => Outcome) => (req: Request, res: Response) => fn(req, res);
        function loosen(fn: Function): Middleware { return fn as Middleware; }
        const keep = <Handler>(fn: Handler): Handler => fn;
        export const direct = erase(inner), within = keep(erase(inner));
        export const declared = loosen(inner);
        export const annotated: Middleware = inner;`,
    }),
  );
  t.strictSame(
    faults.map(({ code, at, related }) => `${code} ${textAt(at)} ${textAt(related.at)}`).sort(),
    Object.entries(blamed)
      .map(([name, wrapper]) => `FE305 ./h#${name} ${wrapper}`)
      .sort(),
  );
});
