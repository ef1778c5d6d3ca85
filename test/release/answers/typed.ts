import { importFrom, serveProject } from '../../support/project.js';
import { clientOf } from '../support.js';

const AT = '2024-05-01T08:00:00.000Z';

export async function typed(t, directory) {
  const { app, port, url } = await serveProject(t, directory);
  const client = clientOf(t, port);
  const tokenOf = (claims) => app.context.jwt().encode(claims, { expiresIn: 600 });
  await orders(client, (claims) => ({ authorization: `Bearer ${tokenOf(claims)}` }));
  await payments(client);
  await uploads(t, url);

  const { createClient, urlFor } = await importFrom(directory, 'generated/client.ts', 'generated/urls.ts');
  const api = createClient({ baseUrl: url, token: () => tokenOf({ sub: 'bob', role: 'staff' }) });
  const order = await api.postOrders({ body: { contact: 'b@c.example', items: [{ sku: 'XYZ-2' }], deliverAt: null } });
  t.match(order, { id: 2, customer: { name: 'bob' } }, 'the client calls the server');
  t.equal(urlFor('order', { id: 2 }), '/orders/2');
}

async function orders({ answers, refuses }, as) {
  const headers = as({ sub: 'ada', role: 'customer' });
  const json = { contact: 'a@b.example', items: [{ sku: 'ABC-1', extra: 1 }], deliverAt: '2024-05-01T10:00:00+02:00' };
  const order = {
    contact: 'a@b.example',
    items: [{ sku: 'ABC-1', quantity: 1 }],
    gift: false,
    deliverAt: AT,
    id: 1,
    status: 'open',
    customer: { name: 'ada' },
  };
  await answers('POST /orders', { headers, json }, 201, order);
  await answers('GET /orders/1', {}, 200, order);
  await answers('GET /orders?status=open&limit=1', {}, 200, { entries: [order], total: 1 });
  await answers('GET /orders?status=paid&status=sent', { headers }, 200, { entries: [], total: 0 });
  const form = { ...headers, 'content-type': 'application/x-www-form-urlencoded' };
  await answers('PATCH /orders/1', { headers: form, body: 'note=%22a%22&gift=true' }, 200, {
    ...order,
    note: '"a"',
    gift: true,
  });
  const stranger = as({ sub: 'bob', role: 'customer' });
  await answers('PATCH /orders/1', { headers: stranger, json: {} }, 403, { reason: 'not yours', id: 1 });

  await answers('POST /orders', { json }, 401);
  await answers('POST /orders', { headers: as({ sub: 'ada', role: 'owner' }), json }, 401);
  await answers('POST /orders', { headers: as({ sub: '', role: 'staff' }), json }, 401);
  await refuses('GET /orders/x', {}, ['params id: must be a number']);
  await refuses('GET /orders?status=lost&limit=0', {}, [
    'query status[0]: must be one of "open", "paid", "sent"',
    'query limit: must be at least 1',
  ]);
  const flawed = { contact: 'a', items: [{ sku: 'x', quantity: 1.5 }, 7], note: 'n'.repeat(201), gift: 'true' };
  await refuses('POST /orders', { headers, json: flawed }, [
    'body contact: must be an email address',
    'body items[0].sku: must match ^[A-Z]{3}-\\d+$',
    'body items[0].quantity: must be an integer',
    'body items[1]: must be an object',
    'body note: must have at most 200 characters',
    'body gift: must be true or false',
    'body deliverAt: is required',
  ]);
}

async function payments({ answers, refuses }) {
  const rest = { labels: { 'a"b': 'c' }, metadata: [{ any: null }] };
  for (const payment of [
    { method: 'card', expires: [1, 2030] },
    { method: 'transfer', reference: 'r', sentAt: AT },
    { method: 'transfer', reference: 7, sentAt: AT },
  ]) {
    const json = { payment: { ...payment, extra: 1 }, ...rest };
    await answers('POST /payments', { json }, 200, { payment, ...rest });
  }
  await refuses('POST /payments', { json: { payment: { method: 'cash' }, labels: { a: 1 } } }, [
    'body payment.method: must be one of "card", "transfer"',
    'body labels.a: must be a string',
  ]);
  const payment = { method: 'transfer', reference: true, sentAt: 'soon' };
  await refuses('POST /payments', { json: { payment, ...rest } }, [
    'body payment.reference: must be a number or a string',
    'body payment.sentAt: must be a date and time with an offset, such as 2024-01-31T09:30:00Z',
  ]);

  const names = { value: 'a', children: [{ value: 'b', children: [] }] };
  await answers('POST /categories', { json: { names } }, 200, { names });
  await refuses('POST /categories', { json: { names, counts: names } }, [
    'body counts.value: must be a number',
    'body counts.children[0].value: must be a number',
  ]);
  await answers('GET /files/a/b%20c', {}, 200, 'a/b c');
  await answers('GET /accounts/billing', {}, 200, '{"balance":12.5}');
  await answers('GET /accounts/shop', {}, 200, '{"nickname":"ada"}');
}

async function uploads(t, url) {
  const upload = async (photo) => {
    const body = new FormData();
    body.set('album', '3');
    body.set('photos', photo);
    const response = await fetch(`${url}/photos`, { method: 'POST', body });
    return { status: response.status, body: await response.json() };
  };
  t.strictSame(await upload(new File(['12345'], 'a.png', { type: 'image/png' })), {
    status: 201,
    body: { album: 3, photos: [{ name: 'a.png', type: 'image/png', size: 5 }] },
  });
  t.match(await upload('text'), { status: 400, body: { errors: [{ path: 'photos[0]', message: 'must be a file' }] } });
}
