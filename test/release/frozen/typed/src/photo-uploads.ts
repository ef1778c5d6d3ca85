import type { Outcome, Request, Response } from 'feather-http';

interface Upload {
  album: number;
  /** @minItems 1 */
  photos: File[];
}

interface Stored {
  album: number;
  photos: { name: string; type: string; size: number }[];
}

export function upload(req: Request<{ body: Upload }>, res: Response<Stored>): Outcome {
  return res.setStatus(201).finishJson(req.body);
}

export function find(req: Request<{ params: { path: string } }>, res: Response): Outcome {
  return res.finishText(req.params.path);
}
