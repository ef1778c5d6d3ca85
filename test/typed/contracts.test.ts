import t from 'tap';
import { loadFixture } from '../support/fixture-apps.js';

const { start, createClient, isDeclaredError } = await loadFixture('contracts', 'generated/client.ts');

t.test('the committed client and server of a fixture agree on a whole contract', async (t) => {
  const { url } = await start(t);
  const api = createClient({ baseUrl: url, headers: { 'x-tenant': 'acme' } });
  const changes = (await api.changes())[Symbol.asyncIterator]();
  t.has((await changes.next()).value, { event: 'ready', data: { members: 0 } });

  const ada = await api.invite({ body: { email: 'Ada@example.com' } });
  t.type(ada.joinedAt, Date);
  t.strictSame(ada, { id: 2n ** 53n + 1n, email: 'ada@example.com', role: 'guest', seats: 1, joinedAt: ada.joinedAt });
  t.strictSame((await changes.next()).value.data, ada, 'an event is filtered and revived too');
  await changes.return();

  const taken = await api.invite({ body: { email: 'ada@example.com' } }).catch((error) => error);
  t.ok(isDeclaredError(taken, 'invite', 409));
  t.strictSame(taken.data, { existing: ada });
  const invalid = await api.invite({ body: { email: 'ada', seats: 0 } }).catch((error) => error);
  t.has(invalid, { status: 400, problem: { errors: [{ path: 'email' }, { path: 'seats' }] } });
  t.notOk(isDeclaredError(invalid));

  t.strictSame(await api.member({ params: { id: ada.id } }), ada);
  t.strictSame(await api.members({ query: { filter: { role: 'guest' }, ids: [1n, ada.id] } }), [ada]);
  t.strictSame(await api.members({ query: { filter: { role: 'owner' } } }), []);
  t.strictSame(await api.members({ headers: { 'x-tenant': 'other' } }), []);
  t.equal(await api.welcome({ cookies: { theme: 'dark' } }), '<body class="dark">Welcome</body>');
  t.strictSame(
    Object.keys(api).filter((name) => /count/i.test(name)),
    [],
    'a hidden route has no method',
  );
});
