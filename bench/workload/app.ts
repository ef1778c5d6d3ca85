// Writes the app that every server runs: as a Feather project, and as a module of handlers for the peers.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BENCH } from '../support/paths.js';
import { scratchFolder, scratchProject } from '../support/scratch.js';
import { parameterNames, type Route } from './routes.js';

export interface App {
  /** Each answers with its pattern and parameters, from a function of its own. */
  readonly routes: readonly Route[];
  /** Whether five middleware run ahead of every route. */
  readonly middleware?: boolean;
  /** Whether there is also `POST /checkout`, which takes a token and an order. */
  readonly checkout?: boolean;
}

export type Transport = 'fast' | 'node';

const MIDDLEWARE = ['requestId', 'securityHeaders', 'requireKey', 'loadTenant', 'announcePlan'];
const HANDLERS_A_MODULE = 20;

const moduleOf = (index: number): string => `src/handlers${Math.floor(index / HANDLERS_A_MODULE)}`;

function answerOf(route: Route, read: (name: string) => string): string {
  const params = parameterNames(route).map((name) => `${name}: ${read(name)}`);
  return `{ route: '${route.pattern}', params: { ${params.join(', ')} } }`;
}

function featherHandler(route: Route, index: number): string {
  const fields = parameterNames(route).map((name) => `${name}: string`);
  const params = fields.length === 0 ? 'Record<string, string>' : `{ ${fields.join('; ')} }`;
  return `
export function handle${index}(req: Request, res: Response<{ route: string; params: ${params} }>): Outcome {
  return res.finishJson(${answerOf(route, (name) => `req.param('${name}') as string`)});
}
`;
}

function routesYaml({ routes, middleware, checkout }: App, transport: Transport | undefined): string {
  return [
    ...(transport === undefined ? [] : [`server: { transport: ${transport} }`]),
    ...(checkout ? ['jwt:', `  secret: \${JWT_SECRET}`] : []),
    ...(middleware ? ['use:', ...MIDDLEWARE.map((name) => `  - ./src/middleware#${name}`)] : []),
    'routes:',
    ...(checkout ? ['  POST /checkout: ./src/checkout#checkout'] : []),
    ...routes.map(({ method, pattern }, index) => `  ${method} ${pattern}: ./${moduleOf(index)}#handle${index}`),
    '',
  ].join('\n');
}

export function featherProject(app: App, transport?: Transport): string {
  const files: Record<string, string> = { 'routes.yaml': routesYaml(app, transport) };
  for (const name of readdirSync(join(BENCH, 'app'))) {
    files[`src/${name}`] = readFileSync(join(BENCH, 'app', name), 'utf8');
  }
  for (const [index, route] of app.routes.entries()) {
    const file = `${moduleOf(index)}.ts`;
    files[file] ??= "import type { Outcome, Request, Response } from 'feather-http';\n";
    files[file] += featherHandler(route, index);
  }
  const traits = [transport, app.routes.length, app.middleware && 'middleware', app.checkout && 'checkout'];
  return scratchProject(['feather', ...traits.filter(Boolean)].join('-'), files);
}

/** The path of a module that exports `routes`, each with `method`, `pattern`, `names` and `answer(params)`. */
export function peerRoutesModule(routes: readonly Route[]): string {
  const entries = routes.map((route) => {
    const facts = JSON.stringify({ ...route, names: parameterNames(route) }).slice(1, -1);
    return `  { ${facts}, answer: (params) => (${answerOf(route, (name) => `params.${name}`)}) },\n`;
  });
  return join(
    scratchFolder('peer', { 'routes.mjs': `export const routes = [\n${entries.join('')}];\n` }),
    'routes.mjs',
  );
}
