import type { Outcome, Request, Response } from 'feather-http';

interface Tree<T = string> {
  value: T;
  children: Tree<T>[];
}

interface Categories {
  names: Tree;
  counts?: Tree<number>;
}

export function echo(req: Request<{ body: Categories }>, res: Response<Categories>): Outcome {
  return res.finishJson(req.body);
}
