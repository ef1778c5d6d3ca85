import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import t from 'tap';
import { generateIn, importFrom, makeProject, readOutput, writeFiles } from '../support/project.js';
import { typeErrors } from '../support/type-errors.js';
import { echoFiles, IMPORTS, serveFiles } from './support.js';

const namesIn = (directory) => readdirSync(join(directory, 'generated')).sort();
const outputOf = (directory) => namesIn(directory).map((name) => [name, readOutput(directory, name)]);

t.test('the order in which the checker met the members of a union changes nothing', async (t) => {
  const members = ["'b'", "'a'", '2', '1', 'Cat', 'Dog', 'Cat[]', 'Dog[]', 'Record<string, 1>', 'Record<string, 2>'];
  const files = echoFiles("import type { Cat, Dog, Key } from './pets.js';", {
    any: members.join(' | '),
    keyed: 'Record<Key, Cat | Dog>',
  });
  const [first, second] = [members, members.toReversed()].map((order) =>
    generateIn(
      makeProject(t, {
        ...files,
        'routes.yaml': `use: [./src/early#early]\n${files['routes.yaml']}`,
        'src/pets.ts':
          "export type Key = 'a' | 'b'; export interface Cat { foes: Dog[] } export interface Dog { foes: Cat[] }",
        // Whether it is async hangs on this type, so the checker meets it first.
        'src/early.ts': `import { next } from 'feather-http'; import type { Cat, Dog } from './pets.js';
export const early = () => next() as [${order.join(', ')}] extends unknown[] ? ReturnType<typeof next> : never;`,
      }),
    ),
  );
  t.strictSame(outputOf(second), outputOf(first));
});

t.test('each output can be turned off, and its file goes', async (t) => {
  const files = echoFiles('', { echo: 'string' });
  const directory = generateIn(makeProject(t, files));
  const all = namesIn(directory);
  for (const [key, file] of Object.entries({ openapi: 'openapi.json', client: 'client.ts', urls: 'urls.ts' })) {
    writeFiles(directory, { 'routes.yaml': `emit: { ${key}: false }\n${files['routes.yaml']}` });
    t.ok(all.includes(file));
    t.strictSame(
      namesIn(generateIn(directory)),
      all.filter((name) => name !== file),
    );
  }
});

t.test('hostile text stays text, and awkward names become legal ones', async (t) => {
  const text = `a'b"c\`d\\e\${f}*/\n\u2028{{g}}`;
  const quoted = JSON.stringify(text).replace('\u2028', '\\u2028');
  const description = `Ends *\\/ with \`\${x}\` \\ '" {{y}}`;
  const module = (type) => `${IMPORTS}${type}
export default (req: Request<{ body: Item }>, res: Response<Item>): Outcome => res.finishJson(req.body);`;
  const files = {
    'routes.yaml': `openapi: { title: ${quoted.replace('$', '')} }
routes:
  POST /a: ./2 fast-ü
  POST /b: ./class
  POST /c: ./other/class`,
    '2 fast-ü.ts': module(`interface Item {
  /** ${description} */
  ${quoted}: ${quoted} | 1;
  /** @default ${quoted.replace('*/', '*\\/')} */
  note: string;
  /** @pattern ^['"\`/]+$ */
  check: string;
  value: Date; class: 1; 'a-b': 1; aB: 1; 日本: 1; '': 1; 0: 1;
}`),
    'class.ts': module('interface Problem { n: 1 } interface Promise { p: Problem } interface Item { p: Promise }'),
    'other/class.ts': module('interface Größe { s: string } interface $ { g: Größe } interface Item { d: $ }'),
  };
  const { directory, url } = await serveFiles(t, files, [], ['FE314']);
  const api = (await importFrom(directory, 'generated/client.ts')).createClient({ baseUrl: url });
  const body = { [text]: text, check: '\'"`/', value: new Date(0), class: 1, 'a-b': 1, aB: 1, 日本: 1, '': 1, 0: 1 };
  t.strictSame(await api.postA({ body }), { ...body, note: text });
  t.strictSame(await api.postB({ body: { p: { p: { n: 1 } } } }), { p: { p: { n: 1 } } });
  t.strictSame(await api.postC({ body: { d: { g: { s: '' } } } }), { d: { g: { s: '' } } });
  const document = JSON.parse(readOutput(directory, 'openapi.json'));
  const schemas = Object.values<{ properties }>(document.components.schemas);
  t.equal(schemas.find(({ properties }) => text in properties).properties[text].description, description);
  t.strictSame(await new Validator().validate(document), { valid: true });
  t.equal(typeErrors(directory, ['generated']), '');
});
