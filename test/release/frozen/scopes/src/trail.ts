import { type Middleware, next, nextRoute, type Outcome, type Request, type Response } from 'feather-http';

/** Makes a handler that answers with some text. */
export function say(text: string): Middleware {
  return (_req, res) => res.finishText(text);
}

/** Makes a middleware that adds its name to the `x-trail` header. */
export function mark(name: string): Middleware {
  return (_req, res) => {
    res.addHeader('x-trail', name);
    return next();
  };
}

export async function markLater(req: Request, res: Response): Promise<Outcome> {
  res.addHeader('x-trail', await Promise.resolve(`team ${req.param('team')}`));
  return next();
}

export function refuse(_req: Request, res: Response): Outcome {
  return res.setStatus(401).finishText('refused');
}

export function leaveIfAsked(req: Request): Outcome {
  return req.searchParams.has('leave') ? nextRoute() : next();
}

export function member(req: Request, res: Response): Outcome {
  return res.finishText(`${req.param('id')} of ${req.param('team')}`);
}

export async function echo(req: Request, res: Response): Promise<Outcome> {
  return res.finishText(await req.text());
}
