import { join } from 'node:path';
import { JwtManager } from 'feather-http/jwt';
import t from 'tap';
import { FIXTURES, importFrom, makeProject, readOutput, serveProject } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';

const directory = join(FIXTURES, 'typed');
const SECRET = 'a-test-secret-that-is-at-least-32-bytes';
process.env.JWT_SECRET = SECRET;
const { app, url } = await serveProject(t, directory);
const { createClient, ApiError, urlFor } = await importFrom(directory, 'generated/client.ts', 'generated/urls.ts');
const tokenFor = (sub) => new JwtManager(SECRET).encode({ sub, role: 'customer' }, { expiresIn: 600 });
const at = new Date('2024-05-01T08:00:00Z');

for (const [name, fetch] of [
  ['sockets', undefined],
  ['app.fetch', app.fetch],
]) {
  t.test(`the client over ${name}`, async (t) => {
    const api = createClient({ baseUrl: `${url}/`, fetch, token: async () => tokenFor(name) });
    const body = { contact: 'a@b.example', items: [{ sku: 'ABC-1' }], deliverAt: at };
    const order = await api.postOrders({ body });
    const { id } = order;
    t.strictSame(order, {
      ...body,
      items: [{ sku: 'ABC-1', quantity: 1 }],
      gift: false,
      id,
      status: 'open',
      customer: { name },
    });
    t.strictSame(await api.order({ params: { id } }), order);
    t.strictSame(await api.getOrders({ query: { status: ['open', 'paid'], limit: undefined } }), {
      entries: [order],
      total: 1,
    });
    t.equal((await api.getOrders({ query: { status: ['sent'] } })).total, 0);
    await api.patchOrdersById({ params: { id }, body: { gift: true } });
    t.equal((await api.patchOrdersById({ params: { id }, body: { note: 'n' } })).gift, true);

    const receipt = { payment: { method: 'transfer', reference: 7, sentAt: at }, labels: { when: at.toISOString() } };
    t.strictSame(await api.postPayments({ body: receipt }), receipt, 'only declared dates are revived');
    const photos = [new File(['abc'], 'é.png', { type: 'image/png' })];
    t.strictSame(await api.postPhotos({ body: { album: 2, photos } }), {
      album: 2,
      photos: [{ name: 'é.png', type: 'image/png', size: 3 }],
    });
    t.equal(await api.file({ params: { path: 'a b/c?#%.txt' } }), 'a b/c?#%.txt');
    await t.rejects(api.file({ params: { path: '../orders' } }), /cannot be a path parameter/);

    const invalid = await api.postOrders({ body: { ...body, items: [] } }).catch((error) => error);
    t.ok(invalid instanceof ApiError);
    t.strictSame(
      [invalid.status, invalid.problem.errors],
      [400, [{ in: 'body', path: 'items', message: 'must have at least 1 item' }]],
    );
    await t.rejects(createClient({ baseUrl: url, fetch }).postOrders({ body }), { status: 401 });
    const other = createClient({ baseUrl: url, fetch, token: tokenFor('other') });
    await t.rejects(other.patchOrdersById({ params: { id }, body: {} }), {
      status: 403,
      body: { reason: 'not yours', id },
    });
  });
}

t.test('urlFor encodes parameters and queries', async (t) => {
  t.equal(urlFor('order', { id: 7 }, { tag: ['a b', 'c'], none: undefined }), '/orders/7?tag=a+b&tag=c');
  t.equal(urlFor('file', { path: 'a b/c?' }), '/files/a%20b/c%3F');
  t.equal(
    urlFor('video', { id: 'a/b', seconds: '1&x' }, { hd: true }),
    'https://video.example/watch/a%2Fb?t=1%26x&hd=true',
  );
  t.throws(() => urlFor('order', {}), /cannot be a path parameter/);
});

t.test('client.ts and urls.ts compile alone, for a browser and for Node, and refuse wrong calls', async (t) => {
  const copy = makeProject(t, {
    'client.ts': readOutput(directory, 'client.ts'),
    'urls.ts': readOutput(directory, 'urls.ts'),
    'use.ts': `import { createClient } from './client.js';
import { urlFor } from './urls.js';
const api = createClient({ baseUrl: '', fetch });
export const when: Date | null = (await api.order({ params: { id: 1 } })).deliverAt;
await api.order({ params: { id: 'one' } });
urlFor('order');`,
  });
  for (const options of [{ lib: ['ES2022', 'DOM'], types: [] }, {}])
    t.strictSame(typeErrors(copy, ['*.ts'], options).match(/\w+\.ts\(\d+/g), ['use.ts(5', 'use.ts(6']);
});
