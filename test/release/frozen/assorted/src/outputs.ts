import type { Outcome, Request, Response } from 'feather-http';

/** No property tells these apart. */
type Shape = { width: number } | { width: number; height: number } | { radius: number };

const SHAPES: Record<string, object> = {
  square: { width: 1, secret: 'never sent' },
  oblong: { width: 1, height: 2, secret: 'never sent' },
  circle: { radius: 3, secret: 'never sent' },
};

export function shape(req: Request<{ params: { name: string } }>, res: Response<Shape>): Outcome {
  return res.finishJson((SHAPES[req.params.name] ?? { secret: 'never sent' }) as Shape);
}

class Money {
  readonly cents = 1250;

  toJSON(): { amount: string } {
    return { amount: (this.cents / 100).toFixed(2) };
  }
}

export function price(_req: Request, res: Response<{ price: Money }>): Outcome {
  return res.finishJson({ price: new Money() });
}

interface Sample {
  text: string;
  count: number;
  flag: boolean;
  at: Date;
  level: 'low' | 'high';
  list: string[];
  inner: { id: number };
  either: string | number;
}

const SAMPLE: Sample = {
  text: 'a "quote"\n',
  count: 1,
  flag: true,
  at: new Date(0),
  level: 'low',
  list: ['\\'],
  inner: { id: 1 },
  either: 2,
};

/** Sends the sample with a function in place of the named property. */
export function misfit(req: Request<{ params: { name: string } }>, res: Response<Sample>): Outcome {
  return res.finishJson({ ...SAMPLE, [req.params.name]: () => {} });
}
