import type { Middleware, Outcome, Request, Response } from 'feather-http';
import { sessionOf } from 'feather-http/middleware/session';

export function hello(_req: Request, res: Response): Outcome {
  return res.finishText('hello');
}

export function number(req: Request, res: Response): Outcome {
  return res.finishJson({ id: req.param('id') });
}

export function compare(req: Request, res: Response): Outcome {
  return res.finishJson({ base: req.param('base'), head: req.param('head') });
}

export function report(options: { retries: number | 'never'; pause: number | 'never' }): Middleware {
  return (_req, res) => res.finishJson(options);
}

export function throwText(): Outcome {
  throw 'only text';
}

export function explain(error: Error, _req: Request, res: Response): Outcome {
  return res.setStatus(502).finishJson({ isError: error instanceof Error, cause: error.cause });
}

export function visits(req: Request, res: Response): Outcome {
  const session = sessionOf<number>(req);
  session.value = (session.value ?? 0) + 1;
  return res.finishJson(session.value);
}
