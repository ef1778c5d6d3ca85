// What the harness asked for. A server loads the libraries for checkout only when it has that route.
export const hasMiddleware = process.env.BENCH_MIDDLEWARE === 'true';
export const hasCheckout = process.env.BENCH_CHECKOUT === 'true';

export const API_KEY = 'bench-key';
export const ADDRESS = { host: '127.0.0.1', port: 0 };

const tenants = new Map(Array.from({ length: 100 }, (_, index) => [`tenant-${index}`, { plan: `plan-${index % 3}` }]));

export async function findTenant(name) {
  return tenants.get(name);
}

export async function loadRoutes() {
  return (await import(process.env.BENCH_ROUTES)).routes;
}

export function announce(port) {
  console.log(`Listening on http://${ADDRESS.host}:${port}`);
}
