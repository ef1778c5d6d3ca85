import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.js';

const DEBIAN = '/usr/lib/postgresql';
const folders = [
  ...(process.env.PATH ?? '').split(':'),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : []),
];
const BIN = folders.find((folder) => existsSync(join(folder, 'initdb')));

/** A test's options: skipped where there is no PostgreSQL, except in CI, where that is a failure. */
export const NEEDS_POSTGRES = { skip: BIN === undefined && !process.env.CI && 'PostgreSQL is not installed' };

/** It refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** Starts an empty server on a free loopback port, and gives its URL. It goes when the test ends. */
export async function startPostgres(t) {
  const directory = mkdtempSync(join(tmpdir(), 'feather-postgres-'));
  const options = { ...account(), cwd: directory };
  if (options.uid !== undefined) chownSync(directory, options.uid, options.gid);
  const init = ['-D', directory, '-U', 'feather', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  execFileSync(join(BIN, 'initdb'), init, { ...options, stdio: 'pipe' });

  const port = await freePort();
  const server = spawn(join(BIN, 'postgres'), ['-D', directory, '-h', '127.0.0.1', '-p', `${port}`, '-k', ''], options);
  const exited = once(server, 'exit');
  t.teardown(async () => {
    server.kill('SIGINT');
    await exited;
    rmSync(directory, { recursive: true, force: true });
  });
  await new Promise<void>((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready to accept connections')) resolve();
    });
    exited.then(() => reject(new Error(log)));
  });
  return `postgres://feather@127.0.0.1:${port}/postgres`;
}
