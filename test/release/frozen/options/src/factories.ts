import type { Middleware, MiddlewareObject, Outcome, Request, Response } from 'feather-http';

export interface ReportOptions {
  label: string;
  /** @minimum 1 */
  limit: number;
  mode?: 'fast' | 'safe';
  loud?: boolean;
  tags?: string[];
  pair?: [string, number];
  extra?: Record<string, unknown>;
}

/** Answers with the options that it was made with. */
export function report(options: ReportOptions): Middleware {
  return (_req, res) => res.finishJson(options);
}

export function shout(text: string): string {
  return text.toUpperCase();
}

export function greet({ format = String }: { format?: (text: string) => string } = {}): Middleware {
  return (_req, res) => res.finishText(format('hello'));
}

export async function later(text: string): Promise<Middleware> {
  return (_req, res) => res.finishText(text);
}

export class Counter {
  readonly #step: number;
  #count = 0;

  constructor(options: { step: number }) {
    this.#step = options.step;
  }

  setup(): void {
    this.#count = 100;
  }

  handle(_req: Request, res: Response): Outcome {
    this.#count += this.#step;
    return res.finishText(String(this.#count));
  }
}

export const greeter: MiddlewareObject = {
  handle: (_req, res) => res.finishText('from an object'),
};
