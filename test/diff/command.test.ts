import { cpSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { compareDocuments } from '../../dist/cli/diff/compare.js';
import { readBaseline } from '../../dist/cli/diff/read/baseline.js';
import { CLI, feather, run } from '../support/process.js';
import { generateIn, linkPackage, makeProject, ROOT, temporaryFolder, writeFiles } from '../support/project.js';

const ROUTES = `output: out/api
routes:
  POST /orders/:id: { name: order, handler: ./api#order }
  GET /old: ./api#ping
  GET /ping: { name: ping, handler: ./api#ping }
`;
const API = `import type { Outcome, Request, Response } from 'feather-http';
interface Line {
  /** @maximum 100 */
  count: number;
}
type Pay =
  | { kind: 'card'; code: string }
  | { kind: 'bank'; code: string | null };
interface Input {
  params: { id: number };
  query: { page?: number };
  body: { lines: Line[]; pay: Pay };
}
export function order(req: Request<Input>, res: Response<{ id: number; note?: string }>): Outcome {
  return res.finishJson({ id: req.params.id });
}
export function ping(_req: Request, res: Response): Outcome {
  return res.finishJson({});
}
`;

t.test('feather diff, in a subfolder of a git repository', async (t) => {
  const top = makeProject(t, { '.gitignore': 'node_modules', 'shop/routes.yaml': ROUTES, 'shop/api.ts': API });
  const shop = join(top, 'shop');
  const git = (...args) => {
    const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
    const { status, stdout, stderr } = run('git', [...settings.flatMap((one) => ['-c', one]), ...args], { cwd: top });
    if (status !== 0) throw new Error(stderr);
    return stdout;
  };
  const read = (source) => () => readBaseline(source, shop, 'out/api/openapi.json');

  t.throws(read(undefined), /not in a git repository/);
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Start');
  generateIn(shop);
  git('add', '.');
  git('commit', '-qm', 'Generate');
  git('tag', 'shop');
  t.throws(read('HEAD~1'), /there is no out\/api\/openapi.json at HEAD~1/);
  for (const ref of ['nope', '', 'HEAD~1..HEAD', '^HEAD', '$(echo HEAD)'])
    t.throws(read(ref), /neither a file nor/, ref);
  t.throws(read('--all'), /cannot start with "-"/);

  const asHook = run(process.execPath, [CLI, 'diff'], { cwd: shop, env: { GIT_DIR: join(top, '.git') } });
  t.strictSame(asHook, {
    status: 0,
    stdout: 'No changes to the API since out/api/openapi.json at HEAD.\n',
    stderr: '',
  });

  writeFiles(shop, {
    'routes.yaml': `${ROUTES.replace('/old', '/new').replace('name: ping', 'name: pong')}emit: { openapi: false }\n`,
    'api.ts': API.replace('100', '10').replace(' | null', '').replace('; note?: string', '').replace('page?', 'page'),
  });
  const before = git('status', '--porcelain', '--ignored');
  t.strictSame(feather(top, 'diff', 'shop', '--config', 'shop/routes.yaml'), {
    status: 1,
    stderr: '',
    stdout: `GET /old
  route: was removed  shop/routes.yaml:1:1

POST /orders/{id}
  query page: is now required  shop/api.ts:11:12
  body lines[].count: maximum changed from 100 to 10  shop/api.ts:4:3
  body pay.code: no longer accepts null (where kind is "bank")  shop/api.ts:8:21
  response 200 note: was removed  shop/api.ts:14:17

GET /ping
  route: operationId changed from ping to pong; it names the client's method  shop/routes.yaml:5:3

Safe:
  GET /new  route: was added

Found 6 breaking changes and 1 safe change since out/api/openapi.json at shop.
`,
  });
  t.equal(git('status', '--porcelain', '--ignored'), before, 'nothing is written');

  const hostile = '/\x1b[2J\x9b\u202e';
  const old = readFileSync(join(shop, 'out/api/openapi.json'), 'utf8').replace('"/old"', JSON.stringify(hostile));
  writeFiles(shop, { 'old.json': old });
  const [shown, listed] = [feather(shop, 'diff', 'old.json'), feather(shop, 'diff', 'old.json', '--json')];
  t.match(shown.stdout, 'GET /\ufffd[2J\ufffd\ufffd\n', 'text from the document cannot drive the terminal');
  t.match(listed, { status: 1, stdout: /^[\n -~]+$/ });
  const { breaking, safe } = JSON.parse(listed.stdout);
  t.strictSame([breaking.length, safe.length, breaking[0].route], [6, 1, `GET ${hostile}`]);
  t.strictSame(breaking[4], {
    route: 'POST /orders/{id}',
    in: 'response',
    status: '200',
    field: 'note',
    message: 'was removed',
    unproven: false,
    at: { file: 'api.ts', line: 14, column: 17 },
  });

  const missing = 'error: cannot read gone.json: it does not exist\n';
  t.strictSame(feather(shop, 'diff', 'gone.json'), { status: 2, stdout: '', stderr: missing });
  writeFiles(shop, { 'routes.yaml': 'routes: 7' });
  t.match(feather(shop, 'diff'), { status: 2, stdout: /^$/, stderr: /error FE/ }, 'a fault is no breaking change');
});

t.test('a file is read with a byte-order mark, and as UTF-16', async (t) => {
  const folder = temporaryFolder(t);
  const wide = (text) => Buffer.from(text, 'utf16le');
  for (const old of ['\ufeff"é"', wide('\ufeff"é"'), wide('"é"').swap16()]) {
    writeFiles(folder, { old });
    t.equal(readBaseline(join(folder, 'old'), folder, '').text, '"é"');
  }
});

t.test('a file that cannot be read as JSON is refused with the reason', async (t) => {
  const folder = temporaryFolder(t);
  const files = {
    'not valid UTF-8': Buffer.from('"é"', 'latin1'),
    'is not JSON': 'openapi: 3.1.0',
    'it is empty': '',
    'limit of 32 MiB': '',
  };
  for (const [message, content] of Object.entries(files)) {
    const path = join(folder, 'old');
    writeFiles(folder, { old: content });
    if (message.includes('MiB')) truncateSync(path, 32 * 2 ** 20 + 1);
    t.throws(() => compareDocuments(readBaseline(path, folder, ''), ''), { message }, message);
  }
});

t.test("the first release's document breaks only where it described a body wrongly", async (t) => {
  const project = makeProject(t, {});
  cpSync(join(ROOT, 'test/release/frozen/typed'), project, { recursive: true });
  const { breaking } = JSON.parse(feather(project, 'diff', 'generated/openapi.json', '--json').stdout);
  // That handler has always sent its 403 as plain JSON, where the document promised a problem.
  t.strictSame(
    breaking.map(({ route, status, message }) => `${route} ${status}: ${message}`),
    ['PATCH /orders/{id} 403: can now be application/json'],
  );
});

t.test("a schema's constraints, headers and the body of each status are compared and traced", async (t) => {
  const api = `import type { ByStatus, Outcome, Request, Response } from 'feather-http';
import { z } from 'zod';
export const User = z.object({ name: z.string().max(20) });
export function add(
  req: Request<{ body: typeof User; headers: { 'X-Tenant'?: string } }>,
  res: Response<ByStatus<{ 201: { id: string }; 409: { id: string } }>>,
): Outcome {
  return req.body.name ? res.setStatus(201).finishJson({ id: '1' }) : res.setStatus(409).finishJson({ id: '2' });
}
`;
  const routes = 'openapi: { runSchemas: true }\nroutes:\n  POST /users: ./api#add\n';
  const project = makeProject(t, { 'routes.yaml': routes, 'api.ts': api });
  linkPackage(project, 'zod');
  generateIn(project);
  writeFiles(project, { 'api.ts': api.replace('(20)', '(10)').replace("'?", "'").replace('409: { id', '409: { id?') });
  const { breaking, safe } = JSON.parse(feather(project, 'diff', 'generated/openapi.json', '--json').stdout);
  t.strictSame(safe, []);
  t.strictSame(
    breaking.map(({ field, message, at }) => `${field}: ${message} ${at.file}:${at.line}:${at.column}`),
    [
      'x-tenant: is now required api.ts:5:48',
      'name: maxLength changed from 20 to 10 api.ts:3:32',
      'id: is now optional api.ts:6:56',
    ],
  );
});
