import type { Outcome, Request, Response } from 'feather-http';

export default function invoices(_req: Request, res: Response): Outcome {
  return res.finishText('invoices');
}
