import { serveProject } from '../../support/project.js';
import { clientOf, useEnvironment } from '../support.js';

export async function scopes(t, directory) {
  const { answers } = clientOf(t, (await serveProject(t, directory)).port);
  for (const [target, status, text, trail] of [
    ['/app/teams/red/members/7', 200, '7 of red', 'top, app, team red, route'],
    ['/billing/tax', 200, 'tax', 'top, billing'],
    ['/absent', 404, 'nothing at the top', 'top'],
    ['/app/teams/red/absent', 404, 'nothing in app', 'top, app'],
    ['/queue/next', 200, 'first', 'top, queue'],
    ['/queue/next?leave', 200, 'second', 'top, queue'],
    ['/st%61ff/x', 401, 'refused', 'top'],
  ]) {
    const { headers } = await answers(`GET ${target}`, {}, status, text);
    t.equal(headers['x-trail'], trail, `${target} runs its chain once, in order`);
  }
  await answers('GET /owner', {}, 200, 'top');
  await answers('GET /app/owner', {}, 200, 'app under top');
  await answers('GET /shop/cart', {}, 200, 'first shop');
  await answers('GET /shop/cart?leave', {}, 200, 'second shop');
  await answers('GET /fail', {}, 503, 'rescued by top');
  await answers('GET /app/fail', {}, 503, 'rescued by app');
  await answers('GET /app/fail?pass=app', {}, 500);
  const body = 'more than eight bytes';
  await answers('POST /app/teams/red/small', { body }, 503, 'rescued by app');
  await answers('POST /app/teams/red/large', { body }, 200, body);
  await answers('HEAD /owner', {}, 200, '');
  const problem = { type: 'about:blank', title: 'Method Not Allowed', status: 405 };
  t.equal((await answers('PUT /owner', {}, 405, problem)).headers.allow, 'GET, HEAD, OPTIONS');
}

export async function when(t, directory) {
  useEnvironment(t, { FIXTURE_HOST: 'e.test' });
  const { answers } = clientOf(t, (await serveProject(t, directory)).port);
  for (const [request, headers, status, text] of [
    ['GET /host', { host: 'B.test:8080' }, 200, 'named host'],
    ['GET /host', { host: 'x.c.test' }, 200, 'subdomain'],
    ['GET /host', { host: 'e.test' }, 200, 'from a variable'],
    ['GET /host', { host: 'xc.test' }, 404],
    ['POST /internal', { host: 'admin.test' }, 405],
    ['POST /internal', {}, 404],
    ['GET /header', { 'x-version': '3' }, 200, 'new'],
    ['GET /header', { 'x-version': '1' }, 200, 'old'],
    ['GET /query?format=csv&full', {}, 200, 'full csv'],
    ['GET /query?format=csv', {}, 404],
    ['GET /query', {}, 200, 'not csv'],
    ['POST /import', { 'content-type': 'text/csv' }, 200, 'text'],
    ['POST /import', { 'content-type': 'Application/JSON; charset=utf-8' }, 200, 'json'],
    ['GET /import', {}, 405],
    ['GET /either?b', { 'x-b': '1' }, 200, 'either'],
    ['GET /either?b', {}, 404],
    ['GET /predicate', { 'x-beta': '1' }, 200, 'beta'],
    ['GET /predicate', { cookie: 'seen=1' }, 200, 'seen'],
    ['GET /predicate', {}, 404],
    ['GET /rank/1?x&y', {}, 200, 'two'],
  ]) {
    await answers(request, { headers }, status, text);
  }
}

export async function options(t, directory) {
  await t.rejects(serveProject(t, directory), { message: 'The environment variable FIXTURE_LABEL is not set' });
  useEnvironment(t, { FIXTURE_LABEL: 'tea', FIXTURE_LIMIT: 'many', FIXTURE_LOUD: 'true' });
  await t.rejects(serveProject(t, directory), { message: 'The environment variable FIXTURE_LIMIT must be a number' });
  process.env.FIXTURE_LIMIT = '7';
  const { answers } = clientOf(t, (await serveProject(t, directory)).port);
  const variables = { label: `tea costs \${price}`, limit: 7, mode: 'safe', loud: true, tags: ['a', 'b'] };
  await answers('GET /variables', {}, 200, variables);
  await answers('GET /merged', {}, 200, { label: 'shared', limit: 4 });
  await answers('GET /function', {}, 200, 'HELLO');
  await answers('GET /awaited', {}, 200, 'at last');
  await answers('GET /class', {}, 200, '102');
  await answers('GET /class/again', {}, 200, '105');
  await answers('GET /object', {}, 200, 'from an object');
}
