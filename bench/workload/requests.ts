import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { createHmac } from 'node:crypto';
import { seeded } from '../support/random.js';
import type { App } from './app.js';
import { brokenOrders, newOrder, receiptFor } from './orders.js';
import { isGetWithParameters, type Route, visit } from './routes.js';

type Headers = Readonly<Record<string, string>>;

/** A request, and what the answer to it must be. */
export interface Probe {
  readonly method: string;
  readonly path: string;
  readonly headers: Headers;
  readonly body?: string;
  readonly expected: { readonly statuses: readonly number[]; readonly headers?: Headers; readonly json?: unknown };
}

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: string;
}

export const JWT_SECRET = 'a-secret-for-benchmarks-and-nothing-else';

function token(claims: object, secret = JWT_SECRET): string {
  const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString('base64url');
  const signed = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode(claims)}`;
  return `Bearer ${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}`;
}

const inDays = (days: number): number => Math.floor(Date.now() / 1000) + days * 86_400;

/** Every scenario sends the same headers; only an app with middleware reads them. */
function headersOf(app: App, index: number): { sent: Headers; expected: Headers } {
  const id = `req-${100_000 + index}`;
  const tenant = index % 100;
  return {
    sent: {
      'User-Agent': 'feather-bench/1',
      Accept: 'application/json',
      'X-Api-Key': 'bench-key',
      'X-Request-Id': id,
      'X-Tenant': `tenant-${tenant}`,
    },
    expected: app.middleware
      ? { 'x-request-id': id, 'x-content-type-options': 'nosniff', 'x-plan': `plan-${tenant % 3}` }
      : {},
  };
}

/** GET requests spread evenly over the routes that have parameters. */
export function getProbes(app: App, count: number, hasRouter = true): Probe[] {
  const random = seeded(2);
  const routes = app.routes.filter(isGetWithParameters);
  const probes = Array.from({ length: count }, (_, index): Probe => {
    const route = routes[index % routes.length] as Route;
    const { path, params } = visit(route, random);
    const { sent, expected } = headersOf(app, index);
    const json = hasRouter ? { route: route.pattern, params } : { route: path, params: { path } };
    return { method: 'GET', path, headers: sent, expected: { statuses: [200], headers: expected, json } };
  });
  return random.shuffled(probes);
}

function checkout(headers: Headers, order: unknown, expected: Probe['expected']): Probe {
  const body = JSON.stringify(order);
  const framing = { 'Content-Type': 'application/json', 'Content-Length': String(Buffer.byteLength(body)) };
  return { method: 'POST', path: '/checkout', headers: { ...headers, ...framing }, body, expected };
}

/** Orders, each with a token of its own. */
export function checkoutProbes(app: App, count: number): Probe[] {
  const random = seeded(3);
  return Array.from({ length: count }, (_, index) => {
    const order = newOrder(random);
    const sub = `user-${index}`;
    const { sent, expected } = headersOf(app, index);
    const headers = { ...sent, Authorization: token({ sub, exp: inDays(2) }) };
    return checkout(headers, order, { statuses: [201], headers: expected, json: receiptFor(order, sub) });
  });
}

/** Requests that must be refused, to show that no server is fast by skipping a check. */
export function refusalProbes(app: App): Probe[] {
  const { sent } = headersOf(app, 0);
  const order = newOrder(seeded(4));
  const claims = { sub: 'user', exp: inDays(2) };
  const badTokens = [
    token(claims, `not-${JWT_SECRET}`),
    token({ ...claims, exp: inDays(-1) }),
    token({ ...claims, exp: undefined }),
    token({ ...claims, sub: '' }),
  ];
  const ofCheckout = [
    checkout(sent, order, { statuses: [401] }),
    ...badTokens.map((Authorization) => checkout({ ...sent, Authorization }, order, { statuses: [401] })),
    ...brokenOrders(order).map((broken) =>
      checkout({ ...sent, Authorization: token(claims) }, broken, { statuses: [400, 422] }),
    ),
  ];
  const ofMiddleware = getProbes(app, 1).flatMap((probe) =>
    ['X-Api-Key', 'X-Tenant'].map((name) => ({
      ...probe,
      headers: { ...sent, [name]: 'unknown' },
      expected: { statuses: [403] },
    })),
  );
  return [...(app.checkout ? ofCheckout : []), ...(app.middleware ? ofMiddleware : [])];
}

export function wireText({ method, path, headers, body = '' }: Probe): string {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n${lines.join('')}\r\n${body}`;
}

export function checkAnswer({ method, path, body = '', expected }: Probe, answer: Answer): void {
  const about = `${method} ${path} ${body} got ${answer.status} ${answer.body}`;
  ok(expected.statuses.includes(answer.status), `${about}, not status ${expected.statuses.join(' or ')}`);
  for (const [name, value] of Object.entries(expected.headers ?? {})) {
    strictEqual(answer.headers[name], value, `${about}, without ${name}: ${value}`);
  }
  if (expected.json === undefined) return;
  ok(String(answer.headers['content-type']).startsWith('application/json'), `${about}, not marked as JSON`);
  deepStrictEqual(JSON.parse(answer.body), expected.json);
}
