// Runs on Bun. Elysia reads each function's source to see which parts of a request it needs, so all are destructured.
import { Elysia, t } from 'elysia';
import { ADDRESS, API_KEY, announce, findTenant, hasCheckout, hasMiddleware, loadRoutes } from './shared/app.js';

const app = new Elysia();

if (hasMiddleware) {
  app.onBeforeHandle(({ request, set }) => {
    set.headers['x-request-id'] = request.headers.get('x-request-id') ?? 'none';
  });
  app.onBeforeHandle(({ set }) => {
    set.headers['x-content-type-options'] = 'nosniff';
  });
  app.onBeforeHandle(({ request, status }) => {
    if (request.headers.get('x-api-key') !== API_KEY) return status(403);
  });
  app.resolve(async ({ request, status }) => {
    const tenant = await findTenant(request.headers.get('x-tenant'));
    return tenant === undefined ? status(403) : { tenant };
  });
  app.onBeforeHandle(({ set, tenant }) => {
    set.headers['x-plan'] = tenant.plan;
  });
}

for (const { method, pattern, answer } of await loadRoutes()) {
  app.route(method, pattern, ({ params }) => answer(params));
}

if (hasCheckout) {
  const { placeOrder } = await import('./shared/order.js');
  const { claimsOf } = await import('./shared/token.js');
  // Not t.Integer, which also takes digits in a string, and costs a conversion that the others do not make.
  const integer = (bounds) => t.Number({ multipleOf: 1, ...bounds });
  const item = t.Object({
    sku: t.String({ pattern: '^SKU-[0-9]{5}$' }),
    quantity: integer({ minimum: 1, maximum: 100 }),
    priceCents: integer({ minimum: 0 }),
  });
  const fields = {
    customer: t.Object({ name: t.String({ minLength: 1, maxLength: 100 }), email: t.String({ format: 'email' }) }),
    shipping: t.Object({ street: t.String(), city: t.String(), postcode: t.String() }),
    items: t.Array(item, { minItems: 1, maxItems: 50 }),
    priority: t.Union([t.Literal('standard'), t.Literal('express')]),
    note: t.Optional(t.String({ maxLength: 500 })),
  };
  app.post(
    '/checkout',
    ({ body, request, set, status }) => {
      const claims = claimsOf(request.headers.get('authorization'));
      if (claims === undefined) return status(401);
      set.status = 201;
      return placeOrder(body, claims.sub);
    },
    {
      body: t.Object(fields),
      response: { 201: t.Object({ ...fields, owner: t.String(), status: t.String(), totalCents: integer() }) },
    },
  );
}

app.listen({ hostname: ADDRESS.host, port: ADDRESS.port }, ({ port }) => announce(port));
