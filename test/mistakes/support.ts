import { basename } from 'node:path';
import { faultsOf, linkPackage, makeProject } from '../support/project.js';

const IMPORTS = `import { AsyncLocalStorage } from 'node:async_hooks';
import { type AppContext, end, HttpError, type Inputs, type Middleware, type MiddlewareObject, next, nextRoute,
  type Outcome, type Request, type Response, State } from 'feather-http';
import { withJwtAuth } from 'feather-http/jwt';
import { verify } from 'jsonwebtoken';
import { db, tracer, wrap } from 'vendor';
import { compose, deny, isAdmin, mustBeAdmin, type Signed, secret, type User } from './shared.js';
declare const ok: boolean;
`;

const FILES = {
  'shared.ts': `import { HttpError, next, type Outcome, type Request, type Response } from 'feather-http';
    export type Signed = { claims: { sub: string } };
    export interface User { id: number; name: string }
    export const secret = (req: Request<Signed>, res: Response): Outcome => res.finishText(req.claims.sub);
    export const compose = (all: Function[]) => async (req: Request, res: Response): Promise<Outcome> => {
      for (const one of all) {
        const outcome = await one(req, res);
        if (outcome !== next()) return outcome;
      }
      return next();
    };
    export function deny(res: Response, status = 401): void { res.setStatus(status).sendText('no'); }
    export async function isAdmin(req: Request): Promise<boolean> { return req.headers.has('x-admin'); }
    export async function mustBeAdmin(req: Request): Promise<void> {
      if (!(await isAdmin(req))) throw new HttpError(403);
    }`,
  'data.json': '{ "body": "text" }',
  'barrel.ts': `export { secret as renamed } from './shared.js';`,
  'node_modules/vendor/package.json': '{ "name": "vendor", "types": "index.d.ts" }',
  'node_modules/vendor/index.d.ts': `
    export const db: {
      transaction<T>(run: (tx: { query(sql: string): Promise<number> }) => T): Promise<Awaited<T>>;
      exists(key: string): Promise<boolean>;
      verifyToken(token: string): Promise<void>;
      remove(): Promise<void>;
    };
    export const tracer: { span<T>(name: string, run: (span: { end(): void }) => T): T };
    export function wrap<T>(all: unknown[]): T;`,
};

/** Stands before each place that must draw a warning. */
const MARK = '/*!*/';

/**
 * Generates one project of all the cases, each a module whose default export is listed in the role that its group is
 * named for. The warnings must have the code, and stand just where the marks do.
 */
export function checkCases(t, code, groups) {
  const cases = Object.entries(groups).flatMap(([role, named]) =>
    Object.entries(named).map(([name, source]) => ({ role, name, text: IMPORTS + source })),
  );
  const listings = {
    handler: (module) => module,
    use: (module) => `{ use: [${module}], handler: health }`,
    predicate: (module) => `{ when: ${module}, handler: health }`,
    onBlock: (module) => `{ use: [{ ipFilter: { block: [10.0.0.1], onBlock: ${module} } }], handler: health }`,
    key: (module) => `{ use: [{ rateLimit: { limit: 5, window: 1m, key: ${module} } }], handler: health }`,
    option: (module) => `{ use: [{ "${module}": { check: "${module}#check" } }], handler: health }`,
  };
  const routes = cases.map(({ role }, index) =>
    role === 'onError'
      ? `  /${index}: { onError: ./${index}, routes: { GET /: health } }\n`
      : `  POST /${index}/:id: ${listings[role](`./${index}`)}\n`,
  );
  const directory = makeProject(t, {
    ...FILES,
    ...Object.fromEntries(cases.map(({ text }, index) => [`${index}.ts`, text])),
    'routes.yaml': `jwt: { secret: ${'s'.repeat(32)} }\nroutes:\n${routes.join('')}`,
  });
  linkPackage(directory, '@types/jsonwebtoken');
  const found = new Map();
  for (const { code, at, message } of faultsOf(directory)) {
    const isInYaml = at.source.path.endsWith('.yaml');
    const [, index = at.source.path] =
      /^"?\.\/(\d+)/.exec(at.source.text.slice(at.start)) ?? /^(\d+)\.ts/.exec(basename(at.source.path)) ?? [];
    const isMarked = isInYaml || at.source.text.endsWith(MARK, at.start);
    const shown = isMarked ? code : `${code} at ${at.source.text.slice(at.start, at.end)}: ${message}`;
    found.set(index, [...(found.get(index) ?? []), shown]);
  }
  for (const [index, { name, text }] of cases.entries()) {
    t.strictSame(found.get(String(index)) ?? [], Array(text.split(MARK).length - 1).fill(code), name);
    found.delete(String(index));
  }
  t.strictSame([...found], [], 'nothing else is reported');
}

/** A module whose default export is an async function with this body. */
export function fn(body, above = '', parameters = 'req: Request, res: Response') {
  return `${above}\nexport default async function (${parameters}): Promise<Outcome> { ${body} }`;
}
