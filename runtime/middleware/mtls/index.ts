import type { AppContext } from '../../core/context.js';
import { HttpError } from '../../core/errors.js';
import type { Middleware } from '../../core/middleware.js';
import type { Outcome } from '../../core/outcome.js';
import { next } from '../../core/outcome.js';
import type { Request } from '../../core/request.js';
import { ServerSettings, type Settings } from '../../core/settings.js';
import { AddressSet } from '../../ip/address-set.js';
import { readAuthorities } from './certificate.js';
import { TrustStore } from './chain.js';
import { verifyHandshake } from './handshake.js';
import { headerVerifier } from './header.js';
import { ClientIdentity, refusal, subjectMatcher } from './identity.js';
import { checkHandshakeMode, checkHeaderMode } from './modes.js';
import { requireListForEach } from './revocation.js';

export { ClientIdentity };

/** The options of `mtls`. Certificates and lists are PEM text, or the paths of PEM files. */
export interface MtlsOptions {
  /** Where the certificate comes from: this server's TLS handshake unless given, or a trusted proxy's header. */
  mode?: 'handshake' | 'header';
  /** In header mode, the header that holds it; X-Client-Cert unless given. */
  header?: string;
  /** In header mode, the roots and intermediates that it must chain to. Handshake mode uses server.tls.ca. */
  ca?: string | string[];
  /** In header mode, a revocation list for each of those authorities. Handshake mode uses server.tls.crl. */
  crl?: string | string[];
  /** Set it to false to do without revocation lists. Otherwise the server does not start without them. */
  revocation?: boolean;
  /** Only clients at these addresses or CIDR ranges get in. An empty list lets nobody in. */
  allow?: string[];
  /** Only certificates with one of these names get in: CN:, DN:, DNS:, URI: or email:, then the exact name. */
  subjects?: string[];
}

type Verifier = (req: Request) => ClientIdentity;

function handshakeMode(options: MtlsOptions, { tls }: Settings): Verifier {
  checkHandshakeMode(options, tls);
  if (tls.crl !== undefined) requireListForEach(readAuthorities(tls.ca, 'server.tls.ca'), tls.crl, 'server.tls.crl');
  return verifyHandshake;
}

function headerMode(options: MtlsOptions, { trustProxy }: Settings): Verifier {
  checkHeaderMode(options, trustProxy);
  return headerVerifier(options.header ?? 'X-Client-Cert', new TrustStore(options.ca, options.crl));
}

/** Demands a valid client certificate for all that follows it, and leaves a `ClientIdentity` in the request's state. */
export function mtls(options: MtlsOptions = {}): { setup(ctx: AppContext): void; handle: Middleware } {
  const addresses = options.allow && new AddressSet(options.allow, 'mtls.allow');
  const isListed = options.subjects && subjectMatcher(options.subjects);
  let verify: Verifier = () => {
    throw new Error('The setup method of mtls has not run');
  };
  return {
    setup(ctx: AppContext): void {
      verify = (options.mode === 'header' ? headerMode : handshakeMode)(options, ctx.getState(ServerSettings));
    },
    handle(req: Request): Outcome {
      if (addresses !== undefined && !addresses.has(req.ip)) throw new HttpError(403, 'This address is not allowed');
      const identity = verify(req);
      if (isListed !== undefined && !isListed(identity)) throw refusal('has no name that is allowed here');
      req.setState(ClientIdentity, identity);
      return next();
    },
  };
}
