import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { faultsOf, makeProject, readOutput, serveProject, writeFiles } from '../support/project.js';
import { linkTestPackages } from '../support/test-packages.js';
import { typeErrors } from '../support/type-errors.js';
import { checkEchoes, echoFiles, outcomeOf, post } from './support.js';

const STRICTEST = { declaration: true, erasableSyntaxOnly: true, noPropertyAccessFromIndexSignature: true };

function projectOf(t, declarations, types) {
  const tsconfig = { compilerOptions: { module: 'NodeNext', strict: true, noPropertyAccessFromIndexSignature: true } };
  const directory = makeProject(t, { ...echoFiles(declarations, types), 'tsconfig.json': JSON.stringify(tsconfig) });
  linkTestPackages(directory, 'foreign-types');
  return directory;
}

/** Generates, and gives each diagnostic as its code and the path that it is about. */
const warningsOf = (directory) => faultsOf(directory).map(({ code, message }) => `${code} ${message.split(' ')[0]}`);

const DECLARATIONS = `
import type * as Aws from 'aws-lambda';
import * as pg from 'drizzle-orm/pg-core';
import type * as Geo from 'geojson';
import type * as Fest from 'type-fest';

export interface User { id: number; at: Date; address: { city: string; zip?: string } }
type Ways = { card?: string; iban?: string };
export const items = pg.pgTable('items', {
  id: pg.serial().primaryKey(),
  state: pg.pgEnum('state', ['new', 'sold'])().notNull().default('new'),
  tags: pg.text().array().notNull(),
  size: pg.json().$type<{ width: number }>(),
  extra: pg.jsonb(),
  at: pg.timestamp().defaultNow().notNull(),
  price: pg.numeric(),
});`;

const TYPES = {
  tsconfig: 'Fest.TsConfigJson',
  manifest: 'Fest.PackageJson',
  json: 'Fest.JsonValue',
  tagged: "{ id: Fest.Tagged<string, 'Id'>; count: Fest.Opaque<number, 'Count'> }",
  merged: "Fest.Simplify<Fest.SetOptional<Fest.Merge<User, { id: string }>, 'at' | 'address'>>",
  patch: 'Fest.PartialDeep<User>',
  frozen: 'Fest.ReadonlyDeep<User>',
  atLeastOne: 'Fest.RequireAtLeastOne<Ways>',
  exactlyOne: 'Fest.RequireExactlyOne<Ways>',
  exclusive: 'Fest.MergeExclusive<{ card: string }, { iban: string }>',
  small: "{ pet: Fest.LiteralUnion<'cat', string>; some: Fest.NonEmptyTuple<number>; none: Fest.EmptyObject }",
  triple: 'Fest.FixedLengthArray<number, 3>',
  geo: 'Geo.GeoJSON',
  collection: 'Geo.GeometryCollection',
  gateway: 'Aws.APIGatewayProxyEvent',
  gatewayV2: 'Aws.APIGatewayProxyEventV2',
  bucket: 'Aws.S3Event',
  queue: 'Aws.SQSEvent',
  row: 'typeof items.$inferSelect',
  newRow: 'typeof items.$inferInsert',
};

const at = '2025-03-01T09:30:00.000Z';
const point = { type: 'Point', coordinates: [1, 2] };
const row = { id: 1, state: 'sold', tags: ['a'], size: { width: 2 }, extra: { any: [1] }, at, price: '1.50' };
const message = {
  messageId: 'm',
  receiptHandle: 'r',
  body: 'hello',
  attributes: {
    ApproximateReceiveCount: '1',
    SentTimestamp: '1',
    SenderId: 's',
    ApproximateFirstReceiveTimestamp: '2',
  },
  messageAttributes: { kind: { stringValue: 'x', dataType: 'String' } },
  md5OfBody: 'd',
  eventSource: 'aws:sqs',
  eventSourceARN: 'arn',
  awsRegion: 'eu-west-1',
};

t.test('type-fest, GeoJSON, Lambda events and Drizzle rows', async (t) => {
  const directory = projectOf(t, DECLARATIONS, TYPES);
  t.strictSame(warningsOf(directory).sort(), [
    'FE313 response.features[].properties[key]',
    'FE313 response.requestContext.authorizer[key]',
  ]);
  t.equal(readOutput(directory, 'client.ts').match(/interface GeometryCollection/g).length, 1, 'one type, one name');
  t.equal(typeErrors(directory, ['generated'], STRICTEST), '', 'TypeScript 5');
  t.equal(typeErrors(directory, ['generated'], STRICTEST, directory), '', 'TypeScript 7');
  const loose = { strict: false, exactOptionalPropertyTypes: false, noUncheckedIndexedAccess: false };
  t.equal(typeErrors(directory, ['generated'], loose, directory), '', 'without strict');

  const { port } = await serveProject(t, directory);
  await checkEchoes(t, port, [
    ['tsconfig', { compilerOptions: { strict: true, paths: { '@/*': ['src/*'] } }, include: ['src'] }],
    ['tsconfig', { compilerOptions: { strict: 'yes' } }, 'compilerOptions.strict: must be true or false'],
    ['manifest', JSON.parse(readFileSync('package.json', 'utf8'))],
    ['manifest', { name: 1 }, 'name: must be a string'],
    ['json', [{ a: [null, 1, 'b', {}] }]],
    ['tagged', { id: 'a', count: 1 }],
    ['tagged', { id: 1, count: 1 }, 'id: must be a string'],
    ['merged', { id: 'a', role: 'admin' }, { id: 'a' }],
    ['merged', { id: 1 }, 'id: must be a string'],
    ['patch', { at, address: { zip: '1' } }],
    ['patch', { address: { zip: 1 } }, 'address.zip: must be a string'],
    ['frozen', { id: 1, at, address: { city: 'Oslo' } }],
    ['frozen', { id: 1, at, address: {} }, 'address.city: is required'],
    ['atLeastOne', { card: 'a', iban: 'b' }],
    ['atLeastOne', {}, ': fits none of the forms that it may have'],
    ['exactlyOne', { iban: 'b' }],
    ['exactlyOne', { card: 'a', iban: 'b' }, ': fits none of the forms that it may have'],
    ['exclusive', { card: 'a' }],
    ['exclusive', { card: 'a', iban: 'b' }, ': fits none of the forms that it may have'],
    ['small', { pet: 'dog', some: [1, 2], none: {} }],
    ['small', { pet: 'cat', some: [], none: {} }, 'some: must have at least 1 item'],
    ['triple', [1, 2, 3]],
    ['triple', [1, 2, '3'], '[2]: must be a number'],
    ['triple', [1, 2, 3, 4], ': must have at most 3 items'],
    ['geo', { type: 'Feature', id: 7, bbox: [0, 0, 1, 1], geometry: point, properties: { name: { en: 'A' } } }],
    ['geo', { ...point, coordinates: [[1]] }, 'coordinates[0]: must be a number'],
    ['collection', { type: 'GeometryCollection', geometries: [{ type: 'GeometryCollection', geometries: [point] }] }],
    ['queue', { Records: [{ ...message, secret: 1 }] }, { Records: [message] }],
    ['queue', { Records: [{ ...message, body: null }] }, 'Records[0].body: must be a string'],
    ['row', row],
    ['row', { ...row, price: 1.5, state: 'lost' }, 'price: must be a string; state: must be one of "new", "sold"'],
    ['newRow', { tags: [], size: null }],
    ['newRow', { size: { width: '2' } }, 'size.width: must be a number; tags: is required'],
  ]);
});

t.test("GitHub's example payloads are accepted exactly where TypeScript accepts them", async (t) => {
  const probe = projectOf(t, '', {});
  const events = createRequire(join(probe, 'package.json'))('@octokit/webhooks-examples');
  const typeOf = (name) => (name === 'all' ? 'Hooks.WebhookEvent' : `Hooks.EventPayloadMap['${name.slice(3)}']`);
  const routes = ['all', ...events.map(({ name }) => `on_${name}`)];
  const imports = "import type * as Hooks from '@octokit/webhooks-types';";
  const directory = projectOf(t, imports, Object.fromEntries(routes.map((route) => [route, typeOf(route)])));
  t.strictSame(warningsOf(directory).sort(), [
    'FE311 body.package.package_version.body.attributes',
    'FE311 response.package.package_version.body.attributes',
  ]);

  const cases = events.flatMap(({ name, examples }) =>
    examples.flatMap((payload) => [`on_${name}`, 'all'].map((route) => ({ name, route, payload }))),
  );
  // One line for each case. Going through a function spares a payload the check for excess properties.
  const lines = cases.map(
    ({ route, payload }, index) => `export const v${index}: ${typeOf(route)} = exactly(${JSON.stringify(payload)});`,
  );
  const helpers = `type Mutable<T> = { -readonly [K in keyof T]: Mutable<T[K]> };
declare function exactly<const T>(value: T): NoInfer<Mutable<T>>;`;
  writeFiles(directory, { 'judged.ts': [...lines, imports, helpers].join('\n') });
  const errors = typeErrors(directory, ['generated', 'judged.ts'], STRICTEST, directory).replace(/^\d+: /, '');
  t.strictSame(errors.match(/^(?!judged\.ts)\S.*/gm), null, 'the generated code compiles');
  const misfits = new Set([...errors.matchAll(/^judged\.ts\((\d+),/gm)].map(([, line]) => line - 1));
  t.strictSame([cases.length, misfits.size], [2 * 329, 2 * 51]);

  const { port } = await serveProject(t, directory);
  const disagreements = [];
  for (const [index, { name, route, payload }] of cases.entries()) {
    const answer = await post(port, `/${route}`, JSON.stringify({ ...payload, undeclared: true }));
    const isRight = misfits.has(index) ? answer.status === 400 : isDeepStrictEqual(outcomeOf(answer), payload);
    if (!isRight) disagreements.push(`${name} at /${route}: ${answer.status}`);
  }
  t.strictSame(disagreements, [], 'what fits comes back whole, less the undeclared key');
});
