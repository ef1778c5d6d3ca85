// The least that a server on node:http can do. It has no router: every GET has its own path echoed, as JSON of about
// the size that the others send.
import { createServer } from 'node:http';
import { ADDRESS, API_KEY, announce, findTenant, hasCheckout, hasMiddleware } from './shared/app.js';

function send(res, status, body, headers) {
  headers['content-type'] = 'application/json';
  headers['content-length'] = Buffer.byteLength(body);
  res.writeHead(status, headers).end(body);
}

function refuse(res, status) {
  res.writeHead(status).end();
}

function echo(req, res, headers = {}) {
  send(res, 200, JSON.stringify({ route: req.url, params: { path: req.url } }), headers);
}

async function loadCheckout() {
  const { isNewOrder, stringifyOrder } = await import('./shared/codecs.js');
  const { placeOrder } = await import('./shared/order.js');
  const { claimsOf } = await import('./shared/token.js');
  const parse = (text) => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  };
  return (req, res, headers = {}) => {
    const claims = claimsOf(req.headers.authorization);
    if (claims === undefined) return refuse(res, 401);
    const chunks = [];
    req.on('data', (chunk) => chunks.push(chunk));
    req.on('end', () => {
      const order = parse((chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)).toString());
      if (isNewOrder(order)) send(res, 201, stringifyOrder(placeOrder(order, claims.sub)), headers);
      else refuse(res, 400);
    });
  };
}

const handle = hasCheckout ? await loadCheckout() : echo;

async function handleBehindMiddleware(req, res) {
  const headers = { 'x-request-id': req.headers['x-request-id'] ?? 'none', 'x-content-type-options': 'nosniff' };
  if (req.headers['x-api-key'] !== API_KEY) return refuse(res, 403);
  const tenant = await findTenant(req.headers['x-tenant']);
  if (tenant === undefined) return refuse(res, 403);
  headers['x-plan'] = tenant.plan;
  handle(req, res, headers);
}

const server = createServer(hasMiddleware ? handleBehindMiddleware : handle);
server.listen(ADDRESS, () => announce(server.address().port));
