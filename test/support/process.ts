import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './project.js';

export const CLI = join(ROOT, 'dist', 'cli', 'main.js');

/** tap puts its loaders into every child's NODE_OPTIONS. A user's process has none, and `env` runs after tap's hook. */
function untapped(command, args) {
  return ['-u', 'NODE_OPTIONS', command, ...args];
}

/** Runs a command to its end. */
export function run(command, args, { cwd = ROOT, env = {}, timeout = 120_000 } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, timeout, encoding: 'utf8' as const, maxBuffer: 2 ** 26 };
  const { status, stdout, stderr } = spawnSync('env', untapped(command, args), options);
  return { status, stdout, stderr };
}

export function feather(cwd, ...args) {
  return run(process.execPath, [CLI, ...args], { cwd });
}

/** Starts a command that is killed, by its id, when the test ends. */
export function start(t, command, args, { cwd = ROOT, env = {} } = {}) {
  const child = spawn('env', untapped(command, args), { cwd, env: { ...process.env, ...env } });
  const exited = new Promise((resolve) => child.once('exit', (status, signal) => resolve({ status, signal })));
  let output = '';
  let seen = 0;
  let onOutput = () => {};
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
      onOutput();
    });
  }
  t.teardown(() => {
    child.kill('SIGKILL');
    return exited;
  });

  /** Waits until output that no earlier wait has consumed matches. */
  const waitFor = (pattern, timeout = 60_000) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`Never printed ${pattern}:\n${output}`)), timeout);
      onOutput = () => {
        const match = pattern.exec(output.slice(seen));
        if (match === null) return;
        seen += match.index + match[0].length;
        onOutput = () => {};
        clearTimeout(timer);
        resolve(match);
      };
      onOutput();
    });
  return { child, exited, waitFor, output: () => output };
}

/** Starts a built server on a free loopback port. */
export async function startServer(t, file, { cwd = ROOT, env = {} } = {}) {
  const server = start(t, process.execPath, [file], { cwd, env: { HOST: '127.0.0.1', PORT: '0', ...env } });
  const [, url] = await server.waitFor(/Listening on (\S+)\n/);
  return { ...server, url, port: Number(new URL(url).port) };
}
