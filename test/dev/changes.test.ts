import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ask } from '../support/http.js';
import { feather } from '../support/process.js';
import { writeFiles } from '../support/project.js';
import { answering, LISTENING, REBUILT, startDev, WAITING, watchIn } from './support.js';

const ROUTES = `output: src/generated
routes:
  GET /: ./src/home
  GET /typed: ./src/typed
  /more: ./more/routes.yaml
`;
const TYPED = `import type { Request, Response } from 'feather-http';
import type { Query } from './query.js';
export default (req: Request<{ query: Query }>, res: Response) => res.finishJson(req.query);
`;
const tsconfig = (target) => JSON.stringify({ compilerOptions: { paths: { '@word': [target] } } });

t.test('feather dev follows whatever the app is made from', async (t) => {
  const files = {
    'routes.yaml': ROUTES,
    'more/routes.yaml': 'routes:\n  GET /a: { name: more, handler: ../src/home }\n',
    'src/home.ts': answering('"first"'),
    'src/typed.ts': TYPED,
    'src/query.ts': 'export interface Query { n: string }',
    'src/data.json': '{ "word": "json" }',
    'src/one.ts': 'export default "one";',
    'src/two.ts': 'export default "two";',
    'tsconfig.json': '{ "extends": "./base.json" }',
    'base.json': tsconfig('./src/one.ts'),
    'packages/words/package.json': '{ "name": "words", "type": "module", "exports": "./index.ts" }',
    'packages/words/index.ts': 'export const word: string = "linked";',
  };
  const prepare = (directory) => symlinkSync(join(directory, 'packages/words'), join(directory, 'node_modules/words'));
  const { directory, port, get, save, rebuild, waitFor, output } = await startDev(t, files, { prepare });
  t.match(output(), /^Listening on \S+ \(3 routes, \d+ ms\)\n$/);
  t.equal(await get(), 'first');

  await t.test('three saves by rename are three rebuilds, with the output inside src and imported', async (t) => {
    const before = output().length;
    for (const word of ['a', 'b', 'c']) {
      await rebuild(
        'src/home.ts',
        answering(`"${word}" + urlFor("more")`, 'import { urlFor } from "./generated/urls.js";'),
      );
      t.equal(await get(), `${word}/more/a`);
    }
    await rebuild('more/routes.yaml', 'routes:\n  GET /b: { name: more, handler: ../src/home }\n');
    t.equal(await get('/more/b'), 'c/more/b');
    // Runs are in order, so any that the output had caused would be printed before this fault.
    save('src/home.ts', 'export default (');
    await waitFor(WAITING);
    t.match(output().slice(before), /^(Rebuilt in \d+ ms \(3 routes\)\n){4}src\/home\.ts:1:17 error/);
  });

  await t.test('a save in place', async (t) => {
    writeFileSync(join(directory, 'src/home.ts'), answering('"in place"'), { flag: 'r+' });
    await waitFor(REBUILT);
    t.equal(await get(), 'in place');
  });

  await t.test('a file that only holds types', async (t) => {
    t.equal(await get('/typed?n=5'), '{"n":"5"}');
    await rebuild('src/query.ts', 'export interface Query { n: number }');
    t.equal(await get('/typed?n=5'), '{"n":5}');
  });

  await t.test('a fault in routes.yaml leaves the last good server', async (t) => {
    save('routes.yaml', `${ROUTES}  GET /new: ./src/home#defualt\n`);
    await waitFor(/has no export "defualt".*The last good server is still running\. Waiting for a change\.\n/s);
    t.equal(await get(), 'in place');
    t.equal((await ask(port, 'GET', '/new')).status, 404);
    await rebuild('routes.yaml', `${ROUTES}  GET /new: ./src/home\n`);
    t.equal(await get('/new'), 'in place');
  });

  await t.test('the imports of a file with a syntax error stay watched', async (t) => {
    save('src/typed.ts', `${TYPED}const = ;`);
    await waitFor(WAITING);
    save('src/query.ts', 'export interface Query {');
    await waitFor(/src\/query\.ts:1:25 error.*Waiting for a change/s);
    save('src/query.ts', 'export interface Query { n: boolean }');
    await rebuild('src/typed.ts', TYPED);
    t.equal(await get('/typed?n=true'), '{"n":true}');
  });

  await t.test('an edit inside a function', async (t) => {
    const module = (returnType, value) => `import type { Request, Response } from 'feather-http';
      function sample()${returnType} { return { n: ${value} }; }
      export default (req: Request<{ query: ReturnType<typeof sample> }>, res: Response) =>
        res.finishJson([req.query.n, sample().n]);`;
    await rebuild('src/typed.ts', module('', '1'));
    await rebuild('src/typed.ts', module('', '"one"'));
    t.equal(await get('/typed?n=5'), '["5","one"]', 'changes a type that is inferred from it');
    await rebuild('src/typed.ts', module(': { n: number }', '1'));
    await rebuild('src/typed.ts', module(': { n: number }', '2'));
    t.equal(await get('/typed?n=5'), '[5,2]', 'is served when it changes no type');
    rmSync(join(directory, 'src/generated'), { recursive: true });
    await rebuild('src/typed.ts', module(': { n: number }', '3'));
    t.equal(await get('/typed?n=5'), '[5,3]', 'brings back output that was removed');
    save('src/typed.ts', module(': { n: number }', '+'));
    t.match(await waitFor(/(error \w+).*Waiting for a change/s), { 1: 'error FE208' }, 'is checked for its syntax');
    for (const status of [201, 202]) {
      await rebuild(
        'src/typed.ts',
        TYPED.replace('=> res.', `: Outcome => res.setStatus(${status}).`).replace('Request,', 'Outcome, Request,'),
      );
      const { responses } = JSON.parse(readFileSync(join(directory, 'src/generated/openapi.json'), 'utf8')).paths[
        '/typed'
      ].get;
      t.hasProp(responses, String(status), 'changes the statuses that are documented');
    }
  });

  await t.test('JSON', async (t) => {
    await rebuild('src/home.ts', answering('data.word', 'import data from "./data.json";'));
    save('src/data.json', '{ "word": ');
    await waitFor(WAITING);
    t.equal(await get(), 'json');
    await rebuild('src/data.json', '{ "word": "changed" }');
    t.equal(await get(), 'changed');
  });

  await t.test('a path alias, and a tsconfig that is extended', async (t) => {
    await rebuild('src/home.ts', answering('word', 'import word from "@word";'));
    t.equal(await get(), 'one');
    await rebuild('base.json', tsconfig('./src/two.ts'));
    t.equal(await get(), 'two');
  });

  await t.test('a linked workspace package in TypeScript', async (t) => {
    await rebuild('src/home.ts', answering('word', 'import { word } from "words";'));
    t.equal(await get(), 'linked');
    await rebuild('packages/words/index.ts', 'export const word: string = "edited";');
    t.equal(await get(), 'edited');
  });

  await t.test('an import that is created later, in a new folder', async (t) => {
    save('src/home.ts', answering('word', 'import word from "./deep/er/word.js";'));
    await waitFor(/Could not resolve "\.\/deep\/er\/word\.js".*Waiting for a change/s);
    await rebuild('src/deep/er/word.ts', 'export default "found";');
    t.equal(await get(), 'found');
  });

  await t.test('a folder that is removed and made again', async (t) => {
    rmSync(join(directory, 'src/deep'), { recursive: true });
    await waitFor(WAITING);
    await rebuild('src/deep/er/word.ts', 'export default "again";');
    await rebuild('src/deep/er/word.ts', 'export default "and again";');
    t.equal(await get(), 'and again');
  });

  await t.test('a package that is installed later', async (t) => {
    save('src/home.ts', answering('word', 'import word from "late";'));
    await waitFor(/Could not resolve "late".*Waiting for a change/s);
    writeFiles(directory, { 'node_modules/late/index.js': 'module.exports = "installed";' });
    await rebuild('node_modules/late/package.json', '{ "name": "late" }');
    t.equal(await get(), 'installed');
  });

  await t.test('types that are created later', async (t) => {
    save('src/typed.ts', TYPED.replace('./query.js', './types/query.js'));
    await waitFor(WAITING);
    await rebuild('src/types/query.ts', 'export interface Query { n: number[] }');
    t.equal(await get('/typed?n=1&n=2'), '{"n":[1,2]}');
  });

  t.equal(feather(directory, 'generate', '--check').status, 0, 'the warm compiler wrote what a cold one would');
  t.equal(readFileSync(join(directory, '.feather/.gitignore'), 'utf8'), '*\n');
  t.notOk(output().includes('\x1b'), 'no colour in a pipe');
});

t.test('a start with faults recovers, one missing file after another', async (t) => {
  const { save, waitFor } = watchIn(t, {}, ['dev']);
  await waitFor(/cannot read routes\.yaml.*Waiting for a change/s);
  save('routes.yaml', 'routes:\n  /api: ./api/routes.yaml\n');
  await waitFor(/cannot read api\/routes\.yaml.*Waiting for a change/s);
  save('api/routes.yaml', 'routes:\n  GET /: ./handlers/home\n');
  await waitFor(/cannot find the module \.\/handlers\/home.*Waiting for a change/s);
  save('api/handlers/home/index.ts', answering('"at last"'));
  const [, port] = await waitFor(LISTENING);
  t.equal((await ask(port, 'GET', '/api')).text, 'at last');
});

t.test('generate --watch regenerates and serves nothing', async (t) => {
  const files = { 'routes.yaml': 'routes:\n  GET /: ./home\n', 'home.ts': answering('1') };
  const { directory, save, waitFor, child, exited, output } = watchIn(t, files, ['generate', '--watch']);
  await waitFor(/^Generated 1 route in generated \(\d+ files changed, \d+ ms\)\n/);
  save('routes.yaml', 'routes:\n  GET /: ./hoem\n');
  await waitFor(/Did you mean "\.\/home".*Found 1 error\.\nWaiting for a change\.\n/s);
  save('routes.yaml', 'routes:\n  GET /: ./home\n  GET /added: ./home\n');
  await waitFor(/^Generated 2 routes/);
  t.match(readFileSync(join(directory, 'generated/dispatch.ts'), 'utf8'), "'added'");
  child.kill('SIGINT');
  t.same(await exited, { status: 0, signal: null });
  t.notMatch(output(), 'Listening');
  t.match(feather(directory, 'generate', '--watch', '--check'), { status: 2, stderr: /cannot be used with/ });
});
