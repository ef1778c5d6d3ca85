import type { Written } from '../core/precheck.js';
import { precheckOrigins, STAND_IN_SECRET } from '../credentials/precheck.js';
import { ALGORITHMS, chooseAlgorithm, loadKeys } from './keys.js';
import { checkTokenOptions, type JwtOptions } from './options.js';

const FOR_PAIRS = Object.entries(ALGORITHMS).flatMap(([kind, names]) => (kind === 'secret' ? [] : names));

function precheckKeys(options: Written<JwtOptions>): void {
  const [secret, algorithm] = [options.secret('secret'), options.get('algorithm')];
  const pair = { publicKey: options.get('publicKey'), privateKey: options.secret('privateKey') };
  const given = Object.entries(pair).filter(([, key]) => key.isGiven);
  if (secret.isGiven) {
    secret.check((text) => loadKeys({ secret: text }));
    // A key beside a secret is refused before it is read.
    for (const [name, key] of given) key.blame(() => loadKeys({ secret: STAND_IN_SECRET, [name]: '' }));
    algorithm.check((name) => loadKeys({ secret: STAND_IN_SECRET, algorithm: name }));
    return;
  }
  // Any other text is the path of a file, which only the server can read.
  const inline = given.filter(([, key]) => key.or('')?.includes('-----BEGIN'));
  for (const [name, key] of inline) key.check((pem) => loadKeys({ [name]: pem }));
  const keysOf = (some: typeof inline): JwtOptions => Object.fromEntries(some.map(([name, key]) => [name, key.value]));
  if (inline.length === given.length) options.blame(() => loadKeys(keysOf(inline)));
  algorithm.check((name) =>
    inline.length === 0
      ? chooseAlgorithm(FOR_PAIRS, name)
      : loadKeys({ ...keysOf(inline.slice(0, 1)), algorithm: name }),
  );
}

export function precheck(options: Written<JwtOptions>): void {
  precheckKeys(options);
  for (const key of ['scheme', 'issuer', 'audience'] as const) {
    options.get(key).check((value) => checkTokenOptions({ [key]: value }));
  }
  precheckOrigins(options.get('trustedOrigins'), 'jwt.trustedOrigins');
}
