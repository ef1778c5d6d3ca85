import { Validator } from '@seriousme/openapi-schema-validator';
import t from 'tap';
import { importFrom, readOutput } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';
import { checkEchoes, echoFiles, FORM, outcomeOf, post, serveFiles } from './support.js';

const declarations = `
import type { ColumnType, Generated, Insertable, Selectable } from 'kysely';
import { z } from 'zod';
import type { Point as Place } from '@shapes/point.js';

enum Colour { Red = 'red', Blue = 'blue' }
enum Level { Low, High }
declare const brand: unique symbol;
type UserId = string & { readonly [brand]: 'user' };
interface Tree<T = string> { value: T; children: Tree<T>[] }
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
type Shape = { kind: 'circle'; radius: number } | { kind: 'square' | 'box'; side: number };
type Chain = { next?: Chain; left?: number; at?: Date } | { next?: Chain; right?: string; on?: Date };
type Flags<T> = { [K in keyof T as \`has\${Capitalize<K & string>}\`]: boolean };
class Plain { name = ''; age?: number }

export const schema = z.object({
  name: z.string(),
  role: z.enum(['admin', 'guest']),
  born: z.date().nullable(),
  tags: z.array(z.string()).optional(),
  id: z.string().brand<'id'>(),
  pet: z.discriminatedUnion('is', [z.object({ is: z.literal('cat') }), z.object({ is: z.literal('dog'), tricks: z.number() })]),
});
type Person = z.infer<typeof schema>;

/** @format email */
type Email = string;
interface UserTable {
  id: Generated<number>;
  /** @minLength 2 */
  name: string;
  email: ColumnType<Email, Email, never>;
  bio: string | null;
  created: ColumnType<Date, never, never>;
}
`;

const types = {
  primitives: '{ s: string; n: number; b: boolean; z: null }',
  literals: `{ v: 'a' | 1 | true; id: \`user-\${number}\` }`,
  enums: '{ colour: Colour; level: Level }',
  nullable: '{ flag: boolean | null; note?: string }',
  dates: '{ at: Date | null }',
  branded: '{ id: UserId }',
  both: '{ a: string } & { b: number }',
  tuples: '[string, number?, ...boolean[]]',
  records: "{ any: Record<string, number>; fixed: Record<'x' | 'y', boolean> }",
  mapped: 'Flags<{ name: string }> & Omit<Place, "y">',
  trees: '{ words: Tree; counts: Tree<number> }',
  json: '{ value?: Json }',
  shapes: 'Shape[]',
  either: '{ a: string } | { a: string; b: number } | number[]',
  chain: 'Chain',
  anything: '{ value: unknown }',
  plain: 'Plain',
  inherited: "{ constructor?: string; toString?: number; valueOf?: Date; '#tag': string }",
  aliased: 'Place',
  zod: 'Person',
  inserted: 'Insertable<UserTable>',
  selected: 'Selectable<UserTable>',
};

const paths = { '@shapes/*': ['./src/shapes/*'] };
const { directory, port, app } = await serveFiles(
  t,
  {
    ...echoFiles(declarations, types),
    'src/shapes/point.ts': 'export interface Point { x: number; y: number }',
    'tsconfig.json': JSON.stringify({ compilerOptions: { strict: false, paths } }),
  },
  ['zod', 'kysely'],
);

const AT = '2024-02-29T10:00:00.000Z';
const NO_DATE = 'must be a date and time with an offset, such as 2024-01-31T09:30:00Z';
const person = { name: 'Ada', role: 'admin', born: AT, id: 'p1', pet: { is: 'dog', tricks: 2 } };
const leaf = (value) => ({ value, children: [] });

t.test('each kind of type takes what fits and names what does not, with strict off', (t) =>
  checkEchoes(t, port, [
    ['primitives', { s: '', n: -1.5, b: false, z: null }],
    [
      'primitives',
      { s: 1, n: '1', b: 'true', z: '' },
      's: must be a string; n: must be a number; b: must be true or false; z: must be null',
    ],
    ['primitives', [], ': must be an object'],
    ['literals', { v: 1, id: 'user-7' }],
    ['literals', { v: '1', id: 'user-x' }, `v: must be one of true, 1, "a"; id: must match \`user-\${number}\``],
    ['enums', { colour: 'red', level: 1 }],
    ['enums', { colour: 'Red', level: 2 }, 'colour: must be one of "blue", "red"; level: must be one of 0, 1'],
    ['nullable', { flag: null }],
    ['nullable', { flag: 'true', note: null }, 'flag: must be true or false; note: must be a string'],
    ['nullable', {}, 'flag: is required'],
    ['dates', { at: '2024-02-29T12:00:00+02:00' }, { at: AT }],
    ['dates', { at: null }],
    ['dates', { at: '2024-02-30T10:00:00Z' }, `at: ${NO_DATE}`],
    ['dates', { at: 0 }, `at: ${NO_DATE}`],
    ['branded', { id: 'u1' }],
    ['branded', { id: {} }, 'id: must be a string'],
    ['both', { a: 'x', b: 1, c: 2 }, { a: 'x', b: 1 }],
    ['both', { a: 'x' }, 'b: is required'],
    ['tuples', ['a']],
    ['tuples', ['a', 1, true, false]],
    ['tuples', [], ': must have at least 1 item'],
    ['tuples', ['a', 1, 2], '[2]: must be true or false'],
    ['records', { any: { k: 1 }, fixed: { x: true, y: false } }],
    ['records', { any: { k: '1' }, fixed: { x: true } }, 'any.k: must be a number; fixed.y: is required'],
    ['mapped', { hasName: true, x: 1, y: 2 }, { hasName: true, x: 1 }],
    ['trees', { words: { value: 'a', children: [leaf('b')] }, counts: leaf(1) }],
    [
      'trees',
      { words: leaf(1), counts: { value: 1, children: [leaf('b')] } },
      'words.value: must be a string; counts.children[0].value: must be a number',
    ],
    ['json', { value: { a: [1, 'b', null, { c: false }, []], d: {} } }],
    ['json', { value: null }],
    ['shapes', [{ kind: 'box', side: 1, radius: 2 }], [{ kind: 'box', side: 1 }]],
    [
      'shapes',
      [{ kind: 'circle', side: 1 }, { kind: 'oval' }],
      '[0].radius: is required; [1].kind: must be one of "box", "square", "circle"',
    ],
    ['either', { a: 'x', b: 1, c: 1 }, { a: 'x', b: 1 }],
    ['either', [1]],
    ['either', 'x', ': must be an array or an object'],
    ['anything', { value: { deep: [null] } }],
    ['plain', { name: 'x', age: '1' }, 'age: must be a number'],
    ['inherited', { '#tag': 'x' }],
    ['inherited', { constructor: 'c', toString: 1, valueOf: AT, '#tag': 'x' }],
    ['aliased', { x: 1 }, 'y: is required'],
    ['zod', { ...person, extra: 1 }, person],
    ['zod', { ...person, id: 1, pet: { is: 'dog' } }, 'id: must be a string; pet.tricks: is required'],
    ['inserted', { name: 'Ada', email: 'a@b.example', created: AT }, { name: 'Ada', email: 'a@b.example' }],
    [
      'inserted',
      { name: 'A', email: 'a', id: '1' },
      'email: must be an email address; id: must be a number; name: must have at least 2 characters',
    ],
    ['selected', { id: 1, name: 'Ada', email: 'a@b.example', bio: null, created: AT }],
  ]),
);

t.test('a __proto__ key is dropped, however it is spelt', async (t) => {
  const fixed = { x: true, y: true };
  for (const key of ['__proto__', '\\u005f_proto__']) {
    const answer = await post(port, '/records', `{"any":{"${key}":{"k":1},"a":1},"fixed":${JSON.stringify(fixed)}}`);
    t.equal(answer.text, JSON.stringify({ any: { a: 1 }, fixed }));
  }
  const form = await post(port, '/records', 'any[__proto__][k]=1&any[a]=1&fixed[x]=1&fixed[y]=1', FORM);
  t.strictSame(form.json(), { any: { a: 1 }, fixed });
});

t.test('a recursive union that nothing tells apart is settled at 60 levels', async (t) => {
  const nest = (inner) => Array.from({ length: 60 }).reduce((next) => ({ next, right: 'r' }), inner);
  t.strictSame(outcomeOf(await post(port, '/chain', JSON.stringify(nest({ left: 1 })))), nest({ left: 1 }));
  t.equal((await post(port, '/chain', JSON.stringify(nest({ next: 1 })))).status, 400);
  const { createClient } = await importFrom(directory, 'generated/client.ts');
  const body = nest({ on: new Date(AT) });
  t.strictSame(await createClient({ baseUrl: 'http://127.0.0.1', fetch: app.fetch }).postChain({ body }), body);
});

t.test('nesting past the limit is a 400', async (t) => {
  const json = `{"value":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
  t.equal(outcomeOf(await post(port, '/json', json)), '400 The body is nested more than 64 levels deep');
  const tooDeep = '400 A field is nested more than 64 levels deep';
  t.equal(outcomeOf(await post(port, '/chain', `next${'[next]'.repeat(5000)}=1`, FORM)), tooDeep);
  const wrap = (inner) => JSON.stringify(Array.from({ length: 60 }).reduce((next) => ({ next }), inner));
  t.equal(outcomeOf(await post(port, '/chain', `next=${encodeURIComponent(wrap(wrap({})))}`, FORM)), tooDeep);
});

t.test('the output compiles, and its OpenAPI is valid', async (t) => {
  t.equal(typeErrors(directory, ['src', 'generated'], { paths }), '');
  const document = JSON.parse(readOutput(directory, 'openapi.json'));
  t.strictSame(await new Validator().validate(document), { valid: true });
  t.strictSame(
    Object.keys(document.components.schemas).filter((name) => /\d/.test(name)),
    [],
    'no type is there twice',
  );
});
