import { once } from 'node:events';
import t from 'tap';
import { generateIn, importFrom, makeProject, readOutput, writeFiles } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';
import { CONTRACT } from './client-contract.js';
import { IMPORTS, serveFiles } from './support.js';

const { directory, url, app } = await serveFiles(t, CONTRACT);
const generated = await importFrom(directory, 'generated/client.ts', 'generated/urls.ts');
const { createClient, isDeclaredError, ApiError, urlFor } = generated;
const api = createClient({ baseUrl: url });
const epoch = new Date(0);
const user = { id: 2n ** 64n, since: epoch };

const act = (name, client = api) => client.postInvite({ body: { act: name } });
const caught = (promise) => promise.catch((error) => error);

/** A client whose every call gets this answer, as from a proxy. */
function answering(body, type, status = 200, options = {}) {
  const fetch = async () => new Response(body, { status, headers: { 'content-type': type } });
  return createClient({ baseUrl: url, fetch, ...options });
}

async function collect(events) {
  const all = [];
  for await (const event of await events) all.push(event);
  return all;
}

t.test('a result is read as its status declares', async (t) => {
  t.strictSame(await act('make'), user);
  t.strictSame(await act('queue'), { id: '7' });
  t.equal(await act('skip'), undefined);
  t.equal(await api.getPage(), '<p>hi</p>');
  t.equal(await api.getPage({ query: { empty: true } }), '');
  t.strictSame(await api.getFile(), new TextEncoder().encode('a,b'));
  t.strictSame(await api.getReport(), new TextEncoder().encode('{}'));
  t.strictSame(await api.getReport({ query: { late: true } }), { at: epoch });
  t.strictSame(await api.getMixed({ query: { as: 'json' } }), user);
  t.equal(await api.getMixed({ query: { as: 'html' } }), '<p></p>');
  t.strictSame(await api.getMixed({ query: { as: 'bytes' } }), new Uint8Array([1]));
  t.strictSame(await api.getCached(), { id: '1' }, "middleware's type is not taken for the handler's");
});

t.test('a declared error has its data revived, and its body as it came', async (t) => {
  const error = await caught(act('clash'));
  t.ok(error instanceof ApiError);
  t.strictSame(error.data, { existing: user });
  t.strictSame(error.body, { existing: { id: String(user.id), since: epoch.toISOString() } });
  for (const given of [[], ['postInvite'], ['postInvite', 409]]) t.ok(isDeclaredError(error, ...given));
  for (const given of [['postOwnInvite'], ['postInvite', 400]]) t.notOk(isDeclaredError(error, ...given));
  t.ok(isDeclaredError(await caught(act('refuse')), 'postInvite', 400));
  t.ok(isDeclaredError(await caught(act('lose')), 'postInvite', 404));
  t.equal((await caught(act('leave'))).data, '<p>gone</p>');
});

t.test('another answer with a declared status does not pass for the declared body', async (t) => {
  const others = [
    [409, act('throw')],
    // A problem has all that the declared 400 needs.
    [400, act(5)],
    [409, act('', answering('<h1>Conflict</h1>', 'text/html', 409))],
    [409, act('', answering('{"message":"Conflict"}', 'application/json', 409))],
    [409, act('', answering('{"existing":{"id":"x","since":"y"}}', 'application/json', 409))],
    [409, act('', answering('{"existing', 'application/json', 409))],
    [404, act('', answering('Not here', 'text/plain', 404))],
  ].map(([status, call]) => [status, caught(call)]);
  for (const [status, call] of others) {
    const error = await call;
    t.strictSame([error.status, isDeclaredError(error), 'data' in error], [status, false, false]);
  }
  t.notOk(isDeclaredError(undefined));
});

t.test('an error body is held to its type at every depth', async (t) => {
  const odd = { pair: [1], rest: ['a', 1], byName: { a: null }, any: 1 };
  const fits = async (body) =>
    isDeclaredError(await caught(act('', answering(JSON.stringify(body), 'application/json', 422))));
  t.ok(await fits({ ...odd, pair: [1, epoch], toString: 2, inner: [odd], more: true }));
  const changes = [
    { pair: [] },
    { pair: [1, 2] },
    { pair: [1, epoch, 3] },
    { rest: ['a', 'b'] },
    { byName: { a: {} } },
  ];
  for (const change of [...changes, { byName: [] }, { toString: 3 }, { inner: [{}] }]) {
    t.notOk(await fits({ ...odd, ...change }), JSON.stringify(change));
  }
});

t.test("the nearest onError's body is told from the route's own", async (t) => {
  const thrown = await caught(api.postOwnInvite({ body: { act: 'throw' } }));
  t.strictSame([thrown.status, thrown.data], [409, { reason: 'explained', at: epoch }]);
  t.ok(isDeclaredError(thrown, 'postOwnInvite', 'onError'));
  t.notOk(isDeclaredError(thrown, 'postOwnInvite', 409));
  t.ok(isDeclaredError(await caught(api.postOwnInvite({ body: { act: 'clash' } })), 'postOwnInvite', 409));
});

t.test('headers arrive as they were given, by the call or by the client', async (t) => {
  const headers = {
    'x-tenant': 'a',
    'X-Mode': 'test',
    'x-count': 0,
    'x-dry': false,
    'x-since': epoch,
    'x-id': user.id,
    'x-tags': ['a b', 'c'],
    'x-ranks': [1, 2],
  };
  t.strictSame(await api.getTenant({ headers: { ...headers, 'x-other': 'o' } }), { ...headers, other: 'o' });
  t.strictSame(await createClient({ baseUrl: url, headers }).getTenant(), { ...headers, other: null });

  let calls = 0;
  const counting = createClient({ baseUrl: url, headers: async () => ({ 'x-tenant': `t${++calls}`, 'x-other': 'o' }) });
  t.strictSame(await counting.getTenant({ headers: { 'x-tenant': undefined } }), { 'x-tenant': 't1', other: 'o' });
  t.strictSame(await counting.getTenant({ headers: { 'X-Other': 'own' } }), { 'x-tenant': 't2', other: 'own' });
  t.equal((await api.getTenant({ headers: new Headers({ 'x-tenant': 'h' }) }))['x-tenant'], 'h');
  await t.rejects(api.getTenant({ headers: { ...headers, 'x-tags': ['a,b'] } }), /cannot hold ","/);
});

t.test('cookies go in a Cookie header, and credentials to fetch', async (t) => {
  const cookies = { theme: 'a; b="é"%', size: 3 };
  const client = createClient({ baseUrl: url, headers: { cookie: 'theme=old; other=kept' } });
  t.strictSame(await client.getPrefs({ cookies }), { ...cookies, other: 'kept' });
  await t.rejects(api.getPrefs({ cookies: { 'a=b; c': 'd' } }), /not a cookie name/);
  const fetch = async (request) => new Response(request.credentials);
  t.equal(await createClient({ baseUrl: url, fetch, credentials: 'include' }).getCached(), 'include');
});

t.test('the server reads back nested queries and separated lists', async (t) => {
  const query = {
    tags: ['a b', 'c|d'],
    filter: { status: ['open'], ids: [1n, -2n], not: { status: ['a,b', 'c'], ids: [user.id] } },
    sort: [{ by: 'x', from: epoch }, { by: 'y' }],
    labels: { 'a&b': '[c]' },
  };
  const before = structuredClone(query);
  t.strictSame(await api.getSearch({ query }), before);
  t.strictSame(query, before, "the caller's value is not changed");
  t.strictSame(await api.getSearch({ query: { tags: [] } }), { tags: [] });
  for (const item of ['a,b', '', ' a']) await t.rejects(api.getSearch({ query: { tags: [item] } }), /cannot hold ","/);
  t.equal(urlFor('getSearch', undefined, { tags: ['a', 'b'] }), '/search?tags=a%2Cb');
  t.throws(() => urlFor('getSearch', undefined, { tags: ['a,b'] }), /cannot hold ","/);
  await t.rejects(api.getSearch({ query: { labels: { 'a][b': 'c' } } }), /hold a bracket/);
  await t.rejects(api.getSearch({ query: { sort: [{}, { by: 'x' }] } }), /cannot be empty/);
});

t.test('bigints and lists travel in paths, JSON and forms', async (t) => {
  const params = { id: user.id, parts: ['a/b', 'c'] };
  const query = { grid: [[1, 2], [3]] };
  t.strictSame(await api.ledger({ params, query }), { ...params, ...query });
  t.equal(urlFor('ledger', params, { at: { id: 1n } }), `/ledger/${user.id}/a%2Fb%2Cc?at%5Bid%5D=1`);
  t.equal(urlFor('secret', undefined, { to: new URL('http://a.example/') }), '/secret?to=http%3A%2F%2Fa.example%2F');
  t.throws(() => urlFor('ledger', { id: 1n, parts: ['a,b'] }), /cannot hold ","/);

  const body = { amount: -user.id, words: ['a', 'b'], history: [1n, epoch, null] };
  t.strictSame(await api.postLedger({ body }), body);
  t.strictSame(await api.postForm({ body }), body);
  t.strictSame((await api.postLedger({ body: { ...body, words: ['a b'] } })).words, ['a b'], 'JSON splits nothing');
  await t.rejects(api.postForm({ body: { ...body, words: ['a b'] } }), /cannot hold " "/);
});

t.test('a hidden route has no method, and a built-in handler has one', async (t) => {
  t.strictSame([typeof api.secret, typeof api.getHealth], ['undefined', 'function']);
});

for (const [name, fetch] of [
  ['sockets', undefined],
  ['app.fetch', app.fetch],
]) {
  t.test(`events over ${name}`, async (t) => {
    const client = createClient({ baseUrl: url, fetch });
    t.strictSame(await collect(client.getTicks()), [
      { event: 'message', data: 'two\nlines', id: undefined },
      { event: 'user', data: user, id: '7' },
    ]);
    await t.rejects(client.getTicks({ query: { hold: 'x' } }), { status: 400 });

    let stopped = once(process, 'ticks stopped');
    for await (const { event } of await client.getTicks({ query: { hold: true } })) {
      if (event !== 'user') continue;
      // The source runs on to where it waits.
      await api.getHealth();
      break;
    }
    await t.resolves(stopped, 'break stops the source');

    stopped = once(process, 'ticks stopped');
    const controller = new AbortController();
    const events = await client.getTicks({ query: { hold: true }, signal: controller.signal });
    const reading = async () => {
      for await (const { event } of events) if (event === 'user') void api.getHealth().then(() => controller.abort());
    };
    await t.rejects(reading(), { name: 'AbortError' });
    await t.resolves(stopped, 'so does the signal');
  });
}

t.test('the event parser follows the standard, wherever chunks end', async (t) => {
  const bytes = Buffer.from(
    '\ufeffdata:"é😀\u2028"\r\r: note\nretry: 5\nevent: lost\n\nid: 1\r\ndata: [1,\r\ndata\r\ndata:2]\r\n\r\n' +
      'event:  x\nid: a\0b\nData: 0\ndata: 3\n\nid\ndata: 4\n\r\ndata: "unfinished"\n',
  );
  const expected = [
    { event: 'message', data: 'é😀\u2028', id: undefined },
    { event: 'message', data: [1, 2], id: '1' },
    { event: ' x', data: 3, id: '1' },
    { event: 'message', data: 4, id: '' },
  ];
  const read = (chunks) => collect(answering(ReadableStream.from(chunks), 'text/event-stream').getTicks());
  t.strictSame(await read([...bytes].map((byte) => Uint8Array.of(byte))), expected);
  const halves = [...bytes.keys()].map((at) => read([bytes.subarray(0, at), Buffer.alloc(0), bytes.subarray(at)]));
  t.strictSame(await Promise.all(halves), Array(bytes.length).fill(expected));
});

t.test('a stream is refused if an event is too long, or if it is no stream', async (t) => {
  const read = (text) => collect(answering(text, 'text/event-stream', 200, { maxEventLength: 20 }).getTicks());
  t.equal((await read(':\n\ndata: 1\n\n'.repeat(50))).length, 50);
  await t.rejects(read('x'.repeat(21)), /over 20 characters/);
  await t.rejects(read('data: 1\n'.repeat(20)), /over 20 characters/);
  await t.rejects(answering('<p>Log in</p>', 'text/html').getTicks(), /text\/html, not an event stream/);
});

const USE = `import { ApiError, type Client, createClient, isDeclaredError, type Reading, type User } from './generated/client.js';
import { urlFor } from './generated/urls.js';
type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
const is = <Expected>() => <Actual>(_value: Actual, _same: Same<Actual, Expected>) => {};
const baseUrl = '';
const api = createClient({ baseUrl, credentials: 'include' });

try {
  is<User | { id: string } | undefined>()(await api.postInvite({ body: { act: '' } }), true);
} catch (error) {
  if (isDeclaredError(error, 'postInvite', 409)) is<{ existing: User }>()(error.data, true);
  if (isDeclaredError(error, 'postInvite') && error.status === 400) is<Reading>()(error.data, true);
  if (isDeclaredError(error, 'postOwnInvite', 'onError')) is<Date>()(error.data.at, true);
  // @ts-expect-error: onError may answer with this status too
  if (isDeclaredError(error, 'postOwnInvite') && error.status === 409) error.data.existing;
  // @ts-expect-error: and it is among the errors of any method
  if (isDeclaredError(error) && error.status === 409) error.data.existing;
  // @ts-expect-error: not a declared status
  isDeclaredError(error, 'postInvite', 418);
  if (error instanceof ApiError && !isDeclaredError(error)) is<number>()(error.status, true);
}
is<string>()(await api.getPage(), true);
is<Uint8Array | { at: Date }>()(await api.getReport(), true);
is<unknown>()(await api.getCached(), true);
for await (const tick of await api.getTicks()) {
  if (tick.event === 'user') is<{ event: 'user'; data: User; id: string }>()(tick, true);
  else is<{ event: 'message'; data: string; id?: string }>()(tick, true);
}

interface Mine { 'x-tenant': string }
declare const mine: Mine;
declare const maybe: string | undefined;
await api.getTenant({ headers: mine });
await api.getTenant({ headers: { 'x-tenant': 'a', 'x-count': 1, 'x-tags': ['a'], 'x-other': 'b' } });
// @ts-expect-error: x-tenant is required
await api.getTenant();
// @ts-expect-error: x-tenant is required
await api.getTenant({ headers: { 'x-count': 1 } });
// @ts-expect-error: not a number
await api.getTenant({ headers: { 'x-tenant': 'a', 'x-count': '1' } });

const fixed: Client<'x-tenant'> = createClient({ baseUrl, headers: { 'x-tenant': 'a', 'X-Mode': 'live', other: 'b' } });
await fixed.getTenant();
await fixed.putTenant({ body: '', headers: { 'x-key': 1 } });
await createClient({ baseUrl, headers: mine }).getTenant();
await createClient({ baseUrl, headers: async () => ({ 'x-tenant': 'a', 'X-Mode': 'live' }) }).getTenant();
await createClient({ baseUrl, fetch: (request) => fetch(request), headers: () => mine }).getTenant();
export const plain: Client = fixed;
// @ts-expect-error: it has no default
export const wrong: Client<'x-tenant'> = api;
// @ts-expect-error: x-key is still required
await fixed.putTenant({ body: '' });
// @ts-expect-error: the default may be missing
await createClient({ baseUrl, headers: { 'x-tenant': maybe } }).getTenant();
// @ts-expect-error: the defaults may be missing
await createClient({ baseUrl, headers: maybe ? mine : undefined }).getTenant();
// @ts-expect-error: it may have any headers
await createClient({ baseUrl, headers: {} as Record<string, string> }).getTenant();
// @ts-expect-error: not a string
createClient({ baseUrl, headers: { 'x-tenant': 1 } });
// @ts-expect-error: no such option
createClient({ baseUrl, credential: 'include' });

await api.getPrefs();
// @ts-expect-error: not a number
await api.getPrefs({ cookies: { size: '1' } });
is<number | undefined>()((await api.postNotes({ body: { text: '' } })).id, true);
// @ts-expect-error: id is read-only
await api.postNotes({ body: { id: 1, text: '' } });
urlFor('ledger', { id: 1n, parts: ['a'] });
// @ts-expect-error: not a bigint
await api.ledger({ params: { id: 1, parts: [] } });
`;

/** Each of these routes makes a client with one feature, as an unused helper would be an error. */
const ALONE = {
  plain: '(): string',
  headers: "(_req: Request<{ headers: { 'x-a'?: number } }>): string",
  cookies: '(_req: Request<{ cookies: { a: number } }>): string',
  joins: '(_req: Request<{ query: { /** @separator , */\na: number[] } }>): string',
  errors: '(_req: Request, _res: Response<ByStatus<{ 404: void }>>): Outcome',
  bytes: '(): Uint8Array',
  events: '(_req: Request, _res: Response<EventStream<{ data: number }>>): Outcome',
};

t.test('clients compile for a browser and for Node, have only what they need, and refuse wrong calls', async (t) => {
  const clients = {};
  for (const [name, signature] of Object.entries(ALONE)) {
    const project = makeProject(t, {
      'routes.yaml': 'routes:\n  GET /: ./a#a\n',
      'a.ts': `${IMPORTS}import type { ByStatus, EventStream } from 'feather-http';
export function a${signature} { throw new Error(); }`,
    });
    clients[`${name}.ts`] = readOutput(generateIn(project), 'client.ts');
  }
  t.notMatch(clients['plain.ts'], /readEvents|isDeclaredError|addCookies|listText|WithHeaders|mediaOf|bigint/);
  writeFiles(directory, { ...clients, 'use.ts': USE });
  const emitting = { noEmit: false, declaration: true, emitDeclarationOnly: true, outDir: 'types' };
  for (const options of [{ lib: ['ES2022', 'DOM'], types: [], exactOptionalPropertyTypes: false }, emitting]) {
    t.equal(typeErrors(directory, ['*.ts'], options), '');
  }
});
