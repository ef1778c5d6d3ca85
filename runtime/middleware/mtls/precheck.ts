import type { Written, WrittenApp } from '../../core/precheck.js';
import { AddressSet } from '../../ip/address-set.js';
import { subjectMatcher } from './identity.js';
import type { MtlsOptions } from './index.js';
import { checkHandshakeMode, checkHeaderMode } from './modes.js';

type Server = WrittenApp<MtlsOptions>['server'];

const PEM = 'some.pem';
const PROXIES = ['loopback'];
const BY_HEADER = { ca: PEM, revocation: false };
const TLS = { clientCert: 'require', ca: PEM, crl: PEM } as const;

function precheckHeaderMode(options: Written<MtlsOptions>, server: Server): void {
  const [ca, revocation] = [options.get('ca'), options.get('revocation')];
  const crl = options.get('crl').or(PEM);
  options.blame(() => checkHeaderMode(BY_HEADER, server.get('trustProxy').or(PROXIES) ?? []));
  options.get('header').check((header) => checkHeaderMode({ ...BY_HEADER, header }, PROXIES));
  ca.blame(() => checkHeaderMode({ ...BY_HEADER, ca: ca.or(PEM) }, PROXIES));
  revocation.blame(() => checkHeaderMode({ ca: PEM, crl, revocation: revocation.or(crl !== undefined) }, PROXIES));
}

function precheckHandshakeMode(options: Written<MtlsOptions>, server: Server): void {
  for (const key of ['header', 'ca', 'crl'] as const) {
    const option = options.get(key);
    if (option.isGiven) option.blame(() => checkHandshakeMode({ [key]: PEM }, TLS));
  }
  const [tls, revocation] = [server.get('tls'), options.get('revocation')];
  const crl = tls.get('crl').or(PEM);
  const given = { clientCert: tls.get('clientCert').or('require'), ca: tls.get('ca').or(PEM) };
  options.blame(() => checkHandshakeMode({}, { ...given, crl: PEM }));
  // Revocation is beside the point until clients are asked for certificates.
  if (!tls.get('clientCert').isGiven) return;
  revocation.blame(() => checkHandshakeMode({ revocation: revocation.or(crl !== undefined) }, { ...TLS, crl }));
}

export function precheck(options: Written<MtlsOptions>, { server }: WrittenApp<MtlsOptions>): void {
  for (const item of options.get('allow').items) item.check((rule) => new AddressSet([rule], 'mtls.allow'));
  for (const item of options.get('subjects').items) item.check((rule) => subjectMatcher([rule]));
  options.blame(() =>
    (options.get('mode').value === 'header' ? precheckHeaderMode : precheckHandshakeMode)(options, server),
  );
}
