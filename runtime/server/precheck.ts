import type { Written } from '../core/precheck.js';
import { endpointsOf } from './addresses.js';
import type { ServerOptions } from './options.js';
import { originReader } from './origin.js';
import { settingsOf } from './settings.js';
import { checkClientOptions } from './tls.js';

export function precheck(server: Written<ServerOptions | undefined>): void {
  for (const { value: key } of server.keys) {
    server.get(key as keyof ServerOptions).check((value) => settingsOf({ [key]: value }));
  }
  for (const item of server.get('listen').items) item.check((address) => endpointsOf(address, {}));
  for (const item of server.get('trustProxy').items) item.check((rule) => originReader([rule]));

  const tls = server.get('tls');
  tls.secret('key');
  tls.secret('passphrase');
  const [clientCert, ca, crl] = [tls.get('clientCert'), tls.get('ca'), tls.get('crl')];
  const culprit = [clientCert, ca].find(({ isGiven }) => isGiven) ?? crl;
  culprit.blame(() => checkClientOptions(clientCert.or('require'), ca.or('some.pem'), crl.or('some.pem')));
}

export function shutdownTimeoutOf(server: Written<ServerOptions | undefined>): number {
  return settingsOf({ shutdownTimeout: server.get('shutdownTimeout').value }).shutdownTimeout;
}
