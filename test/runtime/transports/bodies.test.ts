import t from 'tap';
import { inChunks, statusAndText } from '../support/app.js';
import { onEveryTransport } from '../support/transports.js';

const MIB = 2 ** 20;
const FORM = 'application/x-www-form-urlencoded';

onEveryTransport(t, (t, { ask, logged }) => {
  /** What a reader gives, or the status and detail of the refusal. */
  const read = async (reader, body, type = 'application/json', options = {}) => {
    const handler = async (req, res) => res.finishJson(await reader(req));
    const answer = await ask(handler, { body, headers: { 'content-type': type }, ...options });
    const value = await answer.json();
    return answer.ok ? value : `${answer.status} ${value.detail}`;
  };
  const json = (req) => req.json();
  const text = (req) => req.text();
  const form = async (req) => [...(await req.form())];
  const size = async (req) => (await req.bytes()).length;
  const streamed = async (req) => {
    let total = 0;
    for await (const chunk of req.stream()) total += chunk.length;
    return total;
  };

  t.test('a body can be read again, in any way and at once', async (t) => {
    const all = async (req) => [
      ...(await Promise.all([json(req), text(req), size(req)])),
      await json(req),
      await streamed(req),
    ];
    const split = inChunks([0x22, 0xc3], [0xa9, 0x22]);
    for (const body of ['"é"', split]) t.strictSame(await read(all, body), ['é', '"é"', 4, 'é', 4]);
    t.strictSame(await statusAndText(ask(async (req, res) => res.finishJson(await size(req)))), [200, '0']);
  });

  t.test('stream() keeps no copy, and says so', async (t) => {
    t.match(await read(async (req) => [await streamed(req), await text(req)], 'abc'), /^500/);
    t.match(logged[0].message, /already read through stream/);
  });

  t.test('the limit is 1 MiB, or that of the nearest route or scope', async (t) => {
    for (const [path, limit] of [
      ['/', MIB],
      ['/small', 1024],
      ['/roomy', 2 * MIB],
      ['/roomy/tight', 10],
    ] as const) {
      for (const [reader, frame] of [
        [size, (bytes) => bytes],
        [size, inChunks],
        [streamed, inChunks],
      ]) {
        t.equal(await read(reader, frame(Buffer.alloc(limit)), 'a/b', { path }), limit);
        t.equal(
          await read(reader, frame(Buffer.alloc(limit + 1)), 'a/b', { path }),
          `413 The body is larger than ${limit} bytes`,
        );
      }
    }
  });

  t.test('a stated length over the limit never reaches the handler', async (t) => {
    const options = { path: '/small', body: Buffer.alloc(1025), headers: { 'content-length': '1025' } };
    t.equal((await ask(() => t.fail('ran'), options)).status, 413);
  });

  t.test('malformed JSON is a 400 that echoes nothing', async (t) => {
    for (const body of ['{"secret":', 'secret', '{"secret":1}x']) {
      t.match(await read(json, body), /^400 The body is not valid JSON( \(at position \d+\))?$/);
    }
    t.equal(await read(json, ''), '400 The body is empty, and JSON was expected');
  });

  t.test('__proto__ is dropped, and nesting stops at 64', async (t) => {
    const body = '{"__proto__":{"a":1},"b":[{"\\u005f_proto__":1,"c":2}]}';
    t.equal(await read(async (req) => JSON.stringify(await req.json()), body), '{"b":[{"c":2}]}');
    const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
    t.equal(JSON.stringify(await read(json, nested(64))), nested(64));
    for (const depth of [65, 200_000])
      t.equal(await read(json, nested(depth)), '400 The body is nested more than 64 levels deep');
  });

  t.test('text follows a byte-order mark, then the charset, and is never guessed', async (t) => {
    const wide = Buffer.from('\ufeff"é"', 'utf16le');
    for (const body of [Buffer.from('\ufeff"é"'), wide, Buffer.from(wide).swap16()])
      t.equal(await read(json, body), 'é');
    t.equal(await read(text, Buffer.of(0xe9), 'text/plain; Charset="ISO-8859-1"'), 'é');
    t.equal(await read(text, Buffer.of(0xe9)), '400 The body is not valid UTF-8');
    t.match(await read(text, 'a', 'text/plain; charset=utf-7'), /^415 The charset/);
    t.match(await read(text, 'a', '', { headers: { 'content-encoding': 'gzip' } }), /^415 The Content-Encoding/);
  });

  t.test('a form is decoded strictly', async (t) => {
    t.strictSame(await read(form, 'a=1+2&a=%C3%A9&b&c==', FORM), [
      ['a', '1 2'],
      ['a', 'é'],
      ['b', ''],
      ['c', '='],
    ]);
    t.strictSame(await read(form, 'a=%E9', `${FORM}; charset=latin1`), [['a', 'é']]);
    t.equal(await read(form, 'a=%E9', FORM), '400 The form is not valid UTF-8');
    t.equal(await read(form, 'a&'.repeat(1001), FORM), '400 The form has more than 1000 fields');
    t.match(await read(form, 'a=1'), /^415 /);
  });

  t.test('a field of a form cannot switch charset with a byte-order mark', async (t) => {
    t.equal(await read(form, 'a=%FF%FEx%00', FORM), '400 The form is not valid UTF-8');
    t.strictSame(await read(form, 'a=%EF%BB%BFx', FORM), [['a', '\ufeffx']]);
  });

  t.test('a Standard Schema converts the value, or lists at most 20 faults', async (t) => {
    const by = (validate) => (req) => req.json({ '~standard': { validate } });
    t.equal(
      await read(
        by(async (value) => ({ value: value + 1 })),
        '1',
      ),
      2,
    );
    const issues = Array(30).fill({ message: 'Too short', path: ['items', { key: 0 }, 'name'] });
    const answer = await ask(
      by(() => ({ issues })),
      { body: '1' },
    );
    t.equal(answer.status, 400);
    t.strictSame(
      (await answer.json()).errors,
      Array(20).fill({ in: 'body', path: 'items[0].name', message: 'Too short' }),
    );
  });
  t.end();
});
