import t from 'tap';
import { checkResponses, does, textAt } from './responses-support.js';

const sends = (body, type = 'Page', above = '') => does(`return res.finishJson(${body});`, type, above);
const PAGING = /does not declare total and nextCursor, so all of \.\.\.\w+.* is dropped/;
const TOTAL = /does not declare total, so it is dropped/;

const WRONG = {
  'a spread call': [sends('{ items, ...paging(2) }'), PAGING],
  'a spread variable': [does('const more = paging(2); return res.finishJson({ ...more, items });', 'Page'), PAGING],
  'a conditional spread': [sends('{ items, ...(flag && { total: 2 }) }'), /declare total, so all/],
  'a nested spread': [sends('{ page: { items, ...paging(2) } }', '{ page: Page }'), /page\.total and page\.next/],
  'a spread in a list': [sends('[{ items, ...paging(2) }]', 'Page[]'), /\[\]\.total/],
  'a spread in one branch': [sends('flag ? { items } : { items, ...paging(2) }'), PAGING],
  'a spread that no member declares': [sends('{ items, ...paging(2) }', 'Page | User'), PAGING],
  'a property in a variable': [does('const body = { items, total: 2 }; return res.finishJson(body);', 'Page'), TOTAL],
  'a property under a cast': [sends('{ items, total: 2 } as Page'), TOTAL],
  'a property given to a helper': [does('return reply(res, { items, total: 2 });', 'Page'), TOTAL],
  'a property from a callback': [sends('rows.map((one) => ({ ...one, url: "/" }))', 'User[]'), /\[\]\.url/],
  'a misspelt optional property': [
    does('const body = { items, totl: 2 }; return res.finishJson(body);', 'Page & { total?: number }'),
    /declare totl/,
  ],
};

const RIGHT = {
  'a row that is filtered': sends('{ ...row }', 'User'),
  'a row that is overridden': sends('{ ...row, id: 1, name: "a" }', 'User'),
  'a spread that is partly declared': sends('{ items, ...paging(2) }', 'Page & { total?: number }'),
  'a spread that one member declares': sends('{ items, ...paging(2) }', 'Page | (Page & { total: number })'),
  'a record that is spread': sends('{ items, ...more }', 'Page', 'declare const more: Record<string, number>;'),
  'a spread of any type': sends('{ items, ...anything }'),
  'an empty spread': sends('{ items, ...{} }'),
  'a declared record': sends('{ ...paging(2) }', 'Record<string, number | string>'),
  'an open part': sends('{ data: { ...paging(2) } }', '{ data: unknown }'),
  'no response type': sends('{ items, ...paging(2) }', 'unknown'),
  'an error body': does('return res.setStatus(400).finishJson({ error: "no", ...paging(2) });', 'Page'),
  'a row that is also stored': does(
    'const made = { id: 1, name: "a", passwordHash: "h" }; rows.push(made); return res.finishJson(made);',
    'User',
  ),
  'a row of the module': sends('admin', 'User', 'const admin = { id: 1, name: "a", passwordHash: "h" };'),
  'a shared view': sends('view(row)', 'User', 'const view = (it: Row) => ({ id: it.id, name: it.name, url: "/" });'),
  'a field that is blanked': sends('{ ...row, passwordHash: undefined } as User', 'User'),
  'a field that a helper reads': does(
    'return tagged(res, { items, tag: "a" });',
    'Page',
    'const tagged = (res: Response, it: Page & { tag: string }) => res.addHeader("etag", it.tag).finishJson(it);',
  ),
  'a field that a getter reads': sends('{ all: items, get items() { return this.all; } } as Page'),
  'a property that TypeScript refuses': sends('{ items, total: 2 }'),
};

t.test('fields that are written only to be dropped', async (t) => {
  const [{ at }] = checkResponses(t, 'FE319', WRONG, RIGHT)('a spread call');
  t.equal(textAt(at), '...paging(2)');
});
