import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './process.js';
import { temporaryFolder } from './project.js';

const EXTENSIONS = {
  authority: ['basicConstraints = critical, CA:true', 'keyUsage = critical, keyCertSign, cRLSign'],
  server: ['extendedKeyUsage = serverAuth'],
  client: ['extendedKeyUsage = clientAuth'],
};
const LOOPBACK_NAMES = 'DNS:localhost, IP:127.0.0.1, IP:::1';
const DAY = 86_400_000;

const inDays = (days) => `${new Date(Date.now() + days * DAY).toISOString().replace(/\D/g, '').slice(0, 14)}Z`;
const quoted = (text) => `"${text.replace(/["\\]/g, '\\$&')}"`;

/**
 * Makes a root authority with the `openssl` command, in a folder that goes when the test ends.
 *
 * A certificate has `cert` (with its intermediates) and `key` as PEM text, so it can be spread into TLS options, and
 * `certFile`, `keyFile` and `x509`. An authority also has `server()`, `client()`, `intermediate()` and `crl()`. The
 * wrong purpose is a `server()` offered by a client; `{ days: [-2, -1] }` has expired; `crl([certificate])` revokes.
 * `extensions` replaces the lines of OpenSSL configuration that give a certificate its purpose.
 */
export function makeAuthority(t, commonName = 'Test root', rootOptions = {}) {
  const folder = temporaryFolder(t);
  let made = 0;
  const file = (extension, text = '') => {
    const path = join(folder, `${++made}.${extension}`);
    writeFileSync(path, text);
    return path;
  };
  const openssl = (...args) => {
    const { status, stderr } = run('openssl', args, { cwd: folder });
    if (status !== 0) throw new Error(`openssl ${args[0]} failed: ${stderr}`);
  };
  const configFile = (records, extensions) => {
    const lines = [
      '[ca]\ndefault_ca = own\n[own]\ndefault_md = sha256\npolicy = anyone\nrand_serial = yes',
      `new_certs_dir = ${quoted(folder)}\ndatabase = ${quoted(file('index', records.join('')))}`,
      '[anyone]\n[req]\ndistinguished_name = anyone\n[extensions]',
    ];
    return file('cnf', [...lines, ...extensions, ''].join('\n'));
  };

  const issue = (
    issuer,
    purpose,
    name,
    {
      subject = `/CN=${name}`,
      altNames = '',
      days = [-1, 2],
      passphrase = '',
      extensions = EXTENSIONS[purpose],
      digest = 'sha256',
    },
  ) => {
    const config = configFile([], [...extensions, altNames && `subjectAltName = ${altNames}`]);
    const [keyFile, requestFile, certFile] = [file('key'), file('csr'), file('pem')];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-keyout', keyFile];
    const protection = passphrase ? ['-passout', `pass:${passphrase}`] : ['-nodes'];
    openssl('req', '-config', config, '-utf8', '-subj', subject, '-out', requestFile, ...newKey, ...protection);
    const signer = issuer ? ['-cert', issuer.certFile, '-keyfile', issuer.keyFile] : ['-selfsign', '-keyfile', keyFile];
    const content = [
      '-preserveDN',
      '-md',
      digest,
      '-extensions',
      'extensions',
      '-startdate',
      inDays(days[0]),
      '-enddate',
      inDays(days[1]),
    ];
    openssl('ca', '-config', config, '-batch', '-notext', '-in', requestFile, '-out', certFile, ...signer, ...content);
    const cert = readFileSync(certFile, 'utf8') + (issuer?.isRoot === false ? issuer.cert : '');
    writeFileSync(certFile, cert);
    return { cert, key: readFileSync(keyFile, 'utf8'), certFile, keyFile, x509: new X509Certificate(cert) };
  };

  const asAuthority = (certificate, isRoot) => {
    const issuer = { ...certificate, isRoot };
    return {
      ...certificate,
      server: (name = 'localhost', options = {}) =>
        issue(issuer, 'server', name, { altNames: LOOPBACK_NAMES, ...options }),
      client: (name = 'client', options = {}) => issue(issuer, 'client', name, options),
      intermediate: (name = 'Test intermediate', options = {}) =>
        asAuthority(issue(issuer, 'authority', name, options), false),
      /** This authority's revocation list, as `crl` (PEM text) and `crlFile`. */
      crl(revoked = []) {
        const dates = `${inDays(2).slice(2)}\t${inDays(-1).slice(2)}`;
        const records = revoked.map(({ x509 }) => `R\t${dates}\t${x509.serialNumber}\tunknown\t/CN=revoked\n`);
        const crlFile = file('crl');
        const signer = ['-cert', issuer.certFile, '-keyfile', issuer.keyFile];
        openssl('ca', '-config', configFile(records, []), '-gencrl', '-crldays', '2', '-out', crlFile, ...signer);
        return { crl: readFileSync(crlFile, 'utf8'), crlFile };
      },
    };
  };
  return asAuthority(issue(undefined, 'authority', commonName, rootOptions), true);
}
