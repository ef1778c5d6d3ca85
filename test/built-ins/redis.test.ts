import { inspect } from 'node:util';
import { AppContext } from 'feather-http';
import { session } from 'feather-http/middleware/session';
import t from 'tap';
import { readRedisUrl } from '../../dist/runtime/redis/address.js';
import { ask } from '../support/http.js';
import { needsRedis, onceRecovered, REDIS_PASSWORD, startRedis } from '../support/redis.js';
import { cookieOf, SECRET, serveStateful, TRANSPORTS } from '../support/stateful.js';

for (const TRANSPORT of TRANSPORTS) {
  t.test(`an outage is a 503 and one log entry, and needs no restart, on ${TRANSPORT}`, needsRedis(), async (t) => {
    const redis = await startRedis(t);
    const { port, logged } = await serveStateful(t, { TRANSPORT, REDIS_URL: redis.url });
    const login = () => ask(port, 'POST', '/redis/login', { body: 'Ada' });
    let cookie = cookieOf(await login());
    const me = () => ask(port, 'GET', '/redis/me', { headers: { cookie } });

    for (const [fail, mend] of [
      [redis.freeze, redis.thaw],
      [redis.stop, redis.start],
    ]) {
      await fail();
      for (const request of [me, login, () => ask(port, 'GET', '/limited/redis')]) {
        const { status, headers } = await request();
        t.strictSame([status, headers['retry-after'], headers['set-cookie']], [503, '1', undefined]);
      }
      t.equal((await ask(port, 'GET', '/limited/lenient')).status, 200, 'failOpen lets a request through');
      t.equal((await ask(port, 'GET', '/redis/me')).status, 401, 'a request with no session needs no Redis');
      t.strictSame(
        logged.splice(0).map(({ message }) => message),
        ['Redis is unavailable'],
      );
      await mend();
      cookie = cookieOf(await onceRecovered(login));
      t.equal((await me()).json().name, 'Ada');
      t.equal((await ask(port, 'GET', '/limited/redis')).status, 200);
    }
  });
}

t.test('a server starts while Redis is down, and connects when it is up', needsRedis(), async (t) => {
  const redis = await startRedis(t);
  await redis.stop();
  const { port } = await serveStateful(t, { REDIS_URL: `${redis.url}/3` });
  t.equal((await ask(port, 'GET', '/limited/redis')).status, 503);
  await redis.start();
  t.equal((await onceRecovered(() => ask(port, 'GET', '/limited/redis'))).status, 200);
  t.match(await redis.call('info', 'keyspace'), /db3:keys=1/);
});

t.test('a database that Redis lacks is not replaced by another', needsRedis(), async (t) => {
  const redis = await startRedis(t);
  const { port } = await serveStateful(t, { REDIS_URL: `${redis.url}/99` });
  t.equal((await ask(port, 'GET', '/limited/redis')).status, 503);
  t.equal(await redis.call('dbsize'), 0);
});

t.test('a wrong password is logged as such, and not shown', needsRedis(), async (t) => {
  const { port } = await startRedis(t);
  const ctx = new AppContext();
  const entries = [];
  const keep = (...entry) => entries.push(entry);
  ctx.log = { debug: keep, info: keep, warn: keep, error: keep };
  t.teardown(() => ctx.runOnClose());
  await session({ secret: SECRET, redis: `redis://:mistyped@127.0.0.1:${port}` }).setup(ctx);
  const text = inspect(entries, { depth: null });
  t.match(text, /WRONGPASS/);
  t.notMatch(text, /mistyped/);
});

t.test('a URL is read strictly, and never quoted', async (t) => {
  t.strictSame(readRedisUrl(`rediss://app:${encodeURIComponent(REDIS_PASSWORD)}@cache.example/2`, 'redis'), {
    host: 'cache.example',
    port: 6379,
    db: 2,
    username: 'app',
    password: REDIS_PASSWORD,
    tls: { servername: 'cache.example' },
  });
  t.match(readRedisUrl('redis://[::1]:7000', 'redis'), { host: '::1', port: 7000, db: 0, tls: undefined });
  const message = 'redis must be redis[s]://[user:password@]host[:port][/database]';
  for (const url of ['cache:6379', 'http://cache', 'redis://:a/b@cache', 'redis://:%@cache', 'redis://cache?db=1']) {
    t.throws(() => readRedisUrl(url, 'redis'), { name: 'StartupError', message });
  }
});
