import t from 'tap';
import { importsIn, sourcesIn } from './support/imports.js';

/** The other folders that each may import. `*` stands for each folder there, and `.` for the files at the top. */
const RUNTIME = {
  core: '',
  files: 'core',
  dispatch: 'core',
  typed: 'core',
  events: 'core',
  ip: 'core',
  credentials: 'core',
  'response-headers': 'core',
  'peer-dependencies': 'core',
  redis: 'core peer-dependencies',
  jwt: 'core credentials',
  'middleware/*': 'core credentials files ip jwt peer-dependencies redis response-headers',
  transports: 'core ip',
  server: 'core credentials dispatch files ip transports',
  websocket: '',
  compiled: 'core dispatch jwt server transports typed',
  '.': 'core events server',
};

// Programs assign `ctx.jwt()` to a `JwtManager`. That class has private fields, so no interface in the core can stand
// for it, and the class itself would bring jsonwebtoken into every app. Only its type may cross.
const isJwtManagerType = ({ file, target, isTypeOnly }) =>
  file === 'runtime/core/context.ts' && target === 'runtime/jwt/manager.ts' && isTypeOnly;

const SERVER_MODULE = /^node:(http|https|http2|net|tls|cluster)$/;

const shown = (imports) => imports.map(({ file, target }) => `${file} imports ${target}`);

/** Holds the imports within `root` to a table, in which a folder may import only those listed before it. */
function holdsLayers(t, root, table: Record<string, string>, imports) {
  const rows = Object.keys(table);
  const hasOwnRows = (name) => `${name}/*` in table;
  const folderOf = (file) => {
    const [first = '.', second] = file.split('/').slice(1, -1);
    return second !== undefined && hasOwnRows(first) ? `${first}/${second}` : first;
  };
  const rowOf = (file) => folderOf(file).replace(/\/.+/, '/*');
  const allowed = (row) => table[row]?.match(/\S+/g) ?? [];

  t.strictSame(new Set(sourcesIn(root).map(rowOf).sort()), new Set(rows.toSorted()), 'the table has every folder');
  const backward = rows.flatMap((row, index) =>
    allowed(row).flatMap((other) => (rows.slice(0, index).includes(other) ? [] : [`${row} may import ${other}`])),
  );
  t.strictSame(backward, [], 'each row names only earlier rows, so there can be no cycle');
  const strays = imports
    .filter(({ file, target }) => target.startsWith(`${root}/`) && folderOf(file) !== folderOf(target))
    .filter(({ file, target }) => !allowed(rowOf(file)).includes(rowOf(target)));
  t.strictSame(shown(strays), [], 'every import is in the table');
}

const runtime = importsIn('runtime');

t.test("the runtime's folders import one way", async (t) => {
  t.equal(runtime.filter(isJwtManagerType).length, 1, 'the one exception is still needed');
  holdsLayers(
    t,
    'runtime',
    RUNTIME,
    runtime.filter((entry) => !isJwtManagerType(entry)),
  );
});

t.test('the runtime imports no file outside it, and not ts-morph', async (t) => {
  const outside = runtime.filter(({ target, isFile }) =>
    isFile ? !target.startsWith('runtime/') : /^(ts-morph|feather-http)($|\/)/.test(target),
  );
  t.strictSame(shown(outside), []);
});

t.test("core and dispatch import no third-party package, and none of Node's server modules", async (t) => {
  const modules = runtime.filter(({ file, isFile }) => !isFile && /^runtime\/(core|dispatch)\//.test(file));
  t.strictSame(shown(modules.filter(({ target }) => !target.startsWith('node:') || SERVER_MODULE.test(target))), []);
});
