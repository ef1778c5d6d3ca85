import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import t from 'tap';
import { parse } from 'yaml';
import { builtInNames } from '../../dist/cli/load/built-ins.js';
import { METHODS } from '../../dist/cli/load/language.js';
import { routesSchema } from '../../dist/cli/schema/routes-schema.js';
import { run } from '../support/process.js';
import { FIXTURES, faultsOf, makeProject } from '../support/project.js';

const require = createRequire(import.meta.url);
const schema = require('feather-http/schema.json');

function checkerOf(schema) {
  const ajv = new Ajv({ keywords: ['patternErrorMessage'], strictTuples: false, strictTypes: true });
  const validate = ajv.compile(schema);
  return (text) => validate(parse(text, { merge: true }));
}
const accepts = checkerOf(schema);

t.test('every YAML file of a good fixture fits', async (t) => {
  const tracked = run('git', ['ls-files', '-z'], { cwd: FIXTURES }).stdout.split('\0').filter(Boolean);
  const files = tracked.length > 0 ? tracked : readdirSync(FIXTURES, { recursive: true, encoding: 'utf8' });
  const tables = files.filter((file) => /\.ya?ml$/.test(file) && !/^faults|node_modules|compose/.test(file));
  t.ok(tables.length > 10);
  for (const file of tables) t.ok(accepts(readFileSync(join(FIXTURES, file), 'utf8')), file);
});

const LOOSE = `
x-guard: &guard { use: jwt }
slashes: STRICT
emit: { openapi: "No", client: off, urls: False }
openapi: { version: 1.10 }
setup:
jwt: { secret: "\${SECRET}", audience: 7, leeway: 30s, algorithm: "\${ALGORITHM:-HS256}" }
server: { port: "8080", workers: "\${WORKERS}", trustProxy: loopback, maxBody: 2 MB, listen: "\${LISTEN}" }
use:
  - jwt:
routes:
  get , Post a/b: ./h#h
  GET/glued: ./h#h
  PUT /n/{id:\\d+}: { <<: *guard, handler: ./h#h, maxBody: "1024", x-note: hello }
  DELETE /when:
    - { when: [{ query: a }, { not: { header: { x-a: [1, true], x-b: } } }], handler: ./h#h }
    - { when: { any: { host: a.test } }, handler: ./h#h }
  bare: { maxBody: "\${LIMIT}", routes: { GET /: ./h#h } }
  /included: [./part.YML, { routes: { GET /more: ./h#h } }]
`;
const PART = 'when: { host: a.test }\nmaxBody: 10\nroutes: { GET /: ./h#h }';

t.test('it accepts the loose spellings that the compiler does', async (t) => {
  const directory = makeProject(t, { 'routes.yaml': LOOSE, 'part.YML': PART, 'h.ts': 'export function h() {}' });
  t.strictSame(faultsOf(directory), []);
  t.ok(accepts(LOOSE));
  t.ok(accepts(PART));
  for (const method of METHODS) t.ok(accepts(`routes: { ${method.toLowerCase()} /: ./h#h }`), method);
});

t.test('it rejects typos', async (t) => {
  for (const text of [
    'rotes: {}',
    'slashes: stric',
    'emit: { client: maybe }',
    'server: { prot: 80 }',
    'server: { port: eighty }',
    'server: { port: 70000 }',
    'server: { port: }',
    'server: { readTimeout: 30 }',
    'server: { tls: { cert: a.pem } }',
    'jwt: { algorithm: HS255 }',
    'use: [jtw]',
    'use: [{ jwt: { secret: a } }]',
    'routes: { GTE /: ./h#h }',
    'routes: { "GET, PSOT /": ./h#h }',
    'routes: { GET /: }',
    'routes: { GET /: { handlr: ./h#h } }',
    'routes: { GET /: { use: jwt } }',
    'routes: { GET /: [./h#h, ./h#h] }',
    'routes: { GET /: { handler: ./h#h, maxBody: lots } }',
    'routes: { GET /: { handler: ./h#h, when: { hots: a } } }',
    'routes: { GET /: { handler: ./h#h, when: { x-key: a } } }',
    'routes: { GET /: { handler: ./h#h, when: {} } }',
    'routes: { /a: ./h#h }',
    'routes: { /a: { output: b } }',
    'routes: { use: { routes: {} } }',
  ]) {
    t.notOk(accepts(text), text);
  }
});

t.test('it holds each built-in, and the doc comments of options', async (t) => {
  const { reference, ServerOptions } = schema.definitions;
  const withOptions = reference.anyOf.find(({ type }) => type === 'object').properties;
  t.strictSame(Object.keys(withOptions), builtInNames());
  t.match(withOptions.jwt.description, 'token');
  t.match(ServerOptions.properties.port.description, 'The port to listen on');
});

t.test('a built-in is held to the type of its options', async (t) => {
  const property = (name, type, optional = true) => ({ name, type, optional });
  const text = { kind: 'string', rules: {} };
  const tree = { name: 'Tree', type: undefined };
  const options = { kind: 'ref', definition: tree };
  tree.type = {
    kind: 'object',
    indexes: [],
    properties: [
      property('origins', { kind: 'array', item: text, rules: {} }, false),
      property('skip', { kind: 'function', text: '() => boolean' }),
      property('pair', { kind: 'tuple', items: [text, { kind: 'boolean' }], required: 2 }),
      property('child', options),
    ],
  };
  const builtIns = [{ name: 'sample', options, isOptional: false }];
  const fits = checkerOf(JSON.parse(JSON.stringify(routesSchema({ server: text, jwt: text, builtIns }))));
  t.ok(fits('use: { sample: { origins: a, skip: ./a#b, pair: [a, yes], child: { origins: [a, b] } } }'));
  for (const wrong of ['origin: a', 'skip: never', 'pair: [a, b]', 'pair: [a, no, c]', 'child: {}']) {
    t.notOk(fits(`use: { sample: { origins: a, ${wrong} } }`), wrong);
  }
  t.notOk(fits('use: sample'), 'it needs its options');
});
