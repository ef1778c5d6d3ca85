import { join } from 'node:path';
import t from 'tap';
import { feather, start } from '../support/process.js';
import { makeProject } from '../support/project.js';
import { echoFiles, FORM, post } from './support.js';

const MEBIBYTE = 2 ** 20;
const declarations = `
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
type Nest = Nest[];
type Lists = Lists[] | (Lists | 1)[] | (Lists | 2)[] | (Lists | 3)[];
type Chain = { n?: Chain; a?: 1 } | { n?: Chain; b?: 1 } | { n?: Chain; c?: 1 } | { n?: Chain; d?: 1 };`;
const types = { json: 'Json', nest: 'Nest', lists: 'Lists', chains: 'Chain[]', form: '{ all: { value: Json } }' };

const filled = (item, size = MEBIBYTE) => `[${Array(Math.floor((size - 2) / (item.length + 1))).fill(item)}]`;
const arrays = (inner) => `${'['.repeat(60)}${inner}${']'.repeat(60)}`;
const chain = (inner) => `${'{"n":'.repeat(60)}${inner}${'}'.repeat(60)}`;

// If trials were repeated at each level, the deep ones would never finish.
t.test('a 1 MiB body is checked and sent back within a 128 MB heap', async (t) => {
  const directory = makeProject(t, echoFiles(declarations, types));
  t.equal(feather(directory, 'build').status, 0);
  const server = start(t, process.execPath, ['--max-old-space-size=128', join(directory, 'dist/server.mjs')], {
    env: { HOST: '127.0.0.1', PORT: '0' },
  });
  const port = Number((await server.waitFor(/Listening on \S+:(\d+)\n/))[1]);

  const cases = [
    ['json', filled('[]')],
    ['json', filled('{}')],
    ['json', filled(arrays(''))],
    ['nest', filled(arrays(''))],
    ['lists', filled(arrays('3'))],
    ['chains', filled(chain('{"d":1}'))],
  ];
  for (const [name, body] of cases) {
    const answer = await post(port, `/${name}`, body);
    t.ok(answer.status === 200 && answer.text === body, `${name} given ${body.slice(0, 20)}`);
  }
  t.equal((await post(port, '/chains', filled(chain('{"x":1}')))).status, 200, 'when every member drops something');
  t.equal((await post(port, '/lists', filled(arrays('4')))).status, 400, 'when none fits');
  t.equal((await post(port, '/form', `all={"value":${filled('[]', MEBIBYTE - 20)}}`, FORM)).status, 200, 'in a form');
});
