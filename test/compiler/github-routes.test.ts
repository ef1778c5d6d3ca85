import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ask } from '../support/http.js';
import { generateIn, makeProject, ROOT, serveProject } from '../support/project.js';

const TABLE = join(ROOT, '../shared/data/github-routes.txt');

const HANDLERS = `
import type { Middleware } from 'feather-http';

export function answer({ key, names }: { key: string; names: string[] }): Middleware {
  return (req, res) => res.finishJson([key, ...names.map((name) => req.param(name))]);
}`;

const skip = !existsSync(TABLE) && 'the route table is not here';

t.test("each route of GitHub's API answers as itself", { skip }, async (t) => {
  const keys = readFileSync(TABLE, 'utf8').match(/^[A-Z]+ \/\S*/gm);
  t.equal(keys.length, 203);
  const namesIn = (key) => key.match(/(?<=\/[:*])\w+/g) ?? [];
  const routes = Object.fromEntries(keys.map((key) => [key, { './handlers#answer': { key, names: namesIn(key) } }]));
  const files = { 'routes.yaml': JSON.stringify({ routes }), 'handlers.ts': HANDLERS };
  const { port } = await serveProject(t, generateIn(makeProject(t, files)));
  for (const key of keys) {
    const [method, pattern] = key.split(' ');
    const response = await ask(port, method, pattern.replace(/[:*](\w+)/g, 'some-$1'));
    t.strictSame(response.json(), [key, ...namesIn(key).map((name) => `some-${name}`)], key);
  }
});
