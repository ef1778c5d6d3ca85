import { secureHeaders } from 'feather-http/middleware/secureHeaders';
import t from 'tap';
import { onWebFixture, refusesAtStartUp } from '../support/web.js';

const USUAL = {
  'content-security-policy':
    "default-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'self'; object-src 'none'",
  'strict-transport-security': 'max-age=31536000',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
  'referrer-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
};

onWebFixture(t, (t, { get }) => {
  const sentFor = async (target) => {
    const { headers } = await get(target);
    return Object.fromEntries(Object.keys(USUAL).map((name) => [name, headers[name]]));
  };

  t.test('every response has the set', async (t) => {
    for (const target of ['/text', '/text?refuse', '/none']) t.strictSame(await sentFor(target), USUAL, target);
  });

  t.test("a handler's own header stands", async (t) => {
    t.strictSame(await sentFor('/text?referrer-policy=origin'), { ...USUAL, 'referrer-policy': 'origin' });
  });

  t.test('an inner listing changes one header and leaves out another', async (t) => {
    const expected = { ...USUAL, 'x-frame-options': 'DENY', 'cross-origin-resource-policy': undefined };
    t.strictSame(await sentFor('/open'), expected);
  });
});

refusesAtStartUp(t, secureHeaders, [
  [{ contentSecurityPolicy: '' }, /contentSecurityPolicy is empty/],
  [{ frameOptions: 'DENY\nx-b: two' }, /holds a line break/],
]);
