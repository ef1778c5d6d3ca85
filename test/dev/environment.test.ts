import { once } from 'node:events';
import { get as httpGet } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { ask } from '../support/http.js';
import { feather } from '../support/process.js';
import { answering, occupyPort, startDev } from './support.js';

const APP = 'my café';
const route = (name) => `  GET /${name}: ./src/${name}\n`;

const FILES = {
  [`${APP}/routes.yaml`]: `routes:\n${['env', 'where', 'stack', 'package', 'common'].map(route).join('')}  GET /plugin: plugin#refuse\n`,
  [`${APP}/.env`]: 'FROM_FILE="from file"\nBOTH=file\n',
  [`${APP}/src/env.ts`]: answering('[process.env.FROM_FILE, process.env.BOTH, process.env.FEATHER_DEV, process.cwd()]'),
  [`${APP}/src/where.ts`]: answering('[import.meta.url, import.meta.dirname, __filename, import.meta.resolve("./a")]'),
  [`${APP}/src/stack.ts`]: answering('new Error().stack'),
  [`${APP}/src/package.ts`]: answering('reader.read()', 'import reader from "reader";'),
  [`${APP}/src/common.ts`]: answering('common', 'import common from "./lib/common.cjs";'),
  [`${APP}/src/lib/common.cjs`]: '#!/usr/bin/env node\nmodule.exports = [__dirname, require("reader").read()];',
  'node_modules/reader/package.json': '{ "name": "reader", "main": "main.js" }',
  'node_modules/reader/main.js':
    'exports.read = () => fs.readFileSync(require.resolve("./own.txt"), "utf8");\nconst fs = require("fs");',
  'node_modules/reader/own.txt': 'its own file',
  'node_modules/plugin/package.json':
    '{ "type": "module", "main": "main.js", "peerDependencies": { "feather-http": "*" } }',
  'node_modules/plugin/main.js':
    'import { HttpError } from "feather-http";\nexport function refuse() { throw new HttpError(418, "No"); }',
  'node_modules/plugin/main.d.ts': 'export function refuse(): void;',
  'node_modules/plugin/node_modules/feather-http/package.json': '{ "type": "module", "main": "main.js" }',
  'node_modules/plugin/node_modules/feather-http/main.js': 'export class HttpError extends Error {}',
};

t.test('what the app runs in', async (t) => {
  const inspector = await occupyPort(t);
  await new Promise((resolve) => inspector.server.close(resolve));
  const args = ['-c', `${APP}/routes.yaml`, '--inspect', String(inspector.port)];
  const { directory, port, get, save, rebuild, waitFor, output } = await startDev(t, FILES, {
    args,
    env: { BOTH: 'real' },
  });
  const app = join(directory, APP);
  const source = join(app, 'src');
  const debuggee = async () => (await ask(inspector.port, 'GET', '/json/list')).json()[0].id;

  t.equal(await get('/env'), `from file,real,1,${app}`, '.env, under the real environment; the folder of the YAML');
  const where = join(source, 'where.ts');
  t.equal(await get('/where'), [pathToFileURL(where), source, where, pathToFileURL(join(source, 'a'))].join());
  t.equal(await get('/common'), `${join(source, 'lib')},its own file`, 'CommonJS has its own __dirname and require');
  t.match(await get('/stack'), /src\/stack\.ts:3:\d+/, 'stacks point into the source');
  t.equal(await get('/package'), 'its own file', 'an installed package runs from where it is');
  t.equal((await ask(port, 'GET', '/plugin')).status, 418, 'a package with its own copy of Feather gets the one');

  const first = await debuggee();
  const headers = { connection: 'Upgrade', upgrade: 'websocket', 'sec-websocket-key': 'A'.repeat(22).concat('==') };
  const attaching = httpGet({ host: '127.0.0.1', port: inspector.port, path: `/${first}`, headers });
  const [, session] = await once(attaching, 'upgrade');
  session.on('error', () => {});
  t.teardown(() => void session.destroy());
  await rebuild(`${APP}/.env`, 'FROM_FILE=changed\n');
  t.match(await get('/env'), /^changed,real,/);
  t.not(await debuggee(), first, 'the new process has the same inspector port');
  t.notMatch(output(), 'did not close', 'an attached debugger does not hold up a restart');

  save(`${APP}/src/where.ts`, `import './absent.js'; ${answering('import.meta.url')}`);
  t.equal((await waitFor(/where\.ts:(\d+:\d+) error/))[1], '1:8', 'a fault on the first line keeps its column');

  t.match(feather(app, 'dev', '--inspect', 'soon'), { status: 2, stderr: /Write a port, or host:port/ });
});
