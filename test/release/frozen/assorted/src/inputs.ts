import type { Outcome, Request, Response } from 'feather-http';

interface Formats {
  /** @format date */
  day?: string;
  /** @format date-time */
  moment?: string;
  /** @format uri */
  link?: string;
  /** @format uuid */
  id?: string;
  /**
   * @minLength 2
   * @maxLength 3
   */
  code?: string;
}

export function formats(req: Request<{ body: Formats }>, res: Response<Formats>): Outcome {
  return res.finishJson(req.body);
}

/** Every object inherits a `constructor`. */
interface Inherited {
  constructor: string;
  nothing: null;
  [extension: `x-${string}`]: number;
}

export function inherited(req: Request<{ body: Inherited }>, res: Response<Inherited>): Outcome {
  return res.finishJson(req.body);
}

/** No property tells these apart. */
type Contact = { name: string } | { name: string; phone: string } | { company: string; seats: number };

export function contacts(req: Request<{ body: Contact[] }>, res: Response): Outcome {
  return res.finishJson(req.body);
}

interface Filter {
  parent: number | null;
  size?: 1 | 2;
  exact?: boolean;
}

export function nullable(req: Request<{ query: Filter }>, res: Response<Filter>): Outcome {
  return res.finishJson(req.query);
}
