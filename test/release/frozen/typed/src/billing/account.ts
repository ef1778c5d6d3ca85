import type { Outcome, Request, Response } from 'feather-http';

interface Account {
  balance: number;
}

export function show(_req: Request, res: Response<Account>): Outcome {
  return res.finishJson({ balance: 12.5 });
}
