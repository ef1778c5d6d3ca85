import t from 'tap';
import { checkCases, fn } from './support.js';

const GUARD = 'const guard = (req: Request): Outcome => (req.headers.has("x") ? next() : end());';
const FINISHING =
  'function guard(res: Response): Outcome { if (!ok) return res.setStatus(401).finishText("no"); return next(); }';
const AUDIT = 'async function audit(req: Request) { if (!(await db.exists(req.path))) throw new Error("No log"); }';

t.test('a refusal that does not end the chain draws a warning', async (t) => {
  checkCases(t, 'FE307', {
    use: {
      'a status and a body': fn('if (!ok) /*!*/res.setStatus(401).sendText("no"); return next();'),
      'in two statements': fn('if (!ok) { /*!*/res.status = 403; res.sendText("no"); } return next();'),
      'a body alone': fn('if (!ok) /*!*/res.sendText("no"); return next();'),
      'a named status': fn('if (!ok) /*!*/res.setStatus(Status.No); return next();', 'enum Status { No = 401 }'),
      'in a catch': fn('try { await db.remove(); } catch { /*!*/res.setStatus(401); } return next();'),
      'in a switch': fn('switch (req.method) { case "PUT": /*!*/res.setStatus(405); break; default: } return next();'),
      'through a helper': fn('if (!ok) /*!*/deny(res); return next();'),
      'through a helper that decides': fn(
        '/*!*/check(res); return next();',
        'function check(res: Response) { if (!ok) { deny(res, 403); return; } }',
      ),
      'in a factory':
        'export default () => (_req: Request, res: Response) => { /*!*/ok || deny(res); return next(); };',
      'an HttpError that is not thrown': fn('if (!ok) /*!*/new HttpError(401); return next();'),
      'a subclass of it': fn(
        'if (!ok) /*!*/new No(); return next();',
        'class No extends HttpError { constructor() { super(403); } }',
      ),
      'one from a helper': fn('if (!ok) /*!*/no(); return next();', 'const no = () => new HttpError(403);'),
      'a dropped end()': fn('if (!ok) /*!*/end(); return next();'),
      'a dropped nextRoute()': fn('if (!ok) /*!*/nextRoute(); return next();'),
      'a dropped guard': fn('/*!*/guard(req); return next();', GUARD),
      'a guard that is tested': fn('if (!/*!*/guard(req)) return end(); return next();', GUARD),
      'through a variable': fn('const passed = await guard(req); return /*!*/passed ? next() : end();', GUARD),
      'work after a dropped finish': fn('if (!ok) /*!*/res.redirect("/login"); await db.remove(); return next();'),
      'from forEach': fn('/*!*/["a"].forEach((name) => { if (!req.headers.has(name)) return end(); }); return next();'),
      'from an async forEach': fn('/*!*/["a"].forEach(async () => { await mustBeAdmin(req); }); return next();'),
      'from then': fn('/*!*/isAdmin(req).then((is) => { if (!is) throw new HttpError(403); }); return next();'),
      'from an awaited then': fn('await /*!*/isAdmin(req).then((is) => (is ? next() : end())); return next();'),
      'from the callback of verify': fn(
        '/*!*/verify("t", "s", (error) => { if (error) return res.setStatus(401).end(); }); return next();',
      ),
      'a promise that is negated': fn('if (!/*!*/isAdmin(req)) return end(); return next();'),
      'a promise after &&': fn('return ok && /*!*/isAdmin(req) ? next() : end();'),
      "a package's promise in a variable": fn(
        'const known = db.exists("a"); if (!/*!*/known) return end(); return next();',
      ),
      'a promise behind a boolean type': `const when = (test: (req: Request) => boolean) => (req: Request) => /*!*/test(req) ? next() : end();
        const made = when(isAdmin as any); ${fn('return made(req);')}`,
      'an async callback of some': fn('return /*!*/["a"].some(async (key) => db.exists(key)) ? next() : end();'),
      'outcomes given to every': fn('return /*!*/[guard].every((one) => one(req)) ? next() : end();', GUARD),
      'next() from a promise': fn('if (!ok) /*!*/deny(res); return isAdmin(req).then(next);'),
      'a check that is not awaited': fn('/*!*/mustBeAdmin(req); return next();'),
      'one behind void': fn('void /*!*/mustBeAdmin(req); return next();'),
      'one in Promise.all': fn('Promise.all([/*!*/mustBeAdmin(req)]); return next();'),
      "a package's check": fn('/*!*/db.verifyToken("t"); return next();'),
    },
    handler: {
      'a body that replaces the refusal': fn(
        'if (!ok) /*!*/res.setStatus(401).sendText("no"); return res.finishText("secret");',
      ),
      'a dropped finish': fn('if (!ok) /*!*/res.setStatus(401).finishText("no"); return res.finishText("secret");'),
      'a dropped guard that finishes': fn('/*!*/guard(res); await db.remove(); return end();', FINISHING),
      'a helper that finishes and returns nothing': fn(
        '/*!*/check(res); await db.remove(); return end();',
        'function check(res: Response) { if (!ok) res.setStatus(401).end(); }',
      ),
      'work after a refusal': fn('if (!ok) /*!*/deny(res); await db.remove(); return end();'),
      'a composed guard':
        'export default compose([(_req: Request, res: Response) => { if (!ok) /*!*/deny(res); return next(); }]);',
    },
  });
});

t.test('right code does not', async (t) => {
  checkCases(t, 'FE307', {
    use: {
      'a returned refusal': fn('if (!ok) return res.setStatus(401).finishText("no"); return next();'),
      'a helper, then end()': fn('if (!ok) { deny(res); return end(); } return next();'),
      'a status, then a throw': fn('if (!ok) { res.setStatus(401); throw new Error("no"); } return next();'),
      'a status, then res.end()': fn('if (!ok) { res.setStatus(401); res.end(); } return next();'),
      'a dropped finish with nothing after it': fn('if (!ok) res.setStatus(401).finishText("no"); return next();'),
      'a dropped guard that finishes, with nothing after it': fn('guard(res); return next();', FINISHING),
      'a status, then a helper that throws': fn(
        'if (!ok) { deny(res); no(); } return next();',
        'function no(): never { throw new HttpError(401); }',
      ),
      'a status, then a helper that ends': fn(
        'if (!ok) { deny(res); stop(res); } return next();',
        'function stop(res: Response) { res.end(); }',
      ),
      'the same test again': fn('if (!ok) deny(res); return ok ? next() : end();'),
      'a flag': fn('let bad = false; if (!ok) { deny(res); bad = true; } if (bad) return end(); return next();'),
      'a test of the status': fn('if (!ok) deny(res); if (res.status >= 400) return end(); return next();'),
      'a helper that says whether it refused': fn(
        'if (!check(res)) return end(); return next();',
        'function check(res: Response) { if (!ok) deny(res); return ok; }',
      ),
      'a fallback for the next route': fn('res.setStatus(404).sendText("none"); return nextRoute();'),
      'a success status': fn('res.setStatus(201); return next();'),
      'a hook': fn('res.beforeSend(() => { if (!ok) res.setStatus(500).sendText("no"); }); return next();'),
      'an outcome that is compared': fn(
        'const outcome = guard(req); if (outcome !== next()) return outcome; return next();',
        GUARD,
      ),
      'a refusal or nothing': fn(
        'const refusal = check(); if (refusal) return refusal; return next();',
        'function check() { if (!ok) return end(); }',
      ),
      'a guard that only throws': fn(
        'check(); return next();',
        'function check() { if (!ok) throw new HttpError(401); return next(); }',
      ),
      'an error that is thrown later': fn('const error = new HttpError(401); if (!ok) throw error; return next();'),
      'a throw in forEach': fn(
        '["a"].forEach((name) => { if (!req.headers.has(name)) throw new HttpError(400); }); return next();',
      ),
      'a returned then': fn('return isAdmin(req).then((is) => (is ? next() : end()));'),
      'a callback in a promise': fn(
        'return new Promise((resolve) => { verify("t", "s", (error) => resolve(error ? res.setStatus(401).end() : next())); });',
      ),
      'awaited checks': fn('await Promise.all([mustBeAdmin(req)]); return (await isAdmin(req)) ? next() : end();'),
      'a check that is awaited later': fn(
        'const check = mustBeAdmin(req); await db.remove(); await check; return next();',
      ),
      'a promise that may be missing': fn(
        'if (!pending) pending = db.remove(); const one = cache.get("a"); if (one) await one; return next();',
        'let pending: Promise<void> | undefined; const cache = new Map<string, Promise<void>>();',
      ),
      'work that nothing waits for': fn(
        'void audit(req); audit(req); audit(req).catch(() => {}); db.remove(); return next();',
        AUDIT,
      ),
    },
    handler: {
      'next() after an error': fn(
        'if (ok) res.sendText("yes"); else res.setStatus(404).sendText("no"); return next();',
      ),
      'a status for the body that follows': fn('if (!ok) res.setStatus(503); return res.finishJson({ ok });'),
      'a default that is replaced': fn(
        'res.setStatus(404).sendText("no"); if (ok) res.setStatus(200).sendText("yes"); return end();',
      ),
      'work after the answer': fn('res.finishText("yes"); await db.remove(); return end();'),
      'work after either answer': fn(
        'if (ok) res.finishText("yes"); else res.finishText("no"); await db.remove(); return end();',
      ),
      'work after a helper that always answers': fn(
        'answer(res); await db.remove(); return end();',
        'function answer(res: Response) { if (!ok) return res.finishText("no"); return res.finishText("yes"); }',
      ),
      'work after either body': fn('if (ok) res.sendText("yes"); else deny(res); await db.remove(); return end();'),
      'a bare return':
        'export default (_req: Request, res: Response) => { if (!ok) { res.setStatus(401).end(); return; } res.sendText("yes"); end(); };',
    },
    onError: {
      'an onError that leaves the answer to the default':
        'export default (_error: unknown, _req: Request, res: Response) => { if (!ok) res.setStatus(503); return next(); };',
    },
  });
});
