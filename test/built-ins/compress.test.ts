import { once } from 'node:events';
import { request } from 'node:http';
import * as zlib from 'node:zlib';
import { compress } from 'feather-http/middleware/compress';
import t from 'tap';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { onWebFixture, refusesAtStartUp } from '../support/web.js';

const TEXT = 'a'.repeat(2000);
const CODINGS = {
  br: { pack: zlib.brotliCompressSync, unpack: zlib.brotliDecompressSync, unpacker: zlib.createBrotliDecompress },
  gzip: { pack: zlib.gzipSync, unpack: zlib.gunzipSync, unpacker: zlib.createGunzip },
  deflate: { pack: zlib.deflateSync, unpack: zlib.inflateSync, unpacker: zlib.createInflate },
};
const gzip = { 'accept-encoding': 'gzip' };
const files = temporaryFolder(t);
writeFiles(files, { 'long.txt': TEXT.repeat(100), 'private/k': '', 'guide/index.html': '' });

function suite(t, { get, send, port, logged }) {
  for (const [name, { pack, unpack, unpacker }] of Object.entries(CODINGS)) {
    const post = (body, headers = {}) => send('POST', '/echo', { 'content-encoding': name, ...headers }, body);

    t.test(`${name} responses`, async (t) => {
      const { headers, bytes } = await get('/text?vary=Cookie', { 'accept-encoding': name });
      t.has(headers, {
        'content-encoding': name,
        'content-length': String(bytes.length),
        'content-type': 'text/plain; charset=utf-8',
        vary: 'Cookie, Accept-Encoding',
      });
      t.equal(unpack(bytes).toString(), TEXT);
    });

    t.test(`${name} streams are flushed chunk by chunk`, async (t) => {
      const headers = { 'accept-encoding': name };
      const outgoing = request({ host: '127.0.0.1', port, method: 'POST', path: '/relay', headers, agent: false });
      outgoing.write('first');
      const [incoming] = await once(outgoing, 'response');
      const chunks = incoming.pipe(unpacker()).setEncoding('utf8')[Symbol.asyncIterator]();
      t.equal((await chunks.next()).value, 'first');
      outgoing.end('second');
      t.equal((await chunks.next()).value, 'second');
      t.equal((await chunks.next()).done, true);
    });

    t.test(`${name} bodies are read, and maxBody counts what they inflate to`, async (t) => {
      t.equal((await post(pack('a'.repeat(65536)))).text.length, 65536);
      t.equal((await post(pack('a'.repeat(65537)))).status, 413);
      t.equal((await post(pack(Buffer.alloc(2 ** 20)), { 'transfer-encoding': 'chunked' })).status, 413);
    });

    t.test(`a corrupt or cut ${name} body is a quiet 400`, async (t) => {
      for (const body of ['This was never compressed', pack(TEXT).subarray(0, -3)]) {
        t.has((await post(body)).json(), { status: 400, detail: `The body is not valid ${name} data` });
      }
      t.strictSame(logged, []);
    });
  }

  t.test('an unknown or doubled encoding is a 415', async (t) => {
    for (const encoding of ['zstd', 'gzip, gzip', 'constructor']) {
      t.equal((await send('POST', '/echo', { 'content-encoding': encoding }, zlib.gzipSync('a'))).status, 415);
    }
  });

  t.test('Accept-Encoding is weighed', async (t) => {
    for (const [accepted, expected] of [
      ['gzip, deflate, br', 'br'],
      ['br;q=0.5, GZIP ; q=0.8', 'gzip'],
      ['*, br;q=0', 'gzip'],
      ['gzip;q=0', undefined],
      ['gzip;q=junk', undefined],
      ['gzip;q=0.1, identity', undefined],
      ['zstd', undefined],
      ['', undefined],
    ]) {
      const { headers } = await get('/text', { 'accept-encoding': accepted });
      t.strictSame([headers['content-encoding'], headers.vary], [expected, 'Accept-Encoding'], accepted);
    }
  });

  t.test('what must not or need not be compressed is untouched', async (t) => {
    for (const query of [
      'content-type=text/event-stream;charset=utf-8',
      'content-type=image/png',
      'status=206',
      'cache-control=private,No-Transform',
      'content-encoding=other',
      'content-digest=sha-256',
    ]) {
      const { text, headers } = await get(`/text?etag="1"&${query}`, gzip);
      t.strictSame([text === TEXT, headers.etag], [true, '"1"'], query);
    }
    t.equal((await get('/text?size=1023', gzip)).headers['content-encoding'], undefined);
    t.equal((await get('/text?size=1024', gzip)).headers['content-encoding'], 'gzip');
    t.equal((await get('/s/long.txt', { ...gzip, range: 'bytes=0-1999' })).text, TEXT);
  });

  t.test('a strong ETag is weakened, in a 304 too', async (t) => {
    t.equal((await get('/text?etag="1"', gzip)).headers.etag, 'W/"1"');
    t.equal((await get('/text?etag="1"')).headers.etag, '"1"');
    const { headers } = await get('/text?etag="1"&status=304', { ...gzip, 'if-none-match': 'W/"1"' });
    t.strictSame([headers.etag, headers.vary, headers['content-encoding']], ['W/"1"', 'Accept-Encoding', undefined]);
  });

  t.test('a compressed file has no length or ranges, for HEAD as for GET', async (t) => {
    for (const method of ['GET', 'HEAD']) {
      const { headers } = await send(method, '/s/long.txt', gzip);
      const described = [headers['content-encoding'], headers['content-length'], headers['accept-ranges']];
      t.strictSame(described, ['gzip', undefined, undefined]);
    }
    t.ok(zlib.gunzipSync((await get('/s/long.txt', gzip)).bytes).toString() === TEXT.repeat(100));
  });

  t.test('a stream that fails is cut short and logged', async (t) => {
    await t.rejects(get('/broken-stream', gzip), { code: 'ECONNRESET' });
    t.match(logged, [{ err: { message: 'The source failed' } }]);
  });
}

onWebFixture(t, suite, files);

refusesAtStartUp(t, compress, [
  [{ threshold: 'small' }, /compress.threshold must be a size/],
  [{ encodings: ['zstd'] }, /must be among br, gzip and deflate/],
]);
