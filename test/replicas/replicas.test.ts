// `npm run replicas` runs this alone, and shows its counts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import t from 'tap';
import { ask } from '../support/http.js';
import { run } from '../support/process.js';
import { ROOT } from '../support/project.js';
import { APP, deploy, NEEDS_SERVERS, NGINX_CONFIG } from './deployment.js';
import { startLoad } from './load.js';

const ADA = { name: 'ada', password: 'analytical engine' };

function post(port, path, value, { headers = {}, localAddress = '127.0.0.1' } = {}) {
  const body = JSON.stringify(value);
  return ask(port, 'POST', path, { body, localAddress, headers: { 'content-type': 'application/json', ...headers } });
}

async function logIn(port) {
  const { headers } = await post(port, '/api/auth/login', ADA);
  return headers['set-cookie'][0].split(';')[0];
}

const answeredBy = (responses) => new Set(responses.map(({ headers }) => headers['x-replica']));

async function probe({ port }, path) {
  const { status, json } = await ask(port, 'GET', path);
  return `${status} ${json().status}`;
}

t.test('the deployment page shows the configuration that is tested', async (t) => {
  const page = readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8');
  t.equal(/^```nginx\n(.*?)^```$/ms.exec(page)?.[1], NGINX_CONFIG);
});

t.test('the app installs, matches its generated code, and builds', async (t) => {
  for (const command of ['ci --ignore-scripts --prefer-offline', 'run check', 'run build']) {
    const { status, stdout, stderr } = run('npm', command.split(' '), { cwd: APP });
    t.equal(status, 0, `npm ${command}`, { output: stdout + stderr });
  }
});

t.test('two replicas behind nginx', NEEDS_SERVERS, async (t) => {
  const deployment = await deploy(t);
  const { port, replicas, queryApp, queryAdmin } = deployment;
  const names = () => new Set(replicas.map(({ name }) => name));
  t.equal((await post(port, '/api/auth/register', ADA)).status, 201);
  const cookie = await logIn(port);

  /** Empties the table, and gives what was in it. */
  const takeNotes = async () => (await queryApp('delete from notes returning text')).map(({ text }) => text);

  await t.test('a login on one holds on the other, and so does a logout', async (t) => {
    const [one, other] = replicas;
    const headers = { cookie: await logIn(one.port) };
    t.equal((await ask(other.port, 'GET', '/api/me')).status, 401);
    t.equal((await ask(other.port, 'GET', '/api/me', { headers })).json().name, 'ada');
    t.equal((await ask(other.port, 'POST', '/api/logout', { headers })).status, 204);
    t.equal((await ask(one.port, 'GET', '/api/me', { headers })).status, 401, 'a copy of the cookie is dead');
    t.equal((await post(one.port, '/api/auth/login', { ...ADA, password: 'not her password' })).status, 401);
  });

  await t.test('both see the true client, whatever it claims', async (t) => {
    const forged = { 'x-forwarded-for': '192.0.2.1', 'x-forwarded-host': 'evil.example', 'x-forwarded-proto': 'https' };
    // Through nginx, to each in turn, and then around it.
    for (const target of [port, port, ...replicas.map((replica) => replica.port)]) {
      const me = await ask(target, 'GET', '/api/me', { headers: { cookie, ...forged }, localAddress: '127.0.0.2' });
      t.strictSame(me.json(), { name: 'ada', address: '127.0.0.2', origin: `http://127.0.0.1:${target}` });
    }
    t.equal((await ask(port, 'GET', '/ready')).status, 404, 'probes are not public');
  });

  await t.test('each client address has one rate limit across both', async (t) => {
    const guess = (target, localAddress, claimed) =>
      post(
        target,
        '/api/auth/login',
        { ...ADA, name: 'eve' },
        { localAddress, headers: { 'x-forwarded-for': claimed } },
      );
    for (const [address, other] of [
      ['127.0.0.2', '127.0.0.3'],
      ['127.0.0.3', '127.0.0.2'],
    ]) {
      const responses = [];
      for (let n = 0; n < 14; n++) responses.push(await guess(port, address, n % 3 ? `192.0.2.${n}` : other));
      const statuses = responses.map(({ status }) => status);
      t.strictSame(statuses, [...Array(10).fill(401), ...Array(4).fill(429)], `${address} gets ten tries`);
      t.same(answeredBy(responses.slice(0, 10)), names(), 'both counted');
      t.same(answeredBy(responses.slice(10)), names(), 'both refused');
      t.equal((await guess(replicas[0].port, address, '192.0.2.99')).status, 429, 'going around nginx does not help');
    }
  });

  await t.test('polling readiness through nginx takes a stopping replica out', async (t) => {
    const [stopping, other] = replicas;
    stopping.child.kill('SIGTERM');
    await probe(stopping, '/live');
    // nginx asks them in turn.
    for (let n = 0; n < 2; n++) t.equal(await probe({ port: deployment.probePort }, '/ready'), '200 ok');
    const responses = await Promise.all([1, 2, 3, 4].map(() => ask(port, 'GET', '/api/me', { headers: { cookie } })));
    t.same(answeredBy(responses), new Set([other.name]));
    await stopping.exited;
    await deployment.replace(0);
  });

  await t.test('a rolling restart under load fails no request and repeats no write', async (t) => {
    const load = startLoad(t, deployment, cookie);
    for (const [index, replica] of [...replicas].entries()) {
      await load.writesBy(replica, 100);
      replica.child.kill('SIGTERM');
      t.strictSame(await replica.exited, { status: 0, signal: null });
      await load.writesBy(await deployment.replace(index), 100);
    }
    const { requests, acknowledged, failures } = await load.stop();
    const stored = await takeNotes();
    t.comment(`${requests} requests, ${failures.length} failed; ${acknowledged.length} writes, ${stored.length} rows`);
    t.strictSame(failures, []);
    t.equal(stored.length, acknowledged.length, 'there is a row for each write, and no more');
    t.equal(new Set([...stored, ...acknowledged]).size, stored.length, 'they are the same notes, each once');
  });

  await t.test('SIGKILL under load loses no acknowledged write and repeats none', async (t) => {
    const load = startLoad(t, deployment, cookie);
    await load.writesBy(replicas[0], 200);
    replicas[0].child.kill('SIGKILL');
    t.strictSame(await replicas[0].exited, { status: null, signal: 'SIGKILL' });
    await load.writesBy(replicas[1], 200);
    await load.writesBy(await deployment.replace(0), 100);
    const { requests, acknowledged, failures } = await load.stop();
    const rows = await takeNotes();
    const stored = new Set(rows);
    const landed = failures.filter(({ text }) => stored.has(text)).length;
    t.comment(`${requests} requests, ${failures.length} failed; ${acknowledged.length} writes, ${rows.length} rows`);
    t.strictSame(
      acknowledged.filter((text) => !stored.has(text)),
      [],
      'none is lost',
    );
    t.equal(rows.length, acknowledged.length + landed, 'none is repeated');
    t.strictSame(
      failures.filter(({ method, outcome }) => method !== 'POST' || outcome !== 502),
      [],
      'the only failures are writes that were cut off',
    );
  });

  await t.test('readiness turns false at SIGTERM, and requests are served for the drain', async (t) => {
    const replica = await deployment.startReplica(0, { DRAIN: '4s' });
    t.equal(await probe(replica, '/ready'), '200 ok');
    const signalledAt = performance.now();
    replica.child.kill('SIGTERM');
    // The signal may be handled in the same turn as the first request, and after it.
    await probe(replica, '/live');
    t.equal(await probe(replica, '/ready'), '503 stopping');

    const seen = new Set();
    const ending = await (async () => {
      for (;;) {
        const { status } = await post(replica.port, '/api/notes', { text: 'late' }, { headers: { cookie } });
        seen.add(`write ${status}, live ${await probe(replica, '/live')}, ready ${await probe(replica, '/ready')}`);
        await delay(50);
      }
    })().catch((error) => error);
    // Only a lower bound, which no load can break. A timer may be a few milliseconds early by this clock.
    t.ok(performance.now() - signalledAt > 3950, 'the listener stayed open for the configured time');
    t.match(ending.code, /^ECONN(REFUSED|RESET)$/);
    t.strictSame([...seen], ['write 201, live 200 ok, ready 503 stopping']);
    t.strictSame(await replica.exited, { status: 0, signal: null });
  });

  await t.test('readiness follows the database, and liveness does not', async (t) => {
    await queryAdmin('alter database app allow_connections false');
    await queryAdmin("select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = 'app'");
    for (const replica of replicas) {
      t.equal(await probe(replica, '/ready'), '503 unavailable');
      t.equal(await probe(replica, '/live'), '200 ok');
    }
    await queryAdmin('alter database app allow_connections true');
    for (const replica of replicas) t.equal(await probe(replica, '/ready'), '200 ok');
  });
});
