import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { connect as connectHttp2 } from 'node:http2';
import { join } from 'node:path';
import { connect } from 'node:tls';
import t from 'tap';
import { ServerSettings } from '../../dist/runtime/core/settings.js';
import { AppContext } from '../../dist/runtime/index.js';
import { mtls } from '../../dist/runtime/middleware/mtls/index.js';
import { settingsOf } from '../../dist/runtime/server/settings.js';
import { makeAuthority } from '../support/certificates.js';
import { loadFixture, TRANSPORTS } from '../support/fixture-apps.js';
import { ask } from '../support/http.js';
import { feather, startServer } from '../support/process.js';
import { FIXTURES, makeProject, temporaryFolder } from '../support/project.js';

const DAY = 86_400_000;
const AUTHORITY = ['basicConstraints = critical, CA:true', 'keyUsage = keyCertSign, cRLSign'];

const root = makeAuthority(t);
const impostor = makeAuthority(t);
const server = root.server();
const team = root.intermediate('Team', { extensions: [`${AUTHORITY[0]}, pathlen:0`, AUTHORITY[1]] });
const tooDeep = team.intermediate('Too deep');
const fired = root.intermediate('Fired');
const unlisted = root.intermediate('Unlisted');
const ada = root.client('ada', { subject: '/O=Example/CN=ada', altNames: 'email:ada@example.com', days: [-1, 9] });
const billing = team.client('worker', { altNames: 'DNS:billing.example, URI:spiffe://example/billing', days: [-1, 1] });
const revoked = root.client('revoked');
const ofUnlisted = unlisted.client();
const constrained = root.intermediate('Constrained', {
  extensions: [...AUTHORITY, 'nameConstraints = permitted;DNS:a.test'],
});
const lookalike = root.client('', { subject: '/CN=ada,O=Example', altNames: 'DNS:billing' });
const rootList = root.crl([revoked, fired]).crl;

/** Both modes must refuse each of these, for the same reason. */
const REFUSED = [
  [impostor.client('ada'), /trusted authority|cannot be checked/],
  [root.client('old', { days: [-2, -1] }), /has expired/],
  [root.client('early', { days: [1, 2] }), /not valid yet/],
  [server, /not meant for clients/],
  [root.client('signer', { extensions: ['keyUsage = nonRepudiation'] }), /not meant for clients/],
  [revoked, /has been revoked/],
  [fired.client(), /has been revoked/],
  [tooDeep.client(), /no chain so long/],
  [ofUnlisted, /cannot be checked for revocation/],
] as const;
const ADA = {
  subject: 'CN=ada,O=Example',
  commonName: 'ada',
  altNames: ['email:ada@example.com'],
  issuer: 'CN=Test root',
};
const ENV = {
  TLS_CERT: server.certFile,
  TLS_KEY: server.keyFile,
  CLIENT_CA: [root, team, tooDeep, fired].map(({ x509 }) => x509.toString()).join(''),
  CLIENT_CRL: rootList + [team, tooDeep, fired].map((authority) => authority.crl().crl).join(''),
};

function skipDays(t, days) {
  const { now } = Date;
  t.capture(Date, 'now', () => now() + days * DAY);
}

/** One request on a TLS connection of its own. It gives the session that the server offered for resuming. */
async function overTls(port, path, { cert = undefined, key = undefined, session = undefined } = {}, headers = '') {
  const socket = connect({ host: '127.0.0.1', port, ca: root.cert, cert, key, session, minVersion: 'TLSv1.3' });
  let offered: Buffer;
  socket.on('session', (ticket) => {
    offered = ticket;
  });
  await once(socket, 'secureConnect');
  const isResumed = socket.isSessionReused();
  socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n${headers}\r\n`);
  const [head, body] = Buffer.concat(await socket.toArray())
    .toString()
    .split('\r\n\r\n');
  return { status: Number(head.split(' ')[1]), body: JSON.parse(body), session: offered, isResumed };
}

const nginx = ({ cert }) => encodeURIComponent(cert);
const der = ({ x509 }) => x509.raw.toString('base64');
const direct = await loadFixture('mtls');
const proxied = await loadFixture('mtls-proxy');

for (const TRANSPORT of TRANSPORTS) {
  t.test(`${TRANSPORT}: handshake mode`, async (t) => {
    const { port } = await direct.start(t, { ...ENV, TRANSPORT });
    t.strictSame((await overTls(port, '/whoami', ada)).body, ADA);
    t.equal((await overTls(port, '/open')).status, 200);
    t.equal((await overTls(port, '/whoami', {}, `X-Client-Cert: ${der(ada)}\r\n`)).status, 403);
    for (const [client, status] of [
      [ada, 200],
      [billing, 200],
      [lookalike, 403],
    ] as const) {
      t.equal((await overTls(port, '/billing', client)).status, status, client.x509.subject);
    }
    for (const [client, detail] of [[{}, /is missing/], ...REFUSED] as const) {
      const first = await overTls(port, '/whoami', client);
      t.match(first, { status: 403, body: { detail } }, detail.source);
      const resumed = await overTls(port, '/whoami', { session: first.session });
      t.match(resumed, { isResumed: true, status: 403, body: { detail } }, 'and again when resumed');
    }
    const { session } = await overTls(port, '/whoami', billing);
    t.match(await overTls(port, '/whoami', { session }), { isResumed: true, status: 200 });
    skipDays(t, 1.5);
    t.match(await overTls(port, '/whoami', { session }), { isResumed: true, body: { detail: /has expired/ } });
  });

  t.test(`${TRANSPORT}: header mode`, async (t) => {
    const { port, logged } = await proxied.start(t, { ...ENV, TRANSPORT });
    const send = async (value, at = port) =>
      (await ask(at, 'GET', '/whoami', { headers: { 'x-client-cert': value } })).json();
    for (const value of [nginx(ada), der(ada), `:${der(ada)}:`, der(ada)]) t.strictSame(await send(value), ADA);
    t.match(await send(der(billing)), { commonName: 'worker', issuer: 'CN=Team' });
    t.equal((await send(der(lookalike))).subject, 'CN=ada\\,O=Example');
    for (const [client, detail] of REFUSED) t.match(await send(nginx(client)), { status: 403, detail }, detail.source);

    const tampered = Buffer.from(ada.x509.raw.toString('latin1').replace('ada', 'eve'), 'latin1').toString('base64');
    const faults = [
      ['', /is missing/],
      [tampered, /trusted authority/],
      [[der(ada), der(billing)], /more than once/],
      ['A'.repeat(16 * 1024 + 1), /too large/],
      [nginx(ada).repeat(6), /too long a chain/],
      ...['(null)', '%', 'AAAA', `${nginx(ada)}x`, ada.x509.raw.toString('hex')].map((text) => [
        text,
        /cannot be read/,
      ]),
    ];
    for (const [value, detail] of faults) t.match(await send(value), { status: 403, detail }, String(detail));

    const stranger = await proxied.start(t, { ...ENV, TRANSPORT, PROXIES: '203.0.113.1' });
    t.match(await send(der(ada), stranger.port), { status: 403, detail: /is missing/ }, 'only a proxy is believed');

    await t.test('what was verified lapses with its certificate', async (t) => {
      skipDays(t, 1.5);
      t.match(await send(der(billing)), { status: 403, detail: /has expired/ });
    });
    t.strictSame(logged, []);
  });
}

t.test('HTTP/2 has the identity too', async (t) => {
  const { url } = await direct.start(t, ENV);
  const over = async ({ cert, key }) => {
    const session = connectHttp2(url, { ca: root.cert, cert, key });
    const chunks = await session.request({ ':path': '/whoami' }).toArray();
    session.close();
    return JSON.parse(Buffer.concat(chunks).toString());
  };
  t.strictSame(await over(ada), ADA);
  t.match(await over(revoked), { status: 403, detail: /revoked/ });
});

t.test('header mode judges the intermediates that a client presents', async (t) => {
  const { port } = await proxied.start(t, ENV);
  const send = async (value, headers = {}) => {
    const all = { 'client-cert': value, 'x-forwarded-for': '192.0.2.1', ...headers };
    return (await ask(port, 'GET', '/office', { headers: all })).json();
  };
  const accepted = { issuer: 'CN=Unlisted' };
  t.match(await send(nginx(ofUnlisted)), accepted);
  t.match(await send(`:${der(ofUnlisted)}:`, { 'client-cert-chain': `:${der(unlisted)}:, :${der(root)}:` }), accepted);
  t.match(await send(der(ada), { 'x-forwarded-for': '198.51.100.1' }), { status: 403, detail: /address/ });

  const under = (options) => nginx(root.intermediate('Other', options).client());
  const faults = [
    [der(ofUnlisted), /trusted authority/],
    [nginx({ cert: REFUSED[0][0].cert + impostor.cert }), /trusted authority/],
    [under({ extensions: ['basicConstraints = CA:false'] }), /trusted authority/],
    [under({ extensions: [AUTHORITY[0], 'keyUsage = digitalSignature'] }), /trusted authority/],
    [under({ extensions: [...AUTHORITY, 'extendedKeyUsage = serverAuth'] }), /authority that is not meant/],
    [under({ days: [-2, -1] }), /authority that has expired/],
    [nginx(constrained.client()), /cannot check \(2.5.29.30\)/],
    [der(root.client('odd', { extensions: ['1.2.3.4 = critical, ASN1:NULL'] })), /cannot check \(1.2.3.4\)/],
    [der(root.client('weak', { digest: 'sha1' })), /weak/],
  ];
  for (const [value, detail] of faults) t.match(await send(value), { status: 403, detail }, String(detail));
});

t.test('a revocation list that lapses lets nobody in, and the log says why', async (t) => {
  const lasting = makeAuthority(t, 'Lasting', { days: [-1, 9] });
  const headers = { 'x-client-cert': der(lasting.client('ada', { days: [-1, 9] })) };
  const env = { CLIENT_CA: lasting.certFile, CLIENT_CRL: lasting.crl().crlFile };
  const { port, logged } = await proxied.start(t, env);
  t.equal((await ask(port, 'GET', '/whoami', { headers })).status, 200);
  skipDays(t, 3);
  t.equal((await ask(port, 'GET', '/whoami', { headers })).status, 503);
  t.match(logged, [{ cause: { message: /"CN=Lasting" is out of date/ } }]);
  await t.rejects(proxied.start(t, env), /mtls.crl: .* out of date/);
  await t.rejects(direct.start(t, { ...ENV, ...env }), /server.tls.crl: .* out of date/);
});

t.test('a check that cannot be made stops start-up', async (t) => {
  const tls = { cert: server.cert, key: server.key, ca: root.cert, clientCert: 'optional' };
  const proxy = { trustProxy: ['loopback'] };
  const header = { mode: 'header', ca: root.cert, crl: rootList };
  const unchecked = { mode: 'header', revocation: false };
  const garbage = (kind, size = 4) => `-----BEGIN ${kind}-----\n${'A'.repeat(size)}\n-----END ${kind}-----`;
  const setUp = (options, settings) => () => {
    const ctx = new AppContext();
    ctx.setState(ServerSettings, settingsOf(settings));
    mtls(options).setup(ctx);
  };
  const faults = [
    [{}, {}, /needs server.tls.clientCert/],
    [{}, { tls: { ...tls, clientCert: undefined } }, /needs server.tls.clientCert/],
    [{}, { tls }, /revocation without server.tls.crl/],
    [{}, { tls: { ...tls, crl: [] } }, /revocation without server.tls.crl/],
    [{}, { tls: { ...tls, ca: [root.cert, team.cert], crl: rootList } }, /no list signed by "CN=Team"/],
    [{ ca: root.cert }, { tls }, /only with "mode: header"/],
    [{ subjects: ['billing'] }, { tls }, /"billing" must be CN:/],
    [{ allow: ['10.*'] }, { tls }, /mtls.allow/],
    [header, {}, /needs server.trustProxy/],
    [{ mode: 'header' }, proxy, /needs "ca"/],
    [{ ...header, header: 'a b' }, proxy, /not the name of a header/],
    [{ ...header, crl: undefined }, proxy, /revocation without mtls.crl/],
    [{ ...header, revocation: false }, proxy, /but mtls.crl is given/],
    [{ ...header, crl: impostor.crl().crl }, proxy, /no list signed by "CN=Test root"/],
    [{ ...header, crl: ENV.CLIENT_CRL }, proxy, /authority is not in mtls.ca/],
    [{ ...header, crl: garbage('X509 CRL') }, proxy, /malformed/],
    [{ ...header, crl: garbage('X509 CRL', 700_000) }, proxy, /over 512 KiB/],
    [{ ...unchecked, ca: garbage('CERTIFICATE') }, proxy, /cannot be read/],
    [{ ...unchecked, ca: [] }, proxy, /is empty/],
    [{ ...unchecked, ca: team.cert }, proxy, /does not lead to a root/],
    [{ ...unchecked, ca: [root.cert, ada.cert] }, proxy, /is not an authority/],
    [{ ...unchecked, ca: [root.cert, constrained.cert] }, proxy, /cannot check/],
  ];
  for (const [options, settings, message] of faults) {
    t.throws(setUp(options, settings), { name: 'StartupError', message }, String(message));
  }
  t.doesNotThrow(setUp({ revocation: false }, { tls }));
});

t.test('a bundle serves the network built-ins away from node_modules', async (t) => {
  const routes = `${readFileSync(join(FIXTURES, 'mtls/routes.yaml'), 'utf8').replace('server:', '$&\n  trustProxy: loopback')}
  GET /proxied:
    use: [{ mtls: { mode: header, ca: "\${CLIENT_CA}", crl: "\${CLIENT_CRL}" } }]
    handler: ./src/whoami#whoami
  GET /blocked: { use: [{ ipFilter: { block: 127.* } }], handler: health }
  GET /news: ./src/news#follow
  GET /page: ./src/pages#page
setup: ./src/news#setup
`;
  const project = makeProject(t, { 'routes.yaml': routes });
  for (const name of ['mtls', 'network'])
    cpSync(join(FIXTURES, name, 'src'), join(project, 'src'), { recursive: true });
  t.strictSame(feather(project, 'build').stderr, '');
  const cwd = temporaryFolder(t);
  cpSync(join(project, 'dist/server.mjs'), join(cwd, 'server.mjs'));
  const { port, url, child, exited } = await startServer(t, 'server.mjs', { cwd, env: ENV });
  t.strictSame((await overTls(port, '/whoami', ada)).body, ADA);
  t.strictSame((await overTls(port, '/proxied', {}, `X-Client-Cert: ${der(ada)}\r\n`)).body, ADA);
  t.match((await overTls(port, '/proxied', {}, `X-Client-Cert: ${der(revoked)}\r\n`)).body.detail, /revoked/);
  t.equal((await overTls(port, '/blocked')).status, 403);
  t.equal((await overTls(port, '/open')).status, 200);

  const session = connectHttp2(url, { ca: root.cert });
  t.teardown(() => session.destroy());
  t.equal(String(await session.request({ ':path': '/page' }).toArray()), '<h1>/page</h1>');
  let text = '';
  for await (const chunk of session.request({ ':path': '/news' })) {
    text += chunk;
    if (text.includes('tuned') && !child.killed) child.kill('SIGTERM');
  }
  t.equal(text, ':\n\nevent: welcome\ndata: Stay tuned\n\n');
  t.strictSame(await exited, { status: 0, signal: null });
});
