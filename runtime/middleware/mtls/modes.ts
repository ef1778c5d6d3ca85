import { StartupError } from '../../core/errors.js';
import { TOKEN } from '../../core/headers.js';
import type { TlsOptions } from '../../core/settings.js';
import type { MtlsOptions } from './index.js';

type Pem = string | string[];

/** Going without revocation must be asked for, and must be true. */
function checkRevocationChoice({ revocation = true }: MtlsOptions, crl: Pem | undefined, option: string): void {
  if (revocation && !crl?.length) {
    throw new StartupError(`mtls cannot check revocation without ${option}. Give it, or write "revocation: false".`);
  }
  if (!revocation && crl !== undefined) throw new StartupError(`mtls has "revocation: false", but ${option} is given`);
}

export function checkHandshakeMode(
  options: MtlsOptions,
  tls: Partial<TlsOptions> | undefined,
): asserts tls is Partial<TlsOptions> & { ca: Pem } {
  if ((options.header ?? options.ca ?? options.crl) !== undefined) {
    throw new StartupError('mtls takes header, ca and crl only with "mode: header". A handshake uses server.tls.');
  }
  if (tls?.clientCert === undefined || !tls.ca?.length) {
    throw new StartupError('mtls needs server.tls.clientCert and server.tls.ca, or "mode: header" behind a proxy');
  }
  checkRevocationChoice(options, tls.crl, 'server.tls.crl');
}

export function checkHeaderMode(
  options: MtlsOptions,
  trustProxy: readonly string[],
): asserts options is MtlsOptions & { ca: Pem } {
  const { header, ca, crl } = options;
  if (trustProxy.length === 0) throw new StartupError('mtls in header mode needs server.trustProxy');
  if (ca === undefined) throw new StartupError('mtls in header mode needs "ca"');
  if (ca.length === 0) throw new StartupError('mtls.ca is empty');
  if (header !== undefined && !TOKEN.test(header)) throw new StartupError('mtls.header is not the name of a header');
  checkRevocationChoice(options, crl, 'mtls.crl');
}
