// Each case is a module that exports `handler`. A wrong one has the fields that its FE310 must name, and then the codes
// of any other warnings that it draws.

export const SHARED = `import type { Outcome, Request, Response } from 'feather-http';
  export interface User { id: number; name: string }
  export interface Row extends User { passwordHash: string }
  export type Reply = User | { existing: User } | { clashes: User[] } | { error: string };
  export interface Issue { message: string; path: string[]; code: string }
  export declare const row: Row, rows: Row[], user: User, issues: Issue[], flag: boolean, code: number;
  export declare function find(): Promise<Row | undefined>;
  export enum Status { Created = 201, Conflict = 409 }
  export const reply = (res: Response, status: number, body: unknown): Outcome => res.setStatus(status).finishJson(body);
  export function conflict(res: Response, existing: User): Outcome { return reply(res, 409, { existing }); }
  export function failing(res: Response): Response { return res.setStatus(409); }
  export function refuse(res: Response): Outcome | undefined {
    if (flag) return res.setStatus(401).finishJson({ error: 'no' });
  }
  export const toPublic = ({ id, name }: Row): User => ({ id, name });
  export const asPublic = (it: Row): User => it;
  export function omit<T extends object, K extends keyof T>(it: T, key: K): Omit<T, K> {
    const copy = { ...it };
    delete copy[key];
    return copy;
  }
  export const timed = <I extends Request, O>(inner: (req: I, res: Response<O>) => Outcome) =>
    (req: I, res: Response<O>): Outcome => inner(req, res);`;

export const IMPORTS = `import type { Outcome, Request, Response } from 'feather-http';
  import { asPublic, code, conflict, failing, find, flag, issues, omit, refuse, type Reply, reply, type Row, row, rows,
    Status, timed, toPublic, type User, user } from './shared.js';
`;

const does = (code, type = 'Reply') =>
  `export async function handler(req: Request, res: Response<${type}>) { ${code} }`;
const sends = (body, type = 'Reply') => does(`return res.setStatus(409).finishJson(${body});`, type);
const EXISTING = 'existing.passwordHash';
const HASH = 'passwordHash';

export const WRONG = {
  'a row in a declared member': [sends('{ existing: row }'), EXISTING],
  'a row as the body': [sends('row'), HASH],
  'a spread row': [sends("{ ...row, error: 'taken' }", 'User'), HASH],
  'a row that may be spread': [sends('{ existing: { ...(flag && row) } }'), EXISTING],
  'an array of rows': [sends('{ clashes: rows }'), 'clashes[].passwordHash'],
  'an array literal': [sends('[user, ...rows]', 'User[]'), '[].passwordHash'],
  'a row in a body of another form': [sends("{ error: 'stale', current: row }", 'User'), 'current.passwordHash'],
  'a row that is wider than a nested type': [
    sends('{ a: { b: [row] } }', '{ page: { items: User[] } }'),
    'a.b[].passwordHash',
  ],
  'rows by key': [sends('{ by: Object.fromEntries(rows.map((it) => [it.name, it])) }'), 'by.*.passwordHash'],
  'an awaited row': [sends('{ existing: await find() }'), EXISTING],
  'a cast row': [sends('{ existing: row as User }'), EXISTING],
  'an annotated row': [
    does('const existing: User = row; return res.setStatus(409).finishJson({ existing });'),
    EXISTING,
  ],
  'a function that only changes the type': [sends('{ existing: asPublic(row) }'), EXISTING],
  'a body in a variable': [
    does('const body = { existing: row }; return res.setStatus(409).finishJson(body);'),
    EXISTING,
  ],
  'a row made on the spot': [
    does("const it = { id: 1, name: 'a', passwordHash: 'x' }; return res.setStatus(409).finishJson(it);"),
    HASH,
  ],
  'an instance': [
    `class Account { id = 1; name = 'a'; private secret = 'x'; #key = 1; get upper() { return 1; } save() {} }
    ${sends('new Account()')}`,
    'secret',
  ],
  'an assigned status': [does('res.status = 409; return res.finishJson({ existing: row });'), EXISTING],
  sendJson: [does('res.setStatus(500); res.sendJson(row);'), HASH],
  'a longer chain': [does("return res.setStatus(409).addHeader('a', 'b').sendJson(row).end();"), HASH],
  'a status in a constant': [does('const status = 409; return res.setStatus(status).finishJson(row);'), HASH],
  'a status in a variable': [
    does('let status = 200; if (flag) status = 409; return res.setStatus(status).finishJson(row);'),
    HASH,
  ],
  'a status from an enum': [does('return res.setStatus(Status.Conflict).finishJson(row);'), HASH],
  'a chosen status': [does('return res.setStatus(flag ? 409 : 201).finishJson(row);'), HASH],
  'an unknown status': [does('return res.setStatus(code).finishJson(row);'), HASH],
  'a status set on one path': [does('if (flag) res.setStatus(409); return res.finishJson(row);'), HASH],
  'a status set in a switch': [
    does('switch (code) { case 1: res.status = 409; break; default: res.status = 200; } res.sendJson(row);'),
    HASH,
  ],
  'a status set in a catch': [does('try { await find(); } catch { res.status = 500; } res.sendJson(row);'), HASH],
  'a variable holding the response': [does('const out = res.setStatus(409); return out.finishJson(row);'), HASH],
  'a callback': [does('return find().then((existing) => res.setStatus(409).finishJson({ existing }));'), EXISTING],
  'a local function': [
    does('const fail = (it: unknown) => res.setStatus(409).finishJson(it); return fail(row);'),
    HASH,
  ],
  'a helper that takes the status': [does('return reply(res, 409, { existing: row });'), EXISTING],
  'helpers within helpers': [does('return conflict(res, row);'), EXISTING],
  'a helper that sets the status': [does('return failing(res).finishJson(row);'), HASH],
  'a helper whose refusal is dropped': [does('refuse(res); return res.finishJson(row);'), HASH, 'FE307'],
  'a helper that takes an object': [
    `const fail = ({ res, it }: { res: Response; it: unknown }) => res.setStatus(409).finishJson(it);
    ${does('return fail({ res, it: row });')}`,
    HASH,
  ],
  'a wrapped handler': [
    'export const handler = timed((req: Request, res: Response<User>) => res.setStatus(409).finishJson(row));',
    HASH,
  ],
  'an object with handle': [
    'export const handler = { handle: (req: Request, res: Response<User>) => res.setStatus(409).finishJson(row) };',
    HASH,
  ],
  'an onError': [
    `class Conflict extends Error { existing = row; }
    export function handler(error: unknown, req: Request, res: Response<Reply>) {
      if (error instanceof Conflict) return res.setStatus(409).finishJson({ existing: error.existing });
      return res.setStatus(500).finishJson({ error: 'failed' });
    }`,
    EXISTING,
  ],
};

export const RIGHT = {
  'a plain error': sends("{ error: 'taken' }"),
  'a plain error that is not declared': sends("{ error: 'taken' }", 'User'),
  'an error with more written out': sends("{ error: 'taken', field: 'name', id: row.id }"),
  'an error in a variable': does(
    "const body = { error: 'taken', field: 'name' }; return res.setStatus(409).finishJson(body);",
  ),
  'an error from a function': `const problem = (error: string) => ({ error, retry: false }); ${sends("problem('taken')")}`,
  "a validator's issues": sends('{ errors: issues }', 'User | { message: string }'),
  'an Error': sends("{ cause: new Error('x') } /* feather-accept FE311: it holds nothing */", '{ name: string }'),
  'a public value': sends('{ existing: user }'),
  'picked fields': sends('{ existing: { id: row.id, name: row.name } }'),
  'a function that picks': sends('{ existing: toPublic(row), clashes: rows.map(toPublic) }'),
  'a function that omits': sends("{ existing: omit(row, 'passwordHash') }"),
  'a rest': does('const { passwordHash, ...existing } = row; return res.setStatus(409).finishJson({ existing });'),
  'a field that is blanked': sends('{ existing: { ...row, passwordHash: undefined } }'),
  'a field that is deleted': does(
    'const it: Partial<Row> = { ...row }; delete it.passwordHash; return res.setStatus(409).finishJson(it);',
  ),
  'a toJSON that picks': `class Account { secret = 'x'; id = 1; name = 'a'; toJSON() { return user; } } ${sends('new Account()')}`,
  'a wider type that is declared too': sends('{ existing: row }', 'User | { existing: Row }'),
  'a member that is told apart': sends(
    "{ kind: 'own', it: row }",
    "{ kind: 'other'; it: User } | { kind: 'own'; it: Row }",
  ),
  'a field declared unknown': sends('{ details: row }', 'User | { details: unknown }'),
  'a narrowed result': does(`const result = flag ? { ok: true as const, row } : { ok: false as const, error: 'x' };
    if (!result.ok) return res.setStatus(409).finishJson(result); return res.finishJson(result.row);`),
  'a recursive type': `interface Tree { name: string; kids: Tree[] } declare const tree: Tree; ${sends('{ tree }', 'Tree')}`,
  'no declared response': 'export const handler = (req: Request, res: Response) => res.setStatus(409).finishJson(row);',
  'a success': does('return res.setStatus(201).finishJson(row);'),
  'a choice of successes': does(
    'let status = 200; if (flag) status = Status.Created; return res.setStatus(status).finishJson(row);',
  ),
  'a status from a function': `function statusOf(): number { return flag ? 201 : 200; } ${does('return res.setStatus(statusOf()).finishJson(row);')}`,
  'the status after the body': does('res.sendJson(row); res.setStatus(409);'),
  'the status after the body in a chain': does('return res.sendJson(row).setStatus(409).end();'),
  'an error that returns': does(
    "if (flag) return res.setStatus(404).finishJson({ error: 'none' }); return res.finishJson(row);",
  ),
  'an error that throws': does('if (flag) { res.status = 404; throw new Error(); } return res.finishJson(row);'),
  'an error in the other branch': does(
    "if (flag) res.setStatus(404).sendJson({ error: 'none' }); else res.sendJson(row);",
  ),
  'an error in another case': does('switch (code) { case 1: res.status = 404; break; case 2: res.sendJson(row); }'),
  'an error in a catch': does("try { res.sendJson(row); } catch { res.setStatus(500).sendJson({ error: 'x' }); }"),
  'an error that is replaced': does('res.status = 404; if (flag) { res.status = 200; res.sendJson(row); }'),
  'one condition for both': does("return res.setStatus(flag ? 200 : 409).finishJson(flag ? row : { error: 'x' });"),
  'one condition twice': does('if (!flag) res.status = 404; if (flag) res.sendJson(row);'),
  'a test of the status': does('refuse(res); if (res.status >= 400) return res.end(); return res.finishJson(row);'),
  'a helper whose refusal is heeded': does(
    'const refused = refuse(res); if (refused) return refused; return res.finishJson(row);',
  ),
  'a helper that is given a success': does("return flag ? reply(res, 404, { error: 'none' }) : reply(res, 200, row);"),
  'a status of something else': does('const job = { status: 0 }; job.status = 500; return res.finishJson(row);'),
  'an accepted warning': does(
    '\n// feather-accept FE310: only administrators get here\nreturn res.setStatus(409).finishJson(row);',
  ),
};
