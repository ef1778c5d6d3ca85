import { type AppContext, next, type Outcome, type Request, type Response, stateKey } from 'feather-http';

const Owner = stateKey<string>('owner');

export function setup(ctx: AppContext): void {
  ctx.setState(Owner, 'top');
}

export async function setupApp(ctx: AppContext): Promise<void> {
  ctx.setState(Owner, await Promise.resolve(`app under ${ctx.getState(Owner)}`));
}

export function owner(_req: Request, res: Response, ctx: AppContext): Outcome {
  return res.finishText(ctx.getState(Owner));
}

export function fail(): Outcome {
  throw new Error('failed');
}

/** Makes an error handler that answers unless the query names it under `pass`. */
export function rescue(name: string) {
  return (_error: unknown, req: Request, res: Response): Outcome =>
    req.searchParams.get('pass') === name ? next() : res.setStatus(503).finishText(`rescued by ${name}`);
}
