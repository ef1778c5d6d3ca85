import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import t from 'tap';
import { GOOD_FIXTURES } from '../support/fixtures.js';
import { FIXTURES, readOutput } from '../support/project.js';
import { seeded } from '../support/random.js';
import { echoFiles, serveFiles } from './support.js';

const documentOf = (directory) => JSON.parse(readOutput(directory, 'openapi.json'));

t.test("every fixture's document is valid OpenAPI 3.1", async (t) => {
  for (const name of GOOD_FIXTURES.filter((name) => existsSync(join(FIXTURES, name, 'generated/openapi.json'))))
    t.strictSame(await new Validator().validate(documentOf(join(FIXTURES, name))), { valid: true }, name);
});

t.test('the document tells what the types and comments do', async (t) => {
  const { info, paths, components } = documentOf(join(FIXTURES, 'typed'));
  const { get, post } = paths['/orders'];
  t.strictSame(info, { title: 'Shop', version: '1.2.0' });
  t.strictSame([post.summary, post.description], ['Places an order.', 'It stays open until it is paid.']);
  t.strictSame(Object.keys(post.responses), ['201', '400', '401', 'default']);
  t.strictSame([post.security, get.security], [[{ jwt: [] }], [{ jwt: [] }, {}]]);
  t.strictSame(get.parameters[1], {
    name: 'limit',
    in: 'query',
    required: false,
    schema: { type: 'integer', minimum: 1, default: 20 },
  });
  t.strictSame(Object.keys(paths['/photos'].post.requestBody.content), ['multipart/form-data']);
  t.hasProps(components.schemas, ['BillingAccount', 'ShopAccount', 'PageOfOrder', 'TreeOfString', 'TreeOfNumber']);
});

t.test('generated validators and Ajv agree on random values of random types', async (t) => {
  const { below, chance, pick, times } = seeded(20_240_131);
  const SCALARS = [
    ['string', '', 'a'],
    ['number', 0, -1.5, 1e21],
    ['boolean', true, false],
    ['null', null],
    ["'a'", 'a'],
    ['2', 2],
    ['unknown', 1, {}],
    ['Date', '2024-02-29T10:00:00Z', '2023-02-29T10:00:00Z', '2024-01-01t00:00:00.5+02:00', '2024-01-01T00:00:00'],
    [`\`id-\${number}\``, 'id-1', 'id-'],
    ['Short', 'ab', '😀😀', '😀', 'abcd'],
    ['Code', 'AB', 'ab'],
    ['Count', 1, 3, 0, 4, 1.5],
    ['Email', 'a@b.example', 'a@b', 'a..b@c.example'],
    ['Uuid', '123e4567-e89b-12d3-a456-426614174000', '123e4567'],
    ['Uri', 'https://a.example/b?c#d', '/b', 'a:b c'],
    ['Day', '2024-02-29', '2024-13-01'],
  ];
  const declarations = [
    '/** @minLength 2 @maxLength 3 */ type Short = string;',
    '/** @pattern ^[A-Z]+$ */ type Code = string;',
    '/** @integer @minimum 1 @maximum 3 */ type Count = number;',
    '/** @minItems 1 @maxItems 2 */ type Few<T> = T[];',
    ...Object.entries({ Email: 'email', Uuid: 'uuid', Uri: 'uri', Day: 'date' }).map(
      ([name, format]) => `/** @format ${format} */ type ${name} = string;`,
    ),
  ];
  const junk = () => (chance(0.3) ? pick([[], {}, [1], { a: 1 }]) : pick(pick(SCALARS).slice(1)));
  /** A type's text, and a maker of values that mostly fit it. */
  const shape = (depth) => {
    const [text, ...samples] = pick(SCALARS);
    const [a, b] = depth === 0 ? [] : times(2, () => shape(depth - 1 - below(depth)));
    const forms = [
      () => [`(${a.text})[]`, () => times(below(3), a.make)],
      () => [`Few<${a.text}>`, () => times(below(4), a.make)],
      () => [`[${a.text}, (${b.text})?]`, () => [a.make(), ...times(below(3), b.make)]],
      () => [`Record<string, ${a.text}>`, () => ({ k: a.make() })],
      () => [`{ a: ${a.text}; b?: ${b.text} }`, () => ({ a: a.make(), ...(chance(0.5) && { b: b.make(), c: 1 }) })],
      () => [
        `{ a: ${a.text}; /** @default 1 */ n: Count }`,
        () => ({ a: a.make(), ...(chance(0.5) && { n: below(5) }) }),
      ],
      () => [`${a.text} | ${b.text}`, () => pick([a, b]).make()],
      () => [
        `{ is: 'a'; v: ${a.text} } | { is: 'b'; v: ${b.text} }`,
        () => ({ is: pick(['a', 'b']), v: pick([a, b]).make() }),
      ],
    ];
    const [written, make] = depth === 0 ? [text, () => pick(samples)] : pick(forms)();
    return { text: written, make: () => (chance(0.07) ? junk() : make()) };
  };
  const shapes = times(80, () => shape(1 + below(3)));
  const types = Object.fromEntries(shapes.map(({ text }, index) => [`t${index}`, text]));
  const { app, directory } = await serveFiles(t, echoFiles(declarations.join('\n'), types));
  const document = documentOf(directory);
  t.strictSame(await new Validator().validate(documentOf(directory)), { valid: true });

  const ajv = new Ajv2020({ strict: false });
  addFormats.default(ajv);
  const compile = ({ content }) =>
    ajv.compile({ ...content['application/json'].schema, components: document.components });
  const disagreements = [];
  const counts = { 200: 0, 400: 0 };
  for (const [index, { text, make }] of shapes.entries()) {
    const { requestBody, responses } = document.paths[`/t${index}`].post;
    const [accepts, promises] = [compile(requestBody), responses[200].content ? compile(responses[200]) : () => true];
    for (const value of times(25, make)) {
      const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
      const answer = await app.fetch(new Request(`http://127.0.0.1/t${index}`, init));
      const body = await answer.json();
      counts[answer.status]++;
      if (answer.status !== (accepts(value) ? 200 : 400) || (answer.ok && !promises(body)))
        disagreements.push(`${text} given ${init.body}: ${answer.status}`);
    }
  }
  t.strictSame(disagreements.slice(0, 5), []);
  t.ok(counts[200] > 500 && counts[400] > 500, `both verdicts are common: ${JSON.stringify(counts)}`);
});
