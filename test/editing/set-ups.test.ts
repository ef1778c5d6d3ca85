import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ask } from '../support/http.js';
import { feather, run, start } from '../support/process.js';
import { FIXTURES, generateIn, linkPackage, ROOT, temporaryFolder, writeFiles } from '../support/project.js';

// Every project is a package of this one workspace, which has TypeScript 7 installed.
const root = join(temporaryFolder(t), 'mes projets à côté');
writeFiles(root, { 'package.json': '{ "private": true }' });
const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
const install = run('npm', ['install', ...flags, 'typescript@7', 'node@24'], { cwd: root, timeout: 240_000 });
if (install.status !== 0) throw new Error(install.stderr);
linkPackage(root, 'feather-http');
linkPackage(root, '@types/node');
writeFiles(root, {
  'package.json': '{ "private": true, "workspaces": ["packages/*"] }',
  'packages/shared/package.json': '{ "name": "shared", "type": "module", "exports": "./index.js" }',
  'packages/shared/index.js': "export const ping = (_req, res) => res.finishText('pong');",
  'packages/shared/index.d.ts': `import type { Outcome, Request, Response } from 'feather-http';
    export declare const ping: (req: Request, res: Response) => Outcome;`,
});
symlinkSync(join(root, 'packages/shared'), join(root, 'node_modules/shared'), 'junction');

const TSC = { 5: join(ROOT, 'node_modules/typescript/bin/tsc'), 7: join(root, 'node_modules/typescript/bin/tsc') };
const NODE_24 = join(root, 'node_modules/node/bin/node');
const STRICTEST = {
  target: 'ES2023',
  lib: ['ES2023'],
  types: ['node'],
  rootDir: '.',
  outDir: 'out',
  paths: { '@app/*': ['./src/*'] },
  skipLibCheck: true,
  strict: true,
  declaration: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noFallthroughCasesInSwitch: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
};
const MORE_ROUTES = `  GET /shared: shared#ping
  GET /alias/{id:\\d+}.txt: { when: { query: a }, use: "@app/alias#pass", handler: "@app/alias#show" }
`;
const ALIAS = `import { next, type Outcome, type Request, type Response } from 'feather-http';
export const pass = (): Outcome => next();
export const show = (req: Request<{ params: { id: number } }>, res: Response<number>): Outcome =>
  res.finishJson(req.params.id + 1);`;

/** The typed fixture, which has every kind of generated file. */
function makePackage(name, type, options) {
  const directory = join(root, 'packages', name);
  mkdirSync(directory);
  cpSync(join(FIXTURES, 'typed/src'), join(directory, 'src'), { recursive: true });
  writeFiles(directory, {
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...STRICTEST, ...options }, include: ['src', 'generated'] }),
    'routes.yaml': readFileSync(join(FIXTURES, 'typed/routes.yaml'), 'utf8') + MORE_ROUTES,
    'src/alias.ts': ALIAS,
  });
  return directory;
}

function compiles(t, directory, version) {
  const { status, stdout } = run(process.execPath, [TSC[version], '-p', directory]);
  t.strictSame({ status, stdout }, { status: 0, stdout: '' }, `TypeScript ${version} compiles it`);
}

async function answers(t, directory, node, file) {
  const server = start(t, node, [file], { cwd: directory, env: { HOST: '127.0.0.1', PORT: '0' } });
  const [, port] = await server.waitFor(/Listening on \S+:(\d+)/);
  t.equal((await ask(port, 'GET', '/shared')).text, 'pong');
  t.equal((await ask(port, 'GET', '/alias/41.txt?a')).text, '42');
  const refused = await ask(port, 'POST', '/categories', {
    headers: { 'content-type': 'application/json' },
    body: '{}',
  });
  t.match(refused.json(), { status: 400, errors: [{ in: 'body' }] });
  for (const name of file.endsWith('.mjs') ? [] : ['client', 'urls']) {
    t.equal(run(node, [file.replace('server', name)], { cwd: directory }).status, 0, `${name} loads`);
  }
}

t.test('NodeNext as ES modules, with verbatimModuleSyntax', async (t) => {
  const directory = generateIn(makePackage('esm', 'module', { module: 'NodeNext', verbatimModuleSyntax: true }));
  t.strictSame(readdirSync(join(directory, 'generated')), readdirSync(join(FIXTURES, 'typed/generated')));
  compiles(t, directory, 7);
  await answers(t, directory, process.execPath, 'out/generated/server.js');
});

t.test('NodeNext as CommonJS', async (t) => {
  const directory = generateIn(makePackage('cjs', 'commonjs', { module: 'NodeNext' }));
  compiles(t, directory, 5);
  compiles(t, directory, 7);
  t.match(readFileSync(join(directory, 'out/generated/server.js'), 'utf8'), 'require("feather-http/compiled")');
  await answers(t, directory, process.execPath, 'out/generated/server.js');
});

t.test("bundler resolution with the DOM's types, built by the command", async (t) => {
  const options = { module: 'Preserve', moduleResolution: 'Bundler', lib: ['ES2022', 'DOM', 'DOM.Iterable'] };
  const directory = makePackage('bundler', 'module', options);
  writeFiles(directory, { 'src/alias.ts': "export * from '@app/inner';", 'src/inner.ts': ALIAS });
  t.strictSame(feather(directory, 'build'), { status: 0, stdout: 'Built dist/server.mjs (12 routes)\n', stderr: '' });
  compiles(t, directory, 7);
  await answers(t, directory, process.execPath, 'dist/server.mjs');
});

t.test("Node's type stripping", async (t) => {
  const options = { allowImportingTsExtensions: true, erasableSyntaxOnly: true, verbatimModuleSyntax: true };
  const directory = makePackage('stripped', 'module', { module: 'NodeNext', noEmit: true, ...options });
  for (const name of readdirSync(join(directory, 'src')).filter((name) => name.endsWith('.ts'))) {
    const path = join(directory, 'src', name);
    writeFileSync(path, readFileSync(path, 'utf8').replaceAll(".js'", ".ts'"));
  }
  compiles(t, generateIn(directory), 7);
  await answers(t, directory, NODE_24, 'generated/server.ts');
});
