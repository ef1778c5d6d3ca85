import type { Outcome, Request, Response } from 'feather-http';

interface Card {
  method: 'card';
  expires: [month: number, year: number];
}

interface Transfer {
  method: 'transfer';
  reference: string | number;
  sentAt: Date;
}

type Payment = Card | Transfer;

interface Receipt {
  payment: Payment;
  labels: Record<string, string>;
  /** Passed on unread. */
  metadata: unknown;
}

export function pay(req: Request<{ body: Receipt }>, res: Response<Receipt>): Outcome {
  return res.finishJson(req.body);
}
