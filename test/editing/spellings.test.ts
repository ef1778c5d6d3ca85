import { join } from 'node:path';
import t from 'tap';
import { checkConflicts } from '../../dist/cli/check/conflicts.js';
import { Diagnostics } from '../../dist/cli/diagnostics/diagnostics.js';
import { generate } from '../../dist/cli/generate.js';
import { loadConfig } from '../../dist/cli/load/config.js';
import { faultsOf, generateIn, makeProject, temporaryFolder, writeFiles } from '../support/project.js';

const HANDLERS = 'export function h() {}\nexport function p(): boolean { return true; }\nexport default p;';
const PLAIN = `server:
  port: 8080
  trustProxy: [loopback]
routes:
  GET, POST /menü/:id:
    maxBody: 1024
    handler: ./h#h
  PUT /a:
    maxBody: 1024
    when: ./h#p
    handler: ./h#h
`;
const TYPED_OTHERWISE = `# A comment
---
x-small: &small { maxBody: "1024", handler: ' ./h.js # h ' }
routes:
  PUT/a/: { <<: *small, when: [./sub/../h.ts#p] }
  "  post ,Get   men%C3%BC/{id}  "  :   *small   # Another
server: { trustProxy: loopback, "port": '8080' }
...
`;

t.test('the output is the same however the file was saved or typed', async (t) => {
  const directory = generateIn(makeProject(t, { 'routes.yaml': PLAIN, 'h.ts': HANDLERS }));
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const [name, content] of Object.entries({
    'a BOM and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
    'UTF-16LE with a BOM': utf16(`\ufeff${PLAIN}`),
    'UTF-16BE without one, and CR': utf16(PLAIN.replaceAll('\n', '\r')).swap16(),
    'decomposed accents': PLAIN.normalize('NFD'),
    'other spellings': TYPED_OTHERWISE,
  })) {
    writeFiles(directory, { 'routes.yaml': content });
    const diagnostics = new Diagnostics();
    const generation = generate(join(directory, 'routes.yaml'), 'check', diagnostics);
    t.strictSame([diagnostics.all.map(({ message }) => message), generation?.differences], [[], []], name);
  }
});

function messagesOf(t, files) {
  const directory = temporaryFolder(t);
  writeFiles(directory, files);
  const diagnostics = new Diagnostics();
  const { config } = loadConfig(join(directory, 'routes.yaml'), diagnostics);
  if (config !== undefined) checkConflicts(config, diagnostics);
  return diagnostics.all.map(({ message }) => message);
}

t.test('a file that cannot be read gets a message that names the cause', async (t) => {
  const doubling = Array.from({ length: 25 }, (_, at) => `x-${at + 1}: &a${at + 1} [*a${at}, *a${at}]`).join('\n');
  for (const [content, cause] of [
    ['routes:\n\tGET /: ./h#h\n', /indented with tabs/],
    [Buffer.from(PLAIN, 'latin1'), /legacy encoding/],
    ['', /file is empty/],
    ['# Soon.\n---\n', /file is empty/],
    ['routes:\n  GET /: ./h#h\n  GET /: ./h#h\n', /"GET \/" is repeated/],
    [`server: { port: \${PORT} }\n`, /unquoted \$\{PORT\}/],
    [`server: { listen: [\${A}, b] }\n`, /unquoted \$\{A\}/],
    ['routes:\n\u00a0\u00a0GET /: ./h#h\n', /no-break or other special space/],
    ['routes:\n  /a:\n    routes: {}\n\u00a0 \u00a0 use: [jwt]\n', /no-break or other special space/],
    ['slashes:\u00a0strict\nroutes: {}\n', /special space follows the colon/],
    ['```yaml\nroutes: {}\n```\n', /Markdown fence/],
    [`# ${'x'.repeat(4 * 2 ** 20)}`, /larger than 4 MiB/],
    [`x-deep: ${'['.repeat(100_000)}`, /nested more than 100/],
    [`x-0: &a0 [1]\n${doubling}`, /expands to more than 1000000/],
  ]) {
    t.match(messagesOf(t, { 'routes.yaml': content })[0], cause);
  }
  const spaced = makeProject(t, { 'routes.yaml': 'routes:\n  GET /: ./h #h\n', 'h.ts': HANDLERS });
  t.match(faultsOf(spaced), [{ message: 'the space before "#h" makes it a YAML comment' }]);
});

t.test('predicates are told apart by what they name, not by how', async (t) => {
  const table = (when) => `routes:\n  GET /x: { when: ${when}, handler: ./h#h }\n`;
  const conflictsOf = (first, second) =>
    messagesOf(t, {
      'routes.yaml': 'routes:\n  /:one: ./a/routes.yaml\n  /:two: ./b/routes.yaml\n',
      'a/routes.yaml': table(first),
      'b/routes.yaml': table(second),
      ...Object.fromEntries(['a/h.ts', 'a/h.mts', 'b/h.ts', 'shared/index.ts'].map((name) => [name, HANDLERS])),
    });
  t.strictSame(conflictsOf('./h#p', './h#p'), []);
  t.strictSame(conflictsOf('./h.mts#p', '../a/h#p'), []);
  t.strictSame(conflictsOf('{ ./h#p: { a: 1 } }', '{ ../a/h#p: { a: 2 } }'), []);
  for (const [first, second] of [
    ['./h#p', '../a/h.js#p'],
    ['../shared', '../shared/index.ts#default'],
    ['{ ./h#p: { a: 1, b: 2 } }', '{ ../a/h#p: { b: 2, a: 1 } }'],
  ]) {
    t.strictSame(conflictsOf(first, second), ['GET /:two/x conflicts with GET /:one/x'], `${first} and ${second}`);
  }
});
