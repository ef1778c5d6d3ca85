import type { Outcome, Request, Response } from 'feather-http';

interface Account {
  nickname?: string;
}

export function show(_req: Request, res: Response<Account>): Outcome {
  return res.finishJson({ nickname: 'ada' });
}
