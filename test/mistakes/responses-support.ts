import { basename } from 'node:path';
import { faultsOf, makeProject } from '../support/project.js';

const SHARED = `import type { Outcome, Request, Response } from 'feather-http';
  export interface User { id: number; name: string }
  export interface Row extends User { passwordHash: string }
  export interface Page { items: string[] }
  export declare const row: Row, rows: Row[], user: User, items: string[], flag: boolean, anything: any;
  export declare function find(): Promise<Row>;
  export const paging = (total: number) => ({ total, nextCursor: 'abc' });
  export const toPublic = ({ id, name }: Row): User => ({ id, name });
  export const envelope = (data: unknown): { data: unknown } => ({ data });
  export const reply = (res: Response, body: unknown): Outcome => res.finishJson(body);
  export const timed = <I extends Request, O>(inner: (req: I, res: Response<O>) => Outcome) =>
    (req: I, res: Response<O>): Outcome => inner(req, res);
  export function asText<T>(res: Response<T>, data: T): Outcome {
    const text = JSON.stringify(data, (_key, value) => (typeof value === 'bigint' ? String(value) : value));
    return res.addHeader('content-type', 'application/json').finishText(text);
  }`;

const IMPORTS = `import type { Outcome, Request, Response } from 'feather-http';
  import { anything, asText, envelope, find, flag, items, type Page, paging, reply, type Row, row, rows, timed,
    toPublic, type User, user } from './shared.js';
`;

export const textAt = ({ source, start, end }) => source.text.slice(start, end);

/** A module whose handler has this body and this response type. */
export const does = (code, type = 'unknown', above = '') =>
  `${above}\nexport async function handler(req: Request, res: Response<${type}>) { ${code} }`;

/**
 * Generates one project of all the cases, each a module that exports `handler`. A wrong one has a pattern for each
 * warning that it must draw. Returns a function that gives the warnings of a case.
 */
export function checkResponses(t, code, wrong, right) {
  const cases = [...Object.entries(wrong), ...Object.entries(right).map(([title, source]) => [title, [source]])];
  const faults = faultsOf(
    makeProject(t, {
      'src/shared.ts': SHARED,
      ...Object.fromEntries(cases.map(([, [source]], index) => [`src/${index}.ts`, IMPORTS + source])),
      'routes.yaml': `emit: { client: false, openapi: false }\nroutes:\n${cases.map((_, index) => `  POST /${index}: ./src/${index}#handler\n`).join('')}`,
    }),
  );
  const faultsIn = (name) => faults.filter(({ at }) => basename(at.source.path) === name);
  for (const [index, [title, [, ...patterns]]] of cases.entries()) {
    const found = faultsIn(`${index}.ts`).map(({ severity, code, message }, place) =>
      patterns[place]?.test(message) ? `${severity} ${code}` : `${code} ${message}`,
    );
    const expected = patterns.map(() => `warning ${code}`);
    t.strictSame(found, expected, `${patterns.length > 0 ? 'warns of' : 'accepts'} ${title}`);
  }
  t.strictSame([...faultsIn('shared.ts'), ...faultsIn('routes.yaml')], [], 'nothing else is reported');
  return (title) => faultsIn(`${cases.findIndex(([name]) => name === title)}.ts`);
}
