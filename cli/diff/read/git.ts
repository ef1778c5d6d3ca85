import { spawnSync } from 'node:child_process';
import { CannotCompare } from '../cannot-compare.js';

const OR_A_FILE = 'Or give the path of an earlier openapi.json.';

function environment(): NodeJS.ProcessEnv {
  // Hooks get GIT_DIR alone, with which git would take the project's folder for the top of the repository.
  const GIT_DIR = process.env.GIT_WORK_TREE === undefined ? undefined : process.env.GIT_DIR;
  return { ...process.env, GIT_DIR, LC_ALL: 'C' };
}

/** The bytes of a file at a ref, or nothing if there are more than `maxBytes`. `path` is relative to `folder`. */
export function readCommitted(ref: string, folder: string, path: string, maxBytes: number): Buffer | undefined {
  const git = (args: readonly string[], refusal: (said: string) => string): Buffer => {
    const options = { cwd: folder, env: environment(), maxBuffer: maxBytes + 1 };
    const { error, status, stdout, stderr } = spawnSync('git', args, options);
    if (error !== undefined) throw new CannotCompare(`cannot run git (${error.message}). Install it. ${OR_A_FILE}`);
    if (status !== 0) throw new CannotCompare(refusal(stderr.toString().split('\n', 1)[0] ?? ''));
    return stdout;
  };
  const shown = JSON.stringify(ref);
  if (ref.startsWith('-')) throw new CannotCompare(`${shown} is not a file, and a git ref cannot start with "-"`);

  git(['rev-parse', '--git-dir'], (said) =>
    said.includes('not a git repository')
      ? `${shown} is not a file, and the project is not in a git repository. Give the path of an earlier openapi.json.`
      : `git cannot read the repository: ${said}`,
  );
  const unknown = (): string => `${shown} is neither a file nor a commit that git knows. A shallow clone may lack it.`;
  const id = git(['rev-parse', '--verify', '--quiet', '--end-of-options', ref], unknown).toString().trim();
  if (!/^[0-9a-f]+$/.test(id)) throw new CannotCompare(unknown());

  const object = `${id}:./${path}`;
  const missing = (): string => `there is no ${path} at ${ref}. Give a ref at which it is committed. ${OR_A_FILE}`;
  if (Number(git(['cat-file', '-s', object], missing).toString()) > maxBytes) return undefined;
  return git(['cat-file', 'blob', object], missing);
}
