// As Fastify's guides advise for speed: no logger, response schemas, and hooks with callbacks where nothing is awaited.
import Fastify from 'fastify';
import { ADDRESS, API_KEY, announce, findTenant, hasCheckout, hasMiddleware, loadRoutes } from './shared/app.js';

const app = Fastify({ ajv: { customOptions: { coerceTypes: false } } });

if (hasMiddleware) {
  app.decorateRequest('tenant', null);
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.headers['x-request-id'] ?? 'none');
    done();
  });
  app.addHook('onRequest', (_request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    done();
  });
  app.addHook('onRequest', (request, reply, done) => {
    if (request.headers['x-api-key'] === API_KEY) done();
    else reply.code(403).send();
  });
  app.addHook('onRequest', async (request, reply) => {
    request.tenant = await findTenant(request.headers['x-tenant']);
    if (request.tenant === undefined) return reply.code(403).send();
  });
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-plan', request.tenant.plan);
    done();
  });
}

function schemaOf(names) {
  const text = { type: 'string' };
  const params = { type: 'object', properties: Object.fromEntries(names.map((name) => [name, text])) };
  return { response: { 200: { type: 'object', properties: { route: text, params } } } };
}

const hasSchemas = process.env.BENCH_SCHEMAS !== 'false';
for (const { method, pattern, names, answer } of await loadRoutes()) {
  app.route({
    method,
    url: pattern,
    schema: hasSchemas ? schemaOf(names) : undefined,
    handler(request, reply) {
      reply.send(answer(request.params));
    },
  });
}

if (hasCheckout) {
  const { newOrderSchema, orderSchema, placeOrder } = await import('./shared/order.js');
  const { claimsOf } = await import('./shared/token.js');
  app.decorateRequest('claims', null);
  app.post('/checkout', {
    schema: { body: newOrderSchema, response: { 201: orderSchema } },
    onRequest(request, reply, done) {
      request.claims = claimsOf(request.headers.authorization);
      if (request.claims === undefined) reply.code(401).send();
      else done();
    },
    handler(request, reply) {
      reply.code(201).send(placeOrder(request.body, request.claims.sub));
    },
  });
}

await app.listen(ADDRESS);
announce(app.server.address().port);
