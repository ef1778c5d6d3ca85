import { join } from 'node:path';
import t from 'tap';
import { compile } from '../../dist/cli/compile.js';
import { Diagnostics } from '../../dist/cli/diagnostics/diagnostics.js';
import { formatDiagnostics } from '../../dist/cli/diagnostics/format.js';
import { emit } from '../../dist/cli/emit/emit.js';
import { generateIn, makeProject, readOutput, writeFiles } from '../support/project.js';
import { seeded } from '../support/random.js';

const MODULES = ['users', 'orders', 'notes'];
const HANDLERS = ['list', 'show', 'create', 'update', 'remove', 'search'];
const TYPES = `
export interface User { name: string; role: 'admin' | 'guest'; address: { city: string; zip: string }; seen?: Date }
export interface Order { /** @maxItems 9 */ lines: { sku: string }[]; state: 'admin' | 'guest'; buyer: User }
export type Shape = { kind: 'dot'; at: Date } | { kind: 'line'; /** @pattern ^a */ label: string };
export interface Page<T> { items: T[]; next: string | null }`;
const PARTS = [
  ...['string', 'number', 'Date', 'string[]', "'a' | 'b'", 'string | number', '[string, Date]'],
  ...[
    'User',
    'User[]',
    'Order',
    'Shape',
    'Page<User>',
    'Partial<User>',
    "Omit<Order, 'buyer'>",
    'Record<string, User>',
  ],
];

function randomType(random, depth = 0) {
  if (depth > 1 || random.chance(0.3 + depth * 0.5)) return random.pick(PARTS);
  const names = new Set(random.times(random.pick([1, 1, 2, 5]), () => random.pick(['id', 'user', 'slug', 'a', 'b'])));
  const property = (name) => `${name}${random.chance(0.2) ? '?' : ''}: ${randomType(random, depth + 1)}`;
  return `{ ${[...names].map(property).join('; ')} }`;
}

function randomModule(random) {
  const query = () => random.pick(['{ id?: string }', '{ id?: number }', '{ /** @minimum 1 */ id?: number }']);
  const functions = HANDLERS.map(
    (name) => `export function ${name}(
  _req: Request<{ query: ${query()}; body?: ${randomType(random)} }>,
  _res: Response<${randomType(random)}>,
): Outcome { return next(); }`,
  );
  return `import { next, type Outcome, type Request, type Response } from 'feather-http';
import type { Order, Page, Shape, User } from './types.js';\n${functions.join('\n')}`;
}

function randomRoute(random, index) {
  const segment = (depth) => random.pick(['a', 'b', 'c', 'dd', `:p${depth}`, `{p${depth}:\\d+}`]);
  const segments = random.times(1 + random.below(3), segment);
  const reference = () => `./${random.pick(MODULES)}#${random.pick(HANDLERS)}`;
  const host = random.chance(0.3) ? `h${random.below(3)}.test` : undefined;
  const methods = random.pick(['GET', 'GET', 'POST', 'PUT', 'PATCH, DELETE', 'ANY']);
  const use = random.times(random.below(3), () => (random.chance(0.7) ? reference() : 'secureHeaders'));
  const route = { name: `route${index}`, handler: reference(), use, ...(host && { when: { host } }) };
  return { key: `${methods} /${segments.join('/')}`, host, segments, route };
}

/** Routes that share a key stand in its list. The one with no condition comes last. */
function tableOf(routes) {
  const table = {};
  for (const { key, route } of routes.toSorted((a, b) => Number(!a.host) - Number(!b.host))) {
    table[key] = [...(table[key] ?? []), route];
  }
  return JSON.stringify({ routes: table });
}

/** The lines that a diff would show as removed. Imports belong to the file, and not to any route. */
function removedLines(before = '', after = '') {
  const linesOf = (text) => text.replace(/^import [^;]*;$/gm, '').split('\n');
  const later = linesOf(after);
  let at = 0;
  return linesOf(before).filter((line) => {
    const found = line === '' ? at - 1 : later.indexOf(line, at);
    if (found !== -1 || line === '') at = found + 1;
    return found === -1 && line !== '';
  });
}

/** Each function of the dispatcher, with the number of segments that lead to it and their pattern. */
function matchersOf(text) {
  const found = text.matchAll(/^\/\*\* [A-Z, ]+ (\/\S*)\.\.\. \*\/\n.*?^\}$/gms);
  return [...found].map(([code, prefix]) => ({ code, prefix }));
}

t.test('adding a route changes no line that belongs to another', async (t) => {
  const directory = makeProject(t, { 'types.ts': TYPES });
  const memory = {};
  const outputOf = (routes) => {
    writeFiles(directory, { 'routes.yaml': tableOf(routes) });
    const diagnostics = new Diagnostics();
    const model = compile(join(directory, 'routes.yaml'), diagnostics, memory);
    if (model === undefined) throw new Error(formatDiagnostics(diagnostics.all));
    return emit(model);
  };
  for (let seed = 1; seed <= Number(process.env.SEEDS ?? 3); seed++) {
    const random = seeded(seed);
    writeFiles(directory, Object.fromEntries(MODULES.map((name) => [`${name}.ts`, randomModule(random)])));
    const routes = [randomRoute(random, 0)];
    const faults = [];
    let before = outputOf(routes);
    while (routes.length < 20) {
      const added = randomRoute(random, routes.length);
      if (routes.some(({ key, host }) => key === added.key && host === added.host)) continue;
      routes.push(added);
      const after = outputOf(routes);
      for (const name of ['chains.ts', 'validators.ts', 'serializers.ts', 'wiring.ts', 'client.ts', 'urls.ts']) {
        // An app with no `early` method has an empty top level, which is no route's own either.
        const removed = removedLines(before.get(name), after.get(name)).filter((line) => !line.includes('topLevel'));
        faults.push(...removed.map((line) => `${added.key} changes ${name}: ${line}`));
      }
      const path = `/${added.segments.join('/')}/`;
      for (const { code, prefix } of matchersOf(before.get('dispatch.ts'))) {
        if (!path.startsWith(prefix) && !after.get('dispatch.ts').includes(code)) faults.push(`${added.key}: ${code}`);
      }
      before = after;
    }
    t.strictSame(faults, [], `seed ${seed}`);
    t.ok(matchersOf(before.get('dispatch.ts')).length > 5, 'the dispatcher was compared too');
    const code = [...before].flatMap(([name, text]) => (name.endsWith('.ts') ? text.split('\n') : []));
    t.strictSame(
      code.filter((line) => line.length > 120),
      [],
      'no line is over 120 columns',
    );
  }
});

t.test('functions are named after a type, the place where it is written, or its shape', async (t) => {
  const directory = makeProject(t, {
    'routes.yaml': 'routes:\n  POST /:slug: { use: [./notes#guard], handler: ./notes#create }',
    'types.ts': TYPES,
    'notes.ts': `import { next, type Request, type Response } from 'feather-http';
import type { User } from './types.js';
export const guard = (_req: Request<{ params: { slug: string }; body: Partial<User> }>) => next();
export const create = (
  _req: Request<{ params: { slug: string }; body: { a: 1; b: 2; c: 3; d: 4 } }>,
  _res: Response<{ users: User[] }>,
) => next();`,
  });
  const namesIn = (file) => readOutput(generateIn(directory), file).match(/(?<=export function )\w+/g);
  t.strictSame(namesIn('validators.ts'), [
    'validateNotesCreateBody',
    'validatePartialUser',
    'validateSlugField',
    'validateUserAddress',
  ]);
  t.strictSame(namesIn('serializers.ts'), [
    'serializeUser',
    'serializeUserAddress',
    'serializeUserList',
    'serializeUserListEnvelope',
  ]);
  t.notMatch(readOutput(directory, 'chains.ts'), /\b[a-z]+\d\b/i, 'and no variable has a number');
});

t.test('a limiter keeps the name under which the release stores its counts', async (t) => {
  const limit = 'use: [{ rateLimit: { limit: 1, window: 1s } }]';
  const directory = makeProject(t, {
    'routes.yaml': `${limit}
routes:
  GET /a: [{ when: { host: a.test }, ${limit}, handler: health }, { ${limit}, handler: health }]
  GET /b/{id:\\d+}: { ${limit}, handler: health }
  /c: { ${limit}, routes: { GET /*path: { ${limit}, handler: health } } }`,
  });
  t.strictSame(readOutput(generateIn(directory), 'wiring.ts').match(/(?<=name: ')\w+/g), [
    'globalRateLimit',
    'cRateLimit',
    'getARateLimit',
    'getA2RateLimit',
    'getBByIdRateLimit',
    'getCPathRateLimit',
  ]);
});
