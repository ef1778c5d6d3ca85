import t from 'tap';
import { checkCases, fn } from './support.js';

const SIGNED = 'req: Request<Signed>, res: Response';
const SHOW = 'const show = (res: Response<User>) => res.finishJson({ id: 1, name: "" });';

t.test('a declaration that would not be checked draws a warning', async (t) => {
  checkCases(t, 'FE306', {
    handler: {
      'a composed list': 'export default compose([/*!*/secret]);',
      'nested lists': 'export default compose([compose([/*!*/secret])]);',
      'a function written in the list': 'export default compose([(/*!*/req: Request<Signed>) => next()]);',
      "a package's composer": 'export default wrap<Middleware>([/*!*/secret]);',
      'a cast to any': fn('return /*!*/secret(req as any, res);'),
      'a cast that declares, reported once': fn('return secret(/*!*/req as Request<Signed>, res);'),
      'an annotated variable': fn('const /*!*/r: Request<Signed> = req as any; return secret(r, res);'),
      'a re-export': fn('return /*!*/renamed(req as never, res);', 'import { renamed } from "./barrel.js";'),
      'a namespace': fn('return (/*!*/all.renamed as any)(req, res);', 'import * as all from "./barrel.js";'),
      'a table': fn('return table[req.path](req, res);', 'const table: Record<string, any> = { a: /*!*/secret };'),
      'a table that is filled later': fn(
        'return table[req.path](req, res);',
        'const table: any = {}; table.a = /*!*/secret;',
      ),
      'a Map': fn('return map.get(req.path)(req, res);', 'const map = new Map<string, any>([["a", /*!*/secret]]);'),
      'an array method': fn('return all.map((one) => one(req, res))[0];', 'const all: any[] = [/*!*/secret];'),
      'a reduced list': `const all: any[] = [/*!*/secret];
        const run = all.reduceRight((rest, one) => (req, res) => one(req, res) ?? rest(req, res), () => next());
        ${fn('return run(req, res);')}`,
      call: fn('return /*!*/secret.call(null, req as any, res);'),
      apply: fn('return /*!*/secret.apply(null, [req, res] as any);'),
      bind: fn('return bound(req, res);', 'const bound: any = /*!*/secret.bind(null);'),
      'rest arguments': fn(
        'return timed(/*!*/secret)(req, res);',
        'const timed = (f: any) => (...args: any[]) => f(...args);',
      ),
      'a class that delegates': `export default class { #inner: any = /*!*/secret;
        handle(req: Request, res: Response): Outcome { return this.#inner(req, res); } }`,
      'a base class': `abstract class Base { abstract run(req: any): Outcome;
          handle(req: Request): Outcome { return /*!*/this.run(req); } }
        export default class extends Base { run(_req: Request<Signed>) { return next(); } }`,
      'a registry': `class Router { all: any[] = []; add(one: any) { this.all.push(one); }
          handle(req: Request, res: Response): Outcome { return this.all[0](req, res); } }
        const router = new Router(); router.add(/*!*/secret); export default router;`,
      'a service that only its type leads to': `class Service { run(_req: Request<Signed>) { return next(); } }
        declare function service(): Service; ${fn('return /*!*/service().run(req as any);')}`,
      'an object that carries the request': fn(
        'return run({ req, res });',
        'const run = ({ req, res }: any) => /*!*/secret(req, res);',
      ),
      'an interface that extends Request': fn(
        'return /*!*/inner(req as any);',
        'interface Authed extends Request { claims: { sub: string } }\nconst inner = (_req: Authed) => next();',
      ),
      'more than the caller declares': fn(
        'return /*!*/inner(req as any);',
        'const inner = (_req: Request<{ claims: { role: "admin" } }>) => next();',
        SIGNED,
      ),
      'claims that the caller leaves optional': fn(
        'return /*!*/secret(req as any, res);',
        '',
        'req: Request<Partial<Signed>>, res: Response',
      ),
      'a body that is cast': fn('return res.finishJson([/*!*/req.body as User, req.body]);'),
      'params behind any': fn('return res.finishText(/*!*/(req as any).params.id);'),
      'a request of type any': fn(
        'const { /*!*/query } = req; return res.finishJson(query);',
        '',
        'req: any, res: any',
      ),
      'a read in a helper': fn('return res.finishJson(who(req));', 'const who = (req: Request) => /*!*/req.claims;'),
      'a response type in a helper': fn('return /*!*/show(res as any);', SHOW),
      'a response that is cast': fn('return (/*!*/res as Response<User>).finishJson({ id: 1, name: "" });'),
      'a wider response type in the caller': fn(
        'return /*!*/show(res as any);',
        SHOW,
        'req: Request, res: Response<User & { hash?: string }>',
      ),
    },
    predicate: { 'a predicate': 'export default (req: Request): boolean => (/*!*/req.query as any).beta === "1";' },
    onBlock: {
      'an option that filters': `${SHOW} export default (_req: Request, res: Response) => /*!*/show(res as any);`,
    },
    key: { 'an option that reads': 'export default (req: any): string => /*!*/req.body.email;' },
    option: {
      'an option of a factory': `/*!*/export const check = (req: Request<Signed>) => req.claims.sub === 'ada';
        export default (options: { check: (req: any) => boolean }) => (req: Request) => options.check(req) ? next() : end();`,
    },
  });
});

t.test('one that is checked does not', async (t) => {
  checkCases(t, 'FE306', {
    handler: {
      'the same declaration': fn('return secret(req, res);', '', SIGNED),
      'less than the caller declares': fn(
        'return secret(req as any, res);',
        '',
        'req: Request<{ claims: { sub: string; role: string } }>, res: Response',
      ),
      'a plain helper that reads what its caller declares': fn(
        'return res.finishJson(who(req));',
        'const who = (req: Request) => req.claims;',
        SIGNED,
      ),
      'a composer under a type that declares': `export default ((${SIGNED}) => compose([secret])(req, res));`,
      'a generic wrapper': `const timed = <D extends Inputs, T>(f: (req: Request<D>, res: Response<T>) => Outcome) =>
        (req: Request<D>, res: Response<T>) => f(req, res); export default timed(secret);`,
      'a wrapper of rest arguments that keeps the type': `const timed = <F extends Function>(f: F) =>
        ((...args: any[]) => f(...args)) as unknown as F; export default timed(secret);`,
      withJwtAuth:
        'export default withJwtAuth((req: Request<{ body: User }>, res: Response<User>) => res.finishJson(req.body));',
      'inputs that are assigned': fn(
        '(req as any).claims = { sub: "ada" }; return secret(req as Request<Signed>, res);',
      ),
      'inputs that are merged in': fn('return secret(Object.assign(req, { claims: { sub: "ada" } }), res);'),
      'optional claims that were tested': fn(
        'if (!req.claims) return end(); return secret(req as Request<Signed>, res);',
        '',
        'req: Request<Partial<Signed>>, res: Response',
      ),
      'another entry of a table': fn(
        'return table.open(req, res);',
        'const table: any = { secret, open: () => next() };',
      ),
      'another registry': `class Router { all: any[] = []; add(one: any) { this.all.push(one); }
          handle(req: Request, res: Response): Outcome { return this.all[0](req, res); } }
        const other = new Router(); other.add(secret); const router = new Router(); router.add(next); export default router;`,
      'another use of a composer': 'export const other = compose([secret]); export default compose([() => next()]);',
      'the body of something else': fn(
        'const reply = await fetch("/"); return res.finishJson([reply.body, res.body]);',
      ),
      'a JSON module': fn('return res.finishText(data.body);', 'import data from "./data.json";'),
      'a long chain of calls': fn(
        'return f0(req);',
        Array.from(
          { length: 1000 },
          (_, n) => `const f${n} = (req: Request): Outcome => ${n < 999 ? `f${n + 1}(req)` : 'next()'};`,
        ).join(''),
      ),
      'the same response type': fn('return show(res);', SHOW, 'req: Request, res: Response<User>'),
      'a member of the response type': fn('return show(res as any);', SHOW, 'req: Request, res: Response<User | null>'),
      recursion: fn(
        'return again(req, 3);',
        'const again = (req: Request, n: number): Outcome => n ? again(req, n - 1) : next();',
      ),
      'an accepted warning': fn('\n// feather-accept FE306: the gateway checks it\nreturn secret(req as any, res);'),
    },
    onError: {
      'an onError that logs the body':
        'export default (_error: unknown, req: Request) => { console.log(req.body); return next(); };',
    },
    key: { 'an option that reads a header': 'export default (req: Request) => req.headers.get("x-key");' },
    option: {
      'an option of a factory that declares': `export const check = (req: Request<Signed>) => req.claims.sub === 'ada';
        export default (options: { check: (req: Request<Signed>) => boolean }) => (req: Request<Signed>) => options.check(req) ? next() : end();`,
    },
  });
});
