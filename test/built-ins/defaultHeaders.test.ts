import { defaultHeaders } from 'feather-http/middleware/defaultHeaders';
import t from 'tap';
import { onWebFixture, refusesAtStartUp } from '../support/web.js';

onWebFixture(t, (t, { get }) => {
  t.test('every response has them, as they were written', async (t) => {
    for (const target of ['/text', '/text?refuse', '/none', '/%E0', '/s/ten.txt']) {
      t.equal((await get(target)).headers['x-api-version'], '2.10', target);
    }
  });

  t.test('the handler outranks an inner listing, which outranks an outer', async (t) => {
    t.equal((await get('/open?x-api-version=4')).headers['x-api-version'], '4');
    t.equal((await get('/open')).headers['x-api-version'], '3');
  });

  t.test('an error is not made cacheable', async (t) => {
    t.equal((await get('/open')).headers['cache-control'], 'max-age=60');
    t.equal((await get('/open?status=503')).headers['cache-control'], undefined);
  });
});

refusesAtStartUp(t, defaultHeaders, [
  [{ 'x-a': 'one\r\nx-b: two' }, /holds a line break/],
  [{ 'x a': 'one' }, /is not a header name/],
  [{ 'Content-Length': '1' }, /cannot set "content-length"/],
]);
