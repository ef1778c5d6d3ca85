import t from 'tap';
import { checkCases, fn } from './support.js';

const NO = 'throw new HttpError(403);';
const guard = (body, above) => fn(`${body} return next();`, above);
const TOKEN = `const token = req.headers.get('authorization');`;
const KEY = 'declare const Who: any;';

t.test(
  'a check that is not awaited, a swallowed failure and an unset secret let no request in unnoticed',
  async (t) => {
    checkCases(t, 'FE307', {
      use: {
        'a promise after ||': guard(`const allowed = ok || isAdmin(req); if (!/*!*/allowed) ${NO}`),
        'a promise after &&': guard(`const allowed = req.cookie('a') && isAdmin(req); if (!/*!*/allowed) ${NO}`),
        'a promise after ??': guard(
          `const may = known ?? isAdmin(req); if (!/*!*/may) ${NO}`,
          'declare const known: true | null;',
        ),
        'a promise in ?:': guard(`if (!(ok ? true : /*!*/isAdmin(req))) ${NO}`),
        'a promise in ?: and a variable': guard(`const may = ok ? db.exists('a') : false; if (!/*!*/may) ${NO}`),
        'a promise that is assigned': guard(
          `let may: unknown = false; if (ok) may = isAdmin(req); if (!/*!*/may) ${NO}`,
        ),
        'a promise after ||=': guard(`let may: unknown = ok; may ||= isAdmin(req); if (!/*!*/may) ${NO}`),
        'a promise through two variables': guard(`const a = ok || isAdmin(req); const b = ok && a; if (!/*!*/b) ${NO}`),
        'a promise from a helper': guard(
          `if (!/*!*/may(req)) ${NO}`,
          `const may = (req: Request) => req.cookie('a') && isAdmin(req);`,
        ),
        'a promise in some()': guard(`if (!/*!*/['a'].some((key) => ok || db.exists(key))) ${NO}`),
        'a promise in every()': guard(
          `if (!/*!*/['a'].every((key) => { const has = ok && db.exists(key); return has; }) ) ${NO}`,
        ),
        'a promise in filter()': guard(
          `if (/*!*/['a'].filter((key) => (ok ? isAdmin(req) : !key)).length === 0) ${NO}`,
        ),
        'an awaited operand': guard(`const allowed = ok || (await isAdmin(req)); if (!allowed) ${NO}`),
        'an awaited whole': guard(`const allowed = await (ok || isAdmin(req)); if (!allowed) ${NO}`),
        'a variable awaited later': guard(`const allowed = ok || isAdmin(req); if (!(await allowed)) ${NO}`),
        'a check that may not have begun': guard(
          `const job = ok ? isAdmin(req) : undefined; if (job && !(await job)) ${NO}`,
        ),
        'a cache of promises': guard(
          `let job = jobs.get('a'); if (!job) { job = isAdmin(req); jobs.set('a', job); } if (!(await job)) ${NO}`,
          'const jobs = new Map<string, Promise<boolean>>();',
        ),
        'a lazy start': guard(
          `if (!ready) ready = db.exists('a'); await ready;`,
          'let ready: Promise<boolean> | undefined;',
        ),
        'a promise that is told apart': guard(
          `let may: unknown = ok || isAdmin(req); if (may instanceof Promise) may = await may; if (!may) ${NO}`,
        ),
        'an async helper, awaited': guard(
          `if (!(await may(req))) ${NO}`,
          'const may = async (req: Request) => ok || isAdmin(req);',
        ),
        'some() of awaited checks': guard(
          `if (!(await Promise.all(['a'].map((key) => ok || db.exists(key)))).some((one) => one)) ${NO}`,
        ),
        'a promise that is overwritten after the test': guard(
          `let may: unknown = ok; if (!may) ${NO} may = await isAdmin(req);`,
        ),

        'a swallowed failure where a token is demanded': guard(
          `${TOKEN} if (!token) ${NO} try { req.setState(Who, verify(token, 'k')); } /*!*/catch (error) { console.warn(String(error)); }`,
          KEY,
        ),
        'a swallowed failure, with nothing kept': guard(
          `${TOKEN} try { await db.verifyToken(token ?? ''); } /*!*/catch {}`,
        ),
        'a catch that returns next()': guard(
          `${TOKEN} if (!token) ${NO} try { verify(token, 'k'); } /*!*/catch { return next(); }`,
        ),
        'optional authentication': guard(`${TOKEN} try { req.setState(Who, verify(token ?? '', 'k')); } catch {}`, KEY),
        'optional authentication that passes early': guard(
          `${TOKEN} if (!token) return next(); try { req.setState(Who, verify(token, 'k')); } catch {}`,
          KEY,
        ),
        'a mark that is set on success': guard(
          `${TOKEN} try { verify(token ?? '', 'k'); req.setState(Who, true); } catch {}`,
          KEY,
        ),
        'a catch that refuses': guard(`${TOKEN} if (!token) ${NO} try { verify(token, 'k'); } catch { ${NO} }`),
        'a test after the catch': guard(
          `${TOKEN} if (!token) ${NO} let user; try { user = verify(token, 'k'); } catch {} if (!user) ${NO}`,
        ),
        'a second way to verify': guard(
          `${TOKEN} if (!token) ${NO} try { verify(token, 'k'); } catch { await db.verifyToken(token); }`,
        ),

        'a cookie and an unset variable': guard(`if (/*!*/req.cookie('key') !== process.env.KEY_A) ${NO}`),
        'a header, loosely': guard(`if (/*!*/req.headers.get('key') != key) ${NO}`, 'const key = process.env.KEY_B;'),
        'a lookup in a helper': guard(
          `if (/*!*/header(req, 'key') !== process.env.KEY_C) ${NO}`,
          'const header = (req: Request, name: string) => Object.fromEntries(req.headers)[name];',
        ),
        'a header, which is null when absent': guard(`if (req.headers.get('key') !== process.env.KEY_D) ${NO}`),
        'a cookie that is tested first': guard(
          `const key = req.cookie('key'); if (!key || key !== process.env.KEY_E) ${NO}`,
        ),
        'a variable that is tested at start': guard(
          `if (req.cookie('key') !== key) ${NO}`,
          `const key = process.env.KEY_F; if (!key) throw new Error('unset');`,
        ),
        'a comparison in what is no guard': guard(
          `if (req.cookie('v') === process.env.KEY_G) res.addHeader('x-fresh', 1);`,
        ),
      },
    });
  },
);
