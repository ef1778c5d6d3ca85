import { join } from 'node:path';
import t from 'tap';
import { run } from '../support/process.js';
import { generateIn, importFrom, makeProject, ROOT, readOutput } from '../support/project.js';

const variable = (name, fallback = undefined) => `"\${${name}${fallback === undefined ? '' : `:-${fallback}`}}"`;
const template = (prefix) => `\`${prefix}\${string}\``;

/** Each option's declaration, and the default of the variable that is named after it. */
const OPTIONS = {
  key: ['/** @minLength 16\n@maxLength 20 */ key: string', undefined],
  code: ['/** @pattern ^[a-z]+$ */ code: string', 'abc'],
  mail: ['/** @format email */ mail: string', 'a@b.test'],
  token: [`token: ${template('sk_')}`, 'sk_1'],
  either: [`either: ${template('a-')} | ${template('b-')} | 'none'`, 'b-1'],
  count: ['/** @integer\n@minimum 1\n@maximum 9 */ count: number', '5'],
  zero: ['/** @minimum 1 */ zero: number', '0'],
  auto: ["/** @minimum 2 */ auto: number | 'auto'", 'auto'],
  off: ['/** @minLength 6 */ off: string | false', 'false'],
  wait: ['/** @format duration\n@minimum 0 */ wait: number | string', '1s'],
  size: ['/** @format size\n@minimum 256 */ size: number | string', '1kb'],
  tags: ['/** @minItems 1\n@maxItems 2 */ tags: Tag[]', 'one'],
  keys: [`keys: (${template('k')} | 'all')[] | false`, 'k1'],
  free: ['free: string | number', '007'],
};

const directory = generateIn(
  makeProject(t, {
    'routes.yaml': `
emit: { openapi: false, client: false, urls: false }
server: { port: ${variable('T_PORT', 80)}, keepAlive: ${variable('T_KEEP', '1s')} }
jwt: { secret: ${'s'.repeat(32)}, leeway: ${variable('T_LEEWAY', 30)} }
routes:
  POST /:
    maxBody: ${variable('T_BODY', '1kb')}
    use:
      - rateLimit: { limit: ${variable('T_LIMIT', 5)}, window: 1s }
    handler:
      ./isEmail#report:
        url: \${T_SCHEME:-https}://\${T_HOST:-a.test}
        pair: [${variable('T_FIRST', 'one')}, two]
${Object.entries(OPTIONS)
  .map(([name, [, fallback]]) => `        ${name}: ${variable(`T_${name}`, fallback)}`)
  .join('\n')}
`,
    // The module has the name of a test that the generated code imports.
    'isEmail.ts': `
import type { Middleware } from 'feather-http';
/** @minLength 3 */
type Tag = string;
interface Options {
  /** @format uri */
  url: string;
  pair: Tag[];
  ${Object.values(OPTIONS)
    .map(([declaration]) => `${declaration.replace('*/ ', '*/\n')};`)
    .join('\n')}
}
export const report = (options: Options): Middleware => (_req, res) => res.finishJson(options);`,
    'tsconfig.json': JSON.stringify({
      compilerOptions: { strict: true, noUnusedLocals: true, noEmit: true, skipLibCheck: true, module: 'NodeNext' },
    }),
  }),
);
const { createApp } = await importFrom(directory, 'generated/app.ts');

async function optionsWith(variables) {
  const outer = process.env;
  process.env = { ...outer, T_key: 'sixteen-letters!', T_zero: '1', ...variables };
  try {
    const app = await createApp();
    const options = await (await app.fetch('/', { method: 'POST' })).json();
    await app.close();
    return options;
  } finally {
    process.env = outer;
  }
}

t.test('a value that breaks a constraint stops start-up, and is not quoted', async (t) => {
  const SIZE = 'must be a size such as 512kb or 1mb';
  const DURATION = 'must be a duration with a unit, such as 500ms, 30s, 15m, 2h or 7d';
  const rows = [
    ['T_key', '', 'report.key must have at least 16 characters'],
    ['T_key', '😀'.repeat(15), 'report.key must have at least 16 characters'],
    ['T_key', 'x'.repeat(21), 'report.key must have at most 20 characters'],
    ['T_code', 'abc1', 'report.code must match ^[a-z]+$'],
    ['T_mail', 'nobody', 'report.mail must be an email address'],
    ['T_token', 'pk_1', `report.token must match ${template('sk_')}`],
    ['T_either', 'c-1', `report.either must match ${template('a-')}, or must match ${template('b-')}`],
    ['T_count', '1.5', 'report.count must be an integer'],
    ['T_count', '0', 'report.count must be at least 1'],
    ['T_count', '10', 'report.count must be at most 9'],
    ['T_zero', '', 'report.zero must be at least 1'],
    ['T_auto', '1', 'report.auto must be at least 2'],
    ['T_off', 'true', 'report.off must have at least 6 characters'],
    ['T_wait', 'soon', `report.wait ${DURATION}`],
    ['T_wait', '-1', 'report.wait must be at least 0'],
    ['T_size', 'lots', `report.size ${SIZE}`],
    ['T_size', '255', 'report.size must be at least 256'],
    ['T_tags', ',', 'report.tags must have at least 1 item'],
    ['T_tags', 'one,two,six', 'report.tags must have at most 2 items'],
    ['T_tags', 'one,x', 'report.tags has a wrong item: each must have at least 3 characters'],
    ['T_keys', 'k1,x', `report.keys has a wrong item: each must match ${template('k')}`],
    ['T_FIRST', 'x', 'report.pair[0] must have at least 3 characters'],
    ['T_HOST', 'a b', 'report.url must be an absolute URI', 'T_SCHEME or T_HOST'],
    ['T_LIMIT', '0', 'rateLimit.limit must be at least 1'],
    ['T_PORT', '70000', 'server.port must be at most 65535'],
    ['T_KEEP', '5', `server.keepAlive ${DURATION}`],
    ['T_LEEWAY', '-5', 'jwt.leeway must be at least 0'],
    ['T_BODY', '-1', `maxBody ${SIZE}`],
  ];
  for (const [name, value, fault, names = name] of rows) {
    const error = await optionsWith({ [name]: value }).catch((thrown) => thrown);
    t.equal(`${error.name}: ${error.message}`, `StartupError: ${fault} (from the environment variable ${names})`);
  }
});

t.test('a value that fits arrives as the member of the union that it fits', async (t) => {
  const rows = [
    ['count', '9', 9],
    ['either', 'a-1', 'a-1'],
    ['either', 'none', 'none'],
    ['auto', '2', 2],
    ['auto', 'auto', 'auto'],
    ['off', 'false', false],
    ['off', 'falsely', 'falsely'],
    ['wait', '30', 30],
    ['wait', ' 2h ', ' 2h '],
    ['size', '256', '256'],
    ['size', '1 MiB', '1 MiB'],
    ['tags', 'one, two', ['one', 'two']],
    ['keys', 'k1,all', ['k1', 'all']],
    ['keys', 'false', false],
    ['free', '007', '007'],
  ];
  for (const [name, text, value] of rows) {
    t.strictSame((await optionsWith({ [`T_${name}`]: text }))[name], value, `${name}=${text}`);
  }
});

t.test('the checks compile, and an option with no constraint has none', async (t) => {
  t.match(readOutput(directory, 'wiring.ts'), "free: env.text('T_free', '007'),\n");
  t.equal(run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', directory]).stdout, '');
});
