import { STATUS_CODES } from 'node:http';
import t from 'tap';
import { sendProblem } from '../../dist/runtime/core/problem.js';
import { Response } from '../../dist/runtime/index.js';

// RFC 9110 renamed these two, and Node may follow it.
const RELEASED_TITLES = { ...STATUS_CODES, 413: 'Payload Too Large', 422: 'Unprocessable Entity' };

t.test('a problem has the title that the release took from Node', async (t) => {
  const statuses = Array.from({ length: 200 }, (_, index) => 400 + index);
  const titles = statuses.map((status) => {
    const res = new Response();
    sendProblem(res, status);
    return JSON.parse(res.body as string).title;
  });
  t.strictSame(
    titles,
    statuses.map((status) => RELEASED_TITLES[status] ?? 'Error'),
  );
});
