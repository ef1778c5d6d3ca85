import { basename } from 'node:path';
import t from 'tap';
import { faultsOf, makeProject, readOutput, writeFiles } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';

const IMPORTS = "import type { Request, Response } from 'feather-http';\n";
const sending = (declarations, type) =>
  `${IMPORTS}${declarations}\nexport function show(_req: Request, res: Response<${type}>) { return res.end(); }`;
const named = (name, tag = '') => sending(`${tag && `/** @name ${tag} */`} interface ${name} { a: string }`, name);
const PAGE = '/** @name Slice */ export interface Page<T> { items: T[] }';

const MODULES = {
  users: named('Profile'),
  billing: named('Profile'),
  first: named('Account'),
  second: named('Account', 'Ledger'),
  keeper: named('Team', 'Team'),
  latecomer: named('Team'),
  kinds: sending(
    `/** @name Hue */ enum Colour { Red = 'r', Blue = 'b' }
    /** @name Spot */ class Point { x = 1 }
    /** @name Either */ type Choice = { l: 1 } | { r: 1 };
    ${PAGE}`,
    '{ colour: Colour; choice: Choice; points: Page<Point> }',
  ),
  both: `${IMPORTS}/** @name Draft */ interface Post { /** @default 1 */ n: number }
    export function show(_req: Request<{ query: Post }>, res: Response<Post>) { return res.end(); }`,
  prose: named('Prose', 'the old one'),
  reserved: named('Mine', 'ApiError'),
  owner: named('Order'),
  taker: named('Basket', 'Order'),
  left: named('Left', 'Side'),
  right: named('Right', 'Side'),
  twice: named('Twice', 'One @name Two'),
  customers: named('Customer'),
  gateway: sending("import type { Customer } from 'pay';\ninterface Bill { payer: Customer }", 'Bill'),
  invoices: named('Invoice'),
  aliased: sending("import type * as pay from 'pay';\n/** @name PayInvoice */ type Theirs = pay.Invoice;", 'Theirs'),
  claimed: `${IMPORTS}/** @name not legal */ interface Claims { sub: string }
    export function show(_req: Request<{ claims: Claims }>, res: Response) { return res.end(); }`,
  claimedToo: `${IMPORTS}interface Claims { role: string }
    export function show(_req: Request<{ claims: Claims }>, res: Response) { return res.end(); }`,
};
const ROUTES = `routes:\n${Object.keys(MODULES)
  .map((name) => `  GET /${name}: ./src/${name}#show\n`)
  .join('')}`;

const directory = makeProject(t, {
  ...Object.fromEntries(Object.entries(MODULES).map(([name, code]) => [`src/${name}.ts`, code])),
  'node_modules/pay/package.json': '{ "name": "pay", "types": "index.d.ts" }',
  'node_modules/pay/index.d.ts': `/** @name customer object */ export interface Customer { id: string }
    export interface Invoice { id: string }`,
  'routes.yaml': ROUTES,
});
const faults = faultsOf(directory);
const client = readOutput(directory, 'client.ts');
const schemas = Object.keys(JSON.parse(readOutput(directory, 'openapi.json')).components.schemas);

const warningsIn = (...modules) =>
  modules.flatMap((name) =>
    faults
      .filter(({ at }) => basename(at.source.path, '.ts') === name)
      .map(({ at, message }) => `${at.source.text.slice(at.start, at.end)}: ${message}`),
  );
const arePublished = (t, ...names) => {
  t.strictSame(
    names.filter((name) => !schemas.includes(name)),
    [],
    'in openapi.json',
  );
  t.strictSame(
    names.filter((name) => !new RegExp(`export (interface|type) ${name} `).test(client)),
    [],
    'in client.ts',
  );
};

t.test('namesakes are renamed, with a warning at each that points to @name', async (t) => {
  t.strictSame(warningsIn('users', 'billing'), [
    'Profile: another type is also called Profile, so this one is published as UsersProfile',
    'Profile: another type is also called Profile, so this one is published as BillingProfile',
  ]);
  t.match(faults.find(({ message }) => message.endsWith('UsersProfile')).remedy, '@name');
  arePublished(t, 'UsersProfile', 'BillingProfile');
});

t.test('@name on one namesake leaves the other its name', async (t) => {
  t.strictSame(warningsIn('first', 'second'), []);
  arePublished(t, 'Account', 'Ledger');
});

t.test('a type that pins its own name keeps it when a namesake comes', async (t) => {
  t.strictSame(warningsIn('keeper', 'latecomer'), [
    'Team: another type is also called Team, so this one is published as LatecomerTeam',
  ]);
  arePublished(t, 'Team', 'LatecomerTeam');
});

t.test('@name names an enum, a class, an alias, the stem of a generic and an input variant', async (t) => {
  t.strictSame(warningsIn('kinds', 'both'), []);
  arePublished(t, 'Hue', 'Spot', 'Either', 'SliceOfSpot', 'Draft');
  t.match(client, 'export interface DraftInput ');
});

t.test('an @name that cannot hold is reported, and the type keeps its own name', async (t) => {
  t.strictSame(warningsIn('prose', 'reserved', 'owner', 'taker', 'left', 'right', 'twice'), [
    '@name: @name the old one is not one name of letters, digits and underscores, so the type is published as Prose',
    '@name: @name ApiError is a name that TypeScript or client.ts needs, so the type is published as Mine',
    '@name: @name Order is also the name of another type, so the type is published as Basket',
    '@name: @name Side is also the name of another type, so the type is published as Left',
    '@name: @name Side is also the name of another type, so the type is published as Right',
    '@name: @name Two is for a type that already has @name One, so the type is published as One',
  ]);
  arePublished(t, 'Prose', 'Mine', 'Order', 'Basket', 'Left', 'Right', 'One');
});

t.test("a package's type is reported where it is used, and is named through an alias", async (t) => {
  t.strictSame(warningsIn('gateway', 'index.d', 'invoices', 'aliased'), [
    'payer: another type is also called Customer, so this one is published as PayCustomer',
  ]);
  arePublished(t, 'PayCustomer', 'Invoice', 'PayInvoice');
});

t.test('types that are not published draw no warning', async (t) => {
  t.strictSame(warningsIn('claimed', 'claimedToo'), []);
});

t.test('none of this stops generation', async (t) => {
  t.strictSame([...new Set(faults.map(({ severity, code }) => `${severity} ${code}`))], ['warning FE314']);
});

t.test('code that imports the names that types have without @name still compiles', async (t) => {
  writeFiles(directory, {
    'use.ts': `import type * as api from './generated/client.js';
      export const page: api.PageOfPoint = { items: [] } satisfies api.SliceOfSpot;
      export type Others = [api.FirstAccount, api.SecondAccount, api.Colour, api.PostInput];`,
  });
  t.equal(typeErrors(directory, ['use.ts']), '');
});

t.test('with neither client.ts nor openapi.json there is no warning', async (t) => {
  writeFiles(directory, { 'routes.yaml': `emit: { client: false, openapi: false }\n${ROUTES}` });
  t.strictSame(faultsOf(directory), []);
});

t.test('under strict, client.ts has only the pinned names', async (t) => {
  writeFiles(directory, { 'routes.yaml': 'strict: true\nroutes:\n  GET /: ./src/kinds#show\n' });
  t.strictSame(faultsOf(directory), []);
  t.match(readOutput(directory, 'client.ts'), 'SliceOfSpot');
  t.notMatch(readOutput(directory, 'client.ts'), 'PageOfPoint');
});
