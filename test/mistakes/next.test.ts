import t from 'tap';
import { checkCases, fn } from './support.js';

const STORE = 'const store = new AsyncLocalStorage<string>();';
const LOCK = 'const state = new State({ count: 0 });';

t.test('next() used as if it ran the rest draws a warning', async (t) => {
  checkCases(t, 'FE308', {
    use: {
      'awaited, then more': fn('await /*!*/next(); res.headers.set("x-time", "1"); return next();'),
      'awaited and kept': fn('const outcome = await /*!*/next(); console.log(res.status); return outcome;'),
      kept: fn('const outcome = /*!*/next(); console.log(res.status); return outcome;'),
      dropped: fn('if (ok) /*!*/next(); return end();'),
      'under another name': fn(
        'await /*!*/go(); console.log(1); return go();',
        'import { next as go } from "feather-http";',
      ),
      'in a try with a catch': fn('try { return await /*!*/next(); } catch { return res.setStatus(500).end(); }'),
      'in a try with a finally': fn('try { return /*!*/next(); } finally { console.log("done"); }'),
      'in a transaction': fn('return /*!*/db.transaction(() => next());'),
      'in a transaction that is handed on': fn(
        'return /*!*/db.transaction(async (tx) => { await tx.query("SET x"); req.setState(Object, tx); return next(); });',
      ),
      'passed to AsyncLocalStorage': fn('return /*!*/store.run("id", next);', STORE),
      'in a span': fn('return /*!*/tracer.span("request", () => { console.log(1); return next(); });'),
      'in an async context, after other work': fn(
        'return /*!*/store.run("id", async () => { await db.remove(); return next(); });',
        STORE,
      ),
      'in a transaction of the project': fn(
        'return inTx(/*!*/(tx) => { req.setState(Object, tx); return next(); });',
        'async function inTx(run: (tx: object) => Outcome) { const outcome = await run({}); await db.remove(); return outcome; }',
      ),
      'in a lock': fn('return /*!*/state.withScope(() => next());', LOCK),
      'in a helper of the project': fn(
        'return timed(/*!*/() => next());',
        'function timed<T>(run: () => T) { try { return run(); } finally { console.log(1); } }',
      ),
      'in a helper that hands it on': fn(
        'return inStore(/*!*/() => next());',
        `${STORE} const inStore = <T>(run: () => T) => store.run("id", run);`,
      ),
      'given an error': fn('return ok ? next() : /*!*/(next as any)(new Error("no"));'),
      'given to catch': fn('return mustBeAdmin(req).then(next).catch(/*!*/next);'),
      'a next parameter': fn('return next();', '', 'req: Request, res: Response, /*!*/next: any'),
      'one of another name': fn('return done();', '', 'req: any, res: any, /*!*/done: any'),
    },
  });
});

t.test('next() as a verdict does not', async (t) => {
  checkCases(t, 'FE308', {
    use: {
      'from then': fn('return mustBeAdmin(req).then(() => next());'),
      'given to then': fn('return mustBeAdmin(req).then(next);'),
      'from catch, on purpose': fn('return db.remove().then(next).catch(() => next());'),
      'as a method': 'export default { handle: next };',
      'in a list': 'export default compose([next, () => next()]);',
      'awaited last': fn('return await next();'),
      'after a check in a try': fn('try { verify("t", "s"); return next(); } catch { return end(); }'),
      'with a lock for its own work': fn(
        'const guard = await state.lock(); try { guard.value.count++; return next(); } finally { guard.release(); }',
        LOCK,
      ),
      'from a lock': fn('return state.withMutScope((value) => (++value.count > 5 ? end() : next()));', LOCK),
      'from a lock that only counts': fn(
        'return state.withMutScope((value) => { value.count++; return next(); });',
        LOCK,
      ),
      'from a transaction that does its own work': fn(
        'return db.transaction(async (tx) => { await tx.query("UPDATE"); return next(); });',
      ),
      'a verdict that may be replaced': fn(
        'let outcome = next(); if (!ok) outcome = end(); console.log(1); return outcome;',
      ),
      'a verdict that is compared': fn(
        'const pass = next(); const outcome = await compose([])(req, res); return outcome === pass ? pass : outcome;',
      ),
      'a verdict that is logged': fn('const outcome = ok ? next() : end(); console.log(outcome); return outcome;'),
      'in a resolved promise': fn('return Promise.resolve(next());'),
      'a continuation': fn(
        'return ifOk(() => next());',
        'const ifOk = (then: () => Outcome) => (ok ? then() : end());',
      ),
      'a wrapper around a guard': `const timed = (guard: Middleware) => async (req: Request, res: Response, ctx: AppContext) => {
        const outcome = await guard(req, res, ctx); console.log(1); return outcome; }; export default timed(() => next());`,
      'a chain of its own': fn(
        'return step(req, res, () => next());',
        'const step = (_req: Request, _res: Response, next: () => Outcome) => next();',
      ),
      "an iterator's next": fn('const items = [1].values(); items.next(); console.log(1); return next();'),
    },
  });
});
