import express from 'express';
import { ADDRESS, API_KEY, announce, findTenant, hasCheckout, hasMiddleware, loadRoutes } from './shared/app.js';

// No other server here hashes its answers or names itself.
const app = express().disable('etag').disable('x-powered-by');

if (hasMiddleware) {
  app.use((req, res, next) => {
    res.setHeader('x-request-id', req.headers['x-request-id'] ?? 'none');
    next();
  });
  app.use((_req, res, next) => {
    res.setHeader('x-content-type-options', 'nosniff');
    next();
  });
  app.use((req, res, next) => {
    if (req.headers['x-api-key'] === API_KEY) next();
    else res.status(403).end();
  });
  app.use(async (req, res, next) => {
    res.locals.tenant = await findTenant(req.headers['x-tenant']);
    if (res.locals.tenant === undefined) res.status(403).end();
    else next();
  });
  app.use((_req, res, next) => {
    res.setHeader('x-plan', res.locals.tenant.plan);
    next();
  });
}

for (const { method, pattern, answer } of await loadRoutes()) {
  app[method.toLowerCase()](pattern, (req, res) => {
    res.json(answer(req.params));
  });
}

if (hasCheckout) {
  const { isNewOrder, stringifyOrder } = await import('./shared/codecs.js');
  const { placeOrder } = await import('./shared/order.js');
  const { claimsOf } = await import('./shared/token.js');
  const authenticate = (req, res, next) => {
    res.locals.claims = claimsOf(req.headers.authorization);
    if (res.locals.claims === undefined) res.status(401).end();
    else next();
  };
  app.post('/checkout', authenticate, express.json(), (req, res) => {
    if (!isNewOrder(req.body)) {
      res.status(400).end();
      return;
    }
    const receipt = stringifyOrder(placeOrder(req.body, res.locals.claims.sub));
    res.status(201).type('application/json').send(receipt);
  });
}

const server = app.listen(ADDRESS.port, ADDRESS.host, () => announce(server.address().port));
