import { generateKeyPairSync } from 'node:crypto';
import { AppContext } from 'feather-http';
import { JwtManager } from 'feather-http/jwt';
import { jwt } from 'feather-http/middleware/jwt';
import jsonwebtoken from 'jsonwebtoken';
import t from 'tap';
import { ask } from '../support/http.js';
import { cookieOf, holdClock, SECRET, serveStateful, TRANSPORTS } from '../support/stateful.js';

const START = 1_800_000_000;
const manager = new JwtManager(SECRET);
const issue = (claims = {}) => manager.encode({ sub: 'ada', role: 'admin', ...claims }, { expiresIn: '10m' });

for (const TRANSPORT of TRANSPORTS) {
  t.test(`renew, on ${TRANSPORT}`, async (t) => {
    const { port } = await serveStateful(t, { TRANSPORT });
    const get = (token, path = 'hello') =>
      ask(port, 'GET', `/token/${path}`, { headers: { authorization: `Bearer ${token}` } });
    const successorOf = async (token, path?) => (await get(token, path)).headers['x-renewed-token'];

    t.test('a token past half its life slides, up to the cap', async (t) => {
      const advance = holdClock(t, Date, START * 1000);
      let token = issue();
      advance(4);
      t.equal(await successorOf(token), undefined);
      advance(2);
      const { headers } = await get(token);
      t.strictSame([headers['cache-control'], headers['set-cookie']], ['no-store', undefined]);
      token = headers['x-renewed-token'];
      const claims = { sub: 'ada', role: 'admin', auth_time: START, iat: START + 360, exp: START + 960 };
      t.strictSame(manager.decode(token), claims);
      for (let minute = 14; minute <= 54; minute += 8) {
        advance(8);
        token = await successorOf(token);
      }
      t.equal(manager.decode(token).exp, START + 3600);
      advance(5);
      t.equal(await successorOf(token), undefined);
      advance(1);
      t.match(await get(token), { status: 401, headers: { 'x-renewed-token': undefined } });
    });

    t.test('a token from the cookie comes back in the cookie, unless the handler set it', async (t) => {
      const advance = holdClock(t, Date, START * 1000);
      const headers = { cookie: `token=${issue()}`, host: 'app.example' };
      advance(6);
      const response = await ask(port, 'GET', '/token/hello', { headers });
      t.match(response.headers['set-cookie'][0], /; Max-Age=600; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
      t.equal(response.headers['x-renewed-token'], undefined, 'scripts cannot read it');
      t.equal(manager.decode(cookieOf(response).slice('token='.length)).exp, START + 960);
      const loggedOut = await ask(port, 'POST', '/token/logout', { headers });
      t.strictSame(loggedOut.headers['set-cookie'], ['token=; Max-Age=0; Path=/; HttpOnly; SameSite=Lax']);
    });

    t.test('nothing is renewed on a refusal, or with no beginning to count from', async (t) => {
      const advance = holdClock(t, Date, START * 1000);
      const good = issue();
      const undated = jsonwebtoken.sign({ exp: START + 600 }, SECRET, { noTimestamp: true });
      const uncapped = [undated, issue({ auth_time: 'x' }), issue({ auth_time: START * 1000 })];
      advance(6);
      t.equal(await successorOf(good, 'forbidden'), undefined);
      for (const token of uncapped) {
        const { status, headers } = await get(token);
        t.strictSame([status, headers['x-renewed-token']], [200, undefined]);
      }
    });
  });
}

t.test('bad options stop start-up', async (t) => {
  const renew = { expiresIn: '10m', maxAge: '1h' };
  const startWith = (options, keys: object = { secret: SECRET, cookie: 'token' }) => {
    const ctx = new AppContext();
    ctx.setJwt(new JwtManager(keys));
    jwt({ renew: { ...renew, ...options } }).setup(ctx);
  };
  t.throws(() => startWith({ expiresIn: '3600' }), /expiresIn must be a duration with a unit/);
  t.throws(() => startWith({ expiresIn: '2h' }), /expiresIn must be from 1s to jwt.renew.maxAge/);
  t.throws(() => startWith({ header: 'a b' }), /header must be the name of a header/);
  t.throws(() => startWith({ cookie: { sameSite: 'none', secure: false } }), /must be secure/);
  const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  t.throws(() => startWith({}, { publicKey: publicKey.export({ type: 'spki', format: 'pem' }) }), /key that can sign/);
});
