// The default preset, which takes RegExpRouter, Hono's fastest, for any table that it can hold.
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { ADDRESS, API_KEY, announce, findTenant, hasCheckout, hasMiddleware, loadRoutes } from './shared/app.js';

const app = new Hono();

if (hasMiddleware) {
  app.use((c, next) => {
    c.header('x-request-id', c.req.header('x-request-id') ?? 'none');
    return next();
  });
  app.use((c, next) => {
    c.header('x-content-type-options', 'nosniff');
    return next();
  });
  app.use((c, next) => (c.req.header('x-api-key') === API_KEY ? next() : c.body(null, 403)));
  app.use(async (c, next) => {
    const tenant = await findTenant(c.req.header('x-tenant'));
    if (tenant === undefined) return c.body(null, 403);
    c.set('tenant', tenant);
    await next();
  });
  app.use((c, next) => {
    c.header('x-plan', c.get('tenant').plan);
    return next();
  });
}

for (const { method, pattern, answer } of await loadRoutes()) {
  app.on(method, pattern, (c) => c.json(answer(c.req.param())));
}

if (hasCheckout) {
  const { isNewOrder, stringifyOrder } = await import('./shared/codecs.js');
  const { placeOrder } = await import('./shared/order.js');
  const { claimsOf } = await import('./shared/token.js');
  app.post('/checkout', async (c) => {
    const claims = claimsOf(c.req.header('authorization'));
    if (claims === undefined) return c.body(null, 401);
    const order = await c.req.json();
    if (!isNewOrder(order)) return c.body(null, 400);
    return c.body(stringifyOrder(placeOrder(order, claims.sub)), 201, { 'content-type': 'application/json' });
  });
}

serve({ fetch: app.fetch, hostname: ADDRESS.host, port: ADDRESS.port }, ({ port }) => announce(port));
