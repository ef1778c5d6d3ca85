import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ask } from '../support/http.js';
import {
  generateIn,
  linkPackage,
  makeProject,
  ROOT,
  readOutput,
  serveProject,
  writeFiles,
} from '../support/project.js';
import { STATEFUL, serveStateful, TRANSPORTS } from '../support/stateful.js';

for (const TRANSPORT of TRANSPORTS) {
  t.test(`one route serves the page and all that it loads, on ${TRANSPORT}`, async (t) => {
    const { port } = await serveStateful(t, { TRANSPORT });
    const page = await ask(port, 'GET', '/docs');
    t.equal(page.headers['content-type'], 'text/html; charset=utf-8');
    t.match(page.headers['content-security-policy'], /^default-src 'none'; script-src 'self';/);
    const links = [...page.text.matchAll(/(?:src|href)="(?!data:)(.*?)"/g)].map(([, link]) => link);
    t.strictSame(links, ['?file=swagger-ui.css', '?file=swagger-ui-bundle.js', '?file=start.js']);
    const [style, script, start] = await Promise.all(links.map((link) => ask(port, 'GET', `/docs${link}`)));
    t.equal(style.headers['content-type'], 'text/css; charset=utf-8');
    t.equal(start.headers['content-type'], 'text/javascript; charset=utf-8');
    t.ok(script.bytes.equals(readFileSync(join(ROOT, 'node_modules/swagger-ui-dist/swagger-ui-bundle.js'))));

    const document = await ask(port, 'GET', '/docs?file=openapi.json');
    t.strictSame(document.json(), JSON.parse(readOutput(STATEFUL, 'openapi.json')));
    const withTag = (tag) => ask(port, 'GET', `/docs${links[0]}`, { headers: { 'if-none-match': tag } });
    t.equal((await withTag(`W/${style.headers.etag}`)).status, 304);
    t.equal((await withTag(script.headers.etag)).status, 200);
    for (const file of ['package.json', '../ioredis/package.json', '__proto__', '']) {
      t.equal((await ask(port, 'GET', `/docs?file=${file}`)).status, 404);
    }
  });
}

t.test('any factory can be provided with the document, which is written only while one asks', async (t) => {
  const title = "It's `*/ \\ </script>";
  const directory = makeProject(t, {
    'routes.yaml': `
openapi: { title: ${JSON.stringify(title)} }
use: [secureHeaders]
routes:
  GET /about: ./about#about
  GET /reference/*: docs`,
    'about.ts': `
import type { Middleware } from 'feather-http';
interface Options {
  /** @provide openapi */
  api: { info: { title: string } };
  /** @provide name */
  name: string;
}
export function about(options?: Options): Middleware {
  return (_req, res) => res.finishJson([options?.api.info.title, options?.name]);
}`,
  });
  linkPackage(directory, 'swagger-ui-dist');
  const { port } = await serveProject(t, generateIn(directory));
  t.strictSame((await ask(port, 'GET', '/about')).json(), [title, 'getAboutAbout']);
  t.match((await ask(port, 'GET', '/reference/')).headers['content-security-policy'], /^[^,]*script-src 'self'[^,]*$/);

  writeFiles(directory, { 'routes.yaml': 'routes:\n  GET /docs:\n    docs: { document: { openapi: 3.1.0 } }' });
  t.notOk(existsSync(join(generateIn(directory), 'generated/description.ts')));
});
