import { join } from 'node:path';
import { run } from './process.js';
import { ROOT } from './project.js';
import { installIn } from './test-packages.js';

const FOLDER = join(ROOT, 'test', 'support', 'openapi-linters');
// Redocly would otherwise report its use, and look for a newer version.
const env = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };

function lint(name, ...args) {
  const script = join(FOLDER, 'node_modules', '.bin', name);
  const { stdout, stderr } = run(process.execPath, [script, 'lint', ...args], { cwd: FOLDER, env });
  if (!/^[[{]/.test(stdout)) throw new Error(`${name} gave no report:\n${stdout}${stderr}`);
  return JSON.parse(stdout);
}

/** The errors and warnings that Redocly's and Spectral's recommended rules find in a document. */
export function lintOpenApi(path) {
  installIn(FOLDER);
  const { problems } = lint('redocly', path, '--extends=recommended', '--format=json', '--max-problems=1000');
  const results = lint('spectral', path, '--ruleset=spectral.json', '--format=json', '--quiet');
  return [
    ...problems.map(({ ruleId, severity, location }) => `redocly ${severity} ${ruleId} ${location[0].pointer}`),
    ...results
      .filter(({ severity }) => severity < 2)
      .map(({ code, severity, path }) => `spectral ${severity === 0 ? 'error' : 'warn'} ${code} ${path.join('/')}`),
  ];
}
