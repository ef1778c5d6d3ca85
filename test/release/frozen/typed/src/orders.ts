import { HttpError, type Outcome, type Request, type Response } from 'feather-http';
import type { Customer, NewOrder, Order, OrderId, Page, Status } from './model.js';

/** As a database would hold it: with more than may go out. */
interface OrderRow extends Order {
  customer: { name: string; passwordHash: string };
}

const rows: OrderRow[] = [];

interface Search {
  status?: Status[];
  /**
   * @integer
   * @minimum 1
   * @default 20
   */
  limit: number;
}

function find(id: OrderId): OrderRow {
  const row = rows.find((candidate) => candidate.id === id);
  if (row === undefined) throw new HttpError(404, 'No such order');
  return row;
}

/** Lists orders. With a token, only your own. */
export function list(req: Request<{ query: Search; claims?: Customer }>, res: Response<Page<Order>>): Outcome {
  const { status, limit } = req.query;
  const own = rows.filter((row) => req.claims === undefined || row.customer.name === req.claims.sub);
  const found = own.filter((row) => status === undefined || status.includes(row.status));
  return res.finishJson({ entries: found.slice(0, limit), total: found.length });
}

/**
 * Places an order.
 *
 * It stays open until it is paid.
 */
export function create(req: Request<{ claims: Customer; body: NewOrder }>, res: Response<Order>): Outcome {
  const customer = { name: req.claims.sub, passwordHash: 'never-sent' };
  const row: OrderRow = { ...req.body, id: (rows.length + 1) as OrderId, status: 'open', customer };
  rows.push(row);
  return res.setStatus(201).finishJson(row);
}

export function show(req: Request<{ params: { id: OrderId } }>, res: Response<Order>): Outcome {
  return res.finishJson(find(req.params.id));
}

export function update(
  req: Request<{ claims: Customer; params: { id: OrderId }; body: Partial<Pick<NewOrder, 'note' | 'gift'>> }>,
  res: Response<Order>,
): Outcome {
  const row = find(req.params.id);
  if (row.customer.name !== req.claims.sub) return res.setStatus(403).finishJson({ reason: 'not yours', id: row.id });
  return res.finishJson(Object.assign(row, req.body));
}
