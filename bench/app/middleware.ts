import { next, type Outcome, type Request, type Response, stateKey } from 'feather-http';

interface Tenant {
  plan: string;
}

const CurrentTenant = stateKey<Tenant>('the tenant');
const tenants = new Map(Array.from({ length: 100 }, (_, index) => [`tenant-${index}`, { plan: `plan-${index % 3}` }]));

async function findTenant(name: string): Promise<Tenant | undefined> {
  return tenants.get(name);
}

export function requestId(req: Request, res: Response): Outcome {
  res.headers.set('x-request-id', req.headers.get('x-request-id') ?? 'none');
  return next();
}

export function securityHeaders(_req: Request, res: Response): Outcome {
  res.headers.set('x-content-type-options', 'nosniff');
  return next();
}

export function requireKey(req: Request, res: Response): Outcome {
  return req.headers.get('x-api-key') === 'bench-key' ? next() : res.setStatus(403).end();
}

export async function loadTenant(req: Request, res: Response): Promise<Outcome> {
  const tenant = await findTenant(req.headers.get('x-tenant') ?? '');
  if (tenant === undefined) return res.setStatus(403).end();
  req.setState(CurrentTenant, tenant);
  return next();
}

export function announcePlan(req: Request, res: Response): Outcome {
  res.headers.set('x-plan', req.getState(CurrentTenant).plan);
  return next();
}
