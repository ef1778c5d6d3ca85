import t from 'tap';
import { run } from '../support/process.js';

function logged(prepare) {
  const script = `
    import { AppContext } from 'feather-http';
    import { logger } from 'feather-http/middleware/logger';
    const ctx = new AppContext();
    ${prepare}
    ctx.log.error('failed', new Error('the cause'));
    ctx.log.info({ id: 7 }, 'found');`;
  const { stdout, stderr } = run(process.execPath, ['--input-type=module', '-e', script]);
  return stderr + stdout;
}

t.test('what follows a message is not lost', async (t) => {
  t.match(logged(''), /^error: failed Error: the cause\n.*info: found \{ id: 7 \}\n$/s);
  const entries = logged('logger().setup(ctx);')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.match(entries, [
    { msg: 'failed', err: { message: 'the cause' } },
    { msg: 'found', id: 7 },
  ]);
});
