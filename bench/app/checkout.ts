import type { Outcome, Request, Response } from 'feather-http';
import type { SimpleClaims } from 'feather-http/jwt';
import { type NewOrder, type Order, placeOrder } from './order.js';

export function checkout(req: Request<{ claims: SimpleClaims; body: NewOrder }>, res: Response<Order>): Outcome {
  return res.setStatus(201).finishJson(placeOrder(req.body, req.claims.sub));
}
