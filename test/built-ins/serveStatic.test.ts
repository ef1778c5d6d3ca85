import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readlinkSync, symlinkSync, truncateSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { serveStatic } from 'feather-http/middleware/serveStatic';
import t from 'tap';
import { run } from '../support/process.js';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { onWebFixture, refusesAtStartUp, WEB } from '../support/web.js';

const folder = temporaryFolder(t);
const root = join(folder, 'public');
cpSync(join(WEB, 'public'), root, { recursive: true });
writeFiles(folder, { 'outside.txt': 'For members only' });
writeFiles(root, {
  '.env': 'For members only',
  'private/index.html': 'For members only',
  'staff/red/pay.txt': 'For members only',
  'guide/app.js': 'script',
  'bare/é %41.txt': 'odd',
  'large.txt': '',
});
truncateSync(join(root, 'large.txt'), 2 ** 30);
symlinkSync(join(folder, 'outside.txt'), join(root, 'out.txt'));
symlinkSync(join(root, 'private'), join(root, 'alias'));
symlinkSync(join(root, 'private/k'), join(root, 'bare/index.html'));
symlinkSync(join(root, '.env'), join(root, 'env.txt'));
run('mkfifo', [join(root, 'pipe')]);

function openDownloads() {
  return readdirSync('/proc/self/fd').filter((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`) === join(root, 'large.txt');
    } catch {
      return false;
    }
  }).length;
}

function suite(t, { get, send, port, logged }) {
  t.test('files come with validators and ranges, under a wildcard of any name', async (t) => {
    const { headers, text } = await get('/s/ten.txt');
    t.strictSame([text, headers['content-type']], ['0123456789', 'text/plain; charset=utf-8']);
    t.equal((await get('/s/ten.txt', { 'if-none-match': headers.etag })).status, 304);
    t.equal((await send('HEAD', '/s/ten.txt')).headers['content-length'], '10');
    t.has(await get('/s/ten.txt', { range: 'junk' }), { status: 200, text: '0123456789' });
    t.has(await get('/s/ten.txt', { range: 'bytes=-3' }), { status: 206, text: '789' });
    t.equal((await get('/s/ten.txt', { range: 'bytes=99-' })).status, 416);
    t.equal((await get('/s/bare/%C3%A9%20%2541.txt')).text, 'odd');
    t.equal((await get('/cdn/v%2F1/app.js')).text, 'script');
  });

  t.test('shared caches are kept out unless invited, and pages are always checked', async (t) => {
    for (const [target, expected] of [
      ['/s/ten.txt', 'private, max-age=3600'],
      ['/cdn/1/app.js', 'public, max-age=604800'],
      ['/cdn/1/none.js', undefined],
      ['/s/guide/', 'private, max-age=0'],
      ['/app/settings', 'private, max-age=0'],
    ]) {
      t.equal((await get(target)).headers['cache-control'], expected, target);
    }
  });

  t.test('a folder is its index, at a path that ends in a slash', async (t) => {
    t.match((await get('/s/guide/')).text, /Guide/);
    t.has(await get('/s/guide?a=1'), { status: 301, headers: { location: './guide/?a=1' } });
    t.has(await get('/app'), { status: 301, headers: { location: './app/' } });
    for (const target of ['/s/', '/s/bare', '/cdn/1/', '/s/ten.txt/']) t.equal((await get(target)).status, 404, target);
  });

  t.test('the fallback answers for pages, and not for missing assets', async (t) => {
    t.match((await get('/app/users/7')).text, /Guide/);
    t.match(await get('/app/users/a.b', { accept: 'text/html,*/*' }), { text: /Guide/, headers: { vary: 'Accept' } });
    t.equal((await get('/app/app.js')).text, 'script');
    t.equal((await get('/app/none.js', { accept: '*/*' })).status, 404);
    t.equal((await get('/app/.env', { accept: 'text/html' })).status, 404);
  });

  t.test('no spelling gets past a guard, out of the root, or to a hidden file', async (t) => {
    t.match((await get('/s/private/k', { cookie: 'user=ann' })).text, /For members only/);
    const refusals = {
      401: ['private/k', '%70rivate/k', 'private', 'private/', 'private//', 'private//k'],
      400: ['./private/k', 'guide/../private/k', 'guide%2F..%2Fprivate/k', '..%5Coutside.txt', '.%2Fprivate/k', 'a%00'],
      404: [
        ...['private%2Fk', 'private%2fk', 'private%2F', 'private%252Fk', '/private/k', '%2Fprivate/k'],
        ...['private\\k', 'private%5Ck', 'PRIVATE/k', 'private./k', 'alias/k', 'alias/', 'bare/', 'out.txt'],
        ...['.env', '%2Eenv', 'env.txt', 'pipe', 'a'.repeat(300), encodeURIComponent(join(folder, 'outside.txt'))],
      ],
    };
    for (const [status, paths] of Object.entries(refusals)) {
      for (const path of paths) t.equal((await get(`/s/${path}`)).status, Number(status), path.slice(0, 40));
    }
    t.equal((await send('HEAD', '/s/private/k')).status, 401);
    t.has(await send('POST', '/s/private/k'), { status: 405, headers: { allow: 'GET, HEAD' } });
    t.strictSame(logged, []);
  });

  t.test('a guarded scope with no wildcard of its own is not served from outside', async (t) => {
    t.equal((await get('/s/staff/red/report')).status, 401);
    for (const path of ['staff/red/pay.txt', 'st%61ff/red/pay.txt'])
      t.equal((await get(`/s/${path}`)).status, 404, path);
  });

  const skip = !existsSync('/proc/self/fd') && 'needs /proc';
  t.test('200 aborted downloads leave no file open', { skip }, async (t) => {
    const begin = async (encoding) => {
      const socket = connect(port, '127.0.0.1');
      socket.write(`GET /s/large.txt HTTP/1.1\r\nHost: a\r\nAccept-Encoding: ${encoding}\r\n\r\n`);
      await once(socket, 'readable');
      return socket;
    };
    const waitUntilOpen = async (count) => {
      for (let tries = 0; tries < 3000 && openDownloads() !== count; tries++) await setTimeout(10);
      return openDownloads();
    };
    const first = await begin('identity');
    t.equal(await waitUntilOpen(1), 1, 'an open file is seen');
    first.destroy();
    for (let count = 0; count < 200; count++) (await begin(count % 4 === 0 ? 'gzip' : 'identity')).destroy();
    t.equal(await waitUntilOpen(0), 0);
    t.strictSame(logged, []);
  });
}

onWebFixture(t, suite, root);

t.test('where the file system ignores letter case, only the stored spelling is found', async (t) => {
  const folded = (call) => (path) => call(root + path.slice(root.length).toLowerCase());
  const { kindAt } = await t.mockImport('../../dist/runtime/middleware/serveStatic/lookup.js', {
    'node:fs/promises': { ...fs, lstat: folded(fs.lstat), readdir: folded(fs.readdir) },
  });
  t.equal(await kindAt(root, ['private', 'k']), 'file');
  for (const path of ['PRIVATE/k', 'Private/k', 'private/K', 'private/\u212a']) {
    t.equal(await kindAt(root, path.split('/')), undefined, path);
  }
});

t.test('a route with no wildcard is an error that says so', async (t) => {
  const req = { method: 'GET', route: '/logo' } as never;
  await t.rejects(serveStatic({ root })(req, undefined, undefined), /must be the handler of a wildcard route/);
});

refusesAtStartUp(t, serveStatic, [
  [{ root: '' }, /root is empty/],
  [{ root: join(root, 'none') }, /root must be a folder/],
  [{ root, index: '../outside.txt' }, /index must be the name of a file/],
  [{ root, fallback: '../outside.txt' }, /fallback must be the path of a file within/],
  [{ root, fallback: 'none.html' }, /fallback must be the path of a file within/],
  [{ root, maxAge: '60' }, /maxAge must be a duration/],
]);
