import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { bundle } from '../../dist/cli/bundle/bundle.js';
import { Diagnostics } from '../../dist/cli/diagnostics/diagnostics.js';
import { generate } from '../../dist/cli/generate.js';
import { feather, run } from '../support/process.js';
import { linkPackage, makeProject, temporaryFolder, writeFiles } from '../support/project.js';

const FS = "const fs = require('fs'), path = require('path');\n";
const ESM = "import fs from 'fs'; import path from 'path'; import { fileURLToPath } from 'url';\n";
const cjs = (body, files = {}) => ({ 'index.js': `${FS}exports.use = (name = 'a') => { ${body} };`, ...files });
const esm = (top, body, files = {}) => ({
  'package.json': '{ "type": "module" }',
  'index.js': `${ESM}${top}\nexport const use = (name = 'a') => { ${body} };`,
  ...files,
});
const MAKE_REQUIRE = "import { createRequire } from 'module'; const load = createRequire(import.meta.url);";
const START = "exports.start = () => require('fs').statSync(require('path').join(__dirname, 'worker.js'));";
const withFeature = (name, body) => ({
  'index.js': `exports.${name} = require('./${name}');\nexports.use = () => { ${body} };`,
  [`${name}.js`]: START,
  'worker.js': '',
});
const LOADER = "module.exports = (folder) => require('fs').statSync(folder + '/prebuilds');";

/** Each package, and what it is said to need. Its `use` fails in a bundle. */
const NEEDY = {
  wasm: [esm('', "fs.readFileSync(new URL('./a.wasm', import.meta.url))", { 'a.wasm': '' }), 'its own a.wasm'],
  '@scope/joined': [cjs("fs.readFileSync(path.join(__dirname, 'data', 'a'))", { 'data/a': '' }), 'its own data/a'],
  template: [cjs(`fs.readFileSync(\`\${__dirname}/views/x-\${name}\`)`, { 'views/x-a': '' }), 'its own views'],
  alias: [
    esm(
      "const here = path.dirname(fileURLToPath(import.meta.url)); const views = path.join(here, 'views');",
      'fs.readFileSync(path.join(views, name))',
      { 'views/a': '' },
    ),
    'its own views',
  ],
  meta: [esm('', "fs.readFileSync(import.meta.dirname + '/a.txt')", { 'a.txt': '' }), 'its own a.txt'],
  apart: [
    cjs("const locate = (file) => __dirname + '/' + file; fs.readFileSync(locate('a.wasm'))", { 'a.wasm': '' }),
    'its own a.wasm',
  ],
  computed: [cjs('fs.readFileSync(path.join(__dirname, name))', { a: '' }), 'its own folder'],
  manifest: [cjs("fs.readFileSync(path.join(__dirname, 'package.json'))"), 'its own package.json'],
  required: [esm(MAKE_REQUIRE, "load('./table')", { 'table.json': '1' }), 'its own table.json'],
  resolved: [cjs("require.resolve('./worker')", { 'worker.js': '' }), 'its own worker.js'],
  rethrown: [
    cjs("try { fs.readFileSync(__dirname + '/a') } catch (cause) { throw new Error('No', { cause }) }", { a: '' }),
    'its own a',
  ],
  prebuilt: [cjs("require('loader')(__dirname)", { 'prebuilds/a.node': '' }), 'its native addon'],
  platform: [esm(MAKE_REQUIRE, "load('@platform/linux/a.node')"), 'its native addon'],
  threads: [withFeature('pool', 'exports.pool.start()'), 'its own worker.js'],
  wrapper: [cjs("require('inner').use()"), 'uses inner, which needs its own a.txt'],
};
const HARMLESS = {
  plain: cjs('return name', { 'a.wasm': '' }),
  stack: cjs('return new Error().stack.includes(__dirname)', { 'data/a': '' }),
  optional: cjs("fs.existsSync(path.join(__dirname, 'local.json'))"),
  fallback: cjs("try { return fs.readFileSync(__dirname + '/a') } catch { return '' }", { a: '' }),
  faster: cjs("try { require('speedup').use() } catch {}"),
  inlined: cjs("return ['table.json', require('./table.json'), __dirname]", { 'table.json': '1' }),
  shaken: esm("export const other = () => fs.readFileSync(new URL('./a', import.meta.url));", '', { a: '' }),
  builtins: esm(MAKE_REQUIRE, "load('node:os')"),
  unasked: withFeature('transport', ''),
};
const INDIRECT = {
  loader: { 'index.js': LOADER },
  inner: cjs("fs.readFileSync(path.join(__dirname, 'a.txt'))", { 'a.txt': '' }),
  speedup: cjs("require('loader')(__dirname)", { 'prebuilds/a.node': '' }),
};
const REAL = ['pino', 'ws', 'jsonwebtoken', 'ioredis', 'kysely', 'zod', 'rate-limiter-flexible', 'swagger-ui-dist'];

const directory = makeProject(t, {});
for (const name of REAL) linkPackage(directory, name);
function install(name, files, folder = join(directory, 'node_modules', name)) {
  writeFiles(folder, { 'package.json': '{}', ...files });
}
const PACKAGES = { ...Object.fromEntries(Object.entries(NEEDY).map(([name, [files]]) => [name, files])), ...HARMLESS };
for (const [name, files] of Object.entries({ ...PACKAGES, ...INDIRECT })) install(name, files);

const ROUTES = 'emit: { openapi: false, client: false, urls: false }\nroutes:\n  GET /: ./app#ok\n';
const OK = 'export function ok() {}\n';
const outfile = join(directory, 'dist', 'server.mjs');

async function build(files, external = []) {
  writeFiles(directory, { 'routes.yaml': ROUTES, ...files });
  const diagnostics = new Diagnostics();
  const { config } = generate(join(directory, 'routes.yaml'), 'write', diagnostics).model;
  await bundle(config, outfile, external, diagnostics);
  return diagnostics.all.map(({ code, at, message, remedy }) => ({
    where: `${code} ${at.source.path.slice(directory.length + 1)} ${at.source.text.slice(at.start, at.end)}`,
    message,
    remedy,
  }));
}

t.test('a package draws a warning if, and only if, it fails in a bundle', async (t) => {
  const names = Object.keys(PACKAGES);
  const app = `
    ${names.map((name, index) => `import { use as use${index} } from '${name}';`).join('\n')}
    const uses = { ${names.map((name, index) => `'${name}': use${index}`)} };
    const fails = (name) => { try { uses[name](); } catch { return true; } };
    console.log(JSON.stringify({ feature: 'pool', failed: Object.keys(uses).filter(fails) }));
    process.exit();
    ${OK}`;
  const warnings = await build({ 'app.js': app });
  const needy = Object.keys(NEEDY);
  t.strictSame(
    warnings.map(({ where }) => where),
    needy.map((name) => `FE404 app.js ${name}`),
  );
  for (const [index, [, need]] of Object.values(NEEDY).entries()) {
    t.match(warnings[index], { message: `${need} and`, remedy: `"--external ${needy[index]}"` });
  }
  const failed = (file) => JSON.parse(run(process.execPath, [file]).stdout).failed;
  const alone = join(temporaryFolder(t), 'server.mjs');
  copyFileSync(outfile, alone);
  t.strictSame(failed(alone), needy);

  t.strictSame(await build({}, needy), []);
  t.strictSame(failed(outfile), ['platform'], 'the remedy works for all but the one whose addon is not installed');
});

t.test('packages that work in a bundle, and those of the built-ins, draw none', async (t) => {
  const imports = REAL.slice(0, -1).map(
    (name, index) => `import * as all${index} from '${name}'; console.log(all${index});`,
  );
  const routes = `
jwt: { publicKey: key.pem }
server: { transport: node, trustProxy: loopback }
use:
  - logger
  - compress
  - mtls: { mode: header, ca: a.pem, crl: b.pem }
  - rateLimit: { limit: 1, window: 1s, redis: "redis://redis.test" }
${ROUTES}  GET /docs: docs
  GET /files/*: { serveStatic: { root: . } }
`;
  t.strictSame(await build({ 'routes.yaml': routes, 'app.js': `${imports.join('\n')}\n${OK}` }), []);
});

t.test('the warning stands where the project names the package', async (t) => {
  const linked = join(directory, 'packages', 'linked');
  install('linked', cjs("fs.readFileSync(__dirname + '/a')", { a: '' }), linked);
  symlinkSync(linked, join(directory, 'node_modules', 'linked'), 'junction');
  install('guard', {
    ...cjs("fs.readFileSync(__dirname + '/a')", { a: '' }),
    'index.d.ts': 'export function use(): void;',
  });
  const warnings = await build({
    'routes.yaml': `${ROUTES}  GET /guarded: guard#use\n`,
    'app.js': `import './lib/b.js';\nimport './lib/a.js';\nimport 'wrapper';\nimport 'template';\n${OK}`,
    'lib/a.js': "// import 'linked' later\nawait import('linked');\nimport 'inner';",
    'lib/b.js': "import 'linked';\n// feather-accept FE404: we render no view\nimport 'template';",
  });
  t.strictSame(warnings.map(({ where }) => where).sort(), [
    'FE404 lib/a.js inner',
    'FE404 lib/a.js linked',
    'FE404 routes.yaml guard#use',
  ]);
});

t.test('a warning lets the build through, unless routes.yaml is strict', async (t) => {
  writeFiles(directory, { 'routes.yaml': ROUTES, 'app.js': `import 'inner';\n${OK}` });
  t.match(feather(directory, 'build'), { status: 0, stdout: /^Built /, stderr: /warning FE404/ });
  const built = () => [outfile, `${outfile}.map`].map((file) => readFileSync(file, 'utf8'));
  const last = built();
  writeFiles(directory, { 'routes.yaml': `strict: true\n${ROUTES}  GET /more: ./app#ok\n` });
  t.match(feather(directory, 'build'), { status: 1, stdout: /^$/, stderr: /error FE404/ });
  t.ok(built().every((text, index) => text === last[index]));
});

t.test('a bundle that cannot be written is an error', async (t) => {
  const blocked = makeProject(t, { 'routes.yaml': ROUTES, 'app.js': OK });
  mkdirSync(join(blocked, 'dist', 'server.mjs'), { recursive: true });
  t.match(feather(blocked, 'build'), { status: 1, stdout: /^$/, stderr: /error FE402: the bundle cannot be written/ });
});
