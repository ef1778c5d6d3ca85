import { ask } from '../support/http.js';
import { generateIn, linkPackage, makeProject, serveProject } from '../support/project.js';

export const IMPORTS = "import type { Outcome, Request, Response } from 'feather-http';\n";
export const FORM = 'application/x-www-form-urlencoded';

/** The files of a project in which `POST /<name>` takes a body of that type, and sends it back as the same type. */
export function echoFiles(declarations, types) {
  const names = Object.keys(types);
  const handlers = names.map(
    (name) => `export function ${name}(req: Request<{ body: ${types[name]} }>, res: Response<${types[name]}>): Outcome {
  return res.finishJson(req.body);
}`,
  );
  return {
    'routes.yaml': `routes:\n${names.map((name) => `  POST /${name}: ./src/echo#${name}\n`).join('')}`,
    'src/echo.ts': `${IMPORTS}${declarations}\n${handlers.join('\n')}\n`,
  };
}

export async function serveFiles(t, files, packages = [], expectedWarnings = []) {
  const directory = makeProject(t, files);
  for (const name of packages) linkPackage(directory, name);
  return { directory, ...(await serveProject(t, generateIn(directory, expectedWarnings))) };
}

export function post(port, path, body, type = 'application/json', headers = {}) {
  return ask(port, 'POST', path, { headers: { ...(type && { 'content-type': type }), ...headers }, body });
}

/** The JSON of a success, each fault of a validation error as `path: message`, or else the status and the detail. */
export function outcomeOf(answer) {
  if (answer.status < 300) return answer.json();
  const { errors, detail } = answer.json();
  return errors?.map(({ path, message }) => `${path}: ${message}`).join('; ') ?? `${answer.status} ${detail}`;
}

/** Each case is `[route, value, outcome]`. With no outcome, the value must come back as it is. */
export async function checkEchoes(t, port, cases) {
  for (const [name, value, expected = value] of cases) {
    const text = JSON.stringify(value);
    t.strictSame(outcomeOf(await post(port, `/${name}`, text)), expected, `${name} given ${text.slice(0, 80)}`);
  }
}
