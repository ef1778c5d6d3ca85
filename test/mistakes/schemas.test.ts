import { basename } from 'node:path';
import t from 'tap';
import { faultsOf, makeProject } from '../support/project.js';
import { linkSchemaLibraries } from '../support/schema-libraries.js';
import { CHAIN_HANDLER, CHAINS, IMPORTS, RIGHT, SHARED, WRONG } from './schemas-cases.js';

const cases = [
  ...Object.entries(WRONG).map(([title, [code, message, ...others]]) => ({
    title,
    code,
    message,
    others,
    chains: [[]],
  })),
  ...Object.entries(RIGHT).map(([title, code]) => ({ title, code, message: undefined, chains: [[]] })),
  ...Object.entries(CHAINS).map(([title, [chains, warns]]) => ({
    title,
    code: CHAIN_HANDLER,
    message: warns ? /never run/ : undefined,
    chains,
  })),
];
const routes = cases.flatMap(({ chains }, index) =>
  chains.map((use, route) => {
    const middleware = use.map((name) => `./src/schemas#${name}`).join(', ');
    return `  POST /${index}/${route}/:id: { use: [${middleware}], handler: ./src/case${index}#handler }`;
  }),
);
const directory = makeProject(t, {
  ...SHARED,
  ...Object.fromEntries(cases.map(({ code }, index) => [`src/case${index}.ts`, IMPORTS + code])),
  'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "NodeNext", "experimentalDecorators": true } }',
  'routes.yaml': `emit: { client: false, openapi: false }\nroutes:\n${routes.join('\n')}\n`,
});
linkSchemaLibraries(directory);
const faults = faultsOf(directory);
const faultsIn = (index) => faults.filter(({ at }) => basename(at.source.path) === `case${index}.ts`);
const textAt = ({ source, start, end }) => source.text.slice(start, end);

for (const [index, { title, message, others = [] }] of cases.entries()) {
  t.test(`${message ? 'warns of' : 'accepts'} ${title}`, async (t) => {
    const found = faultsIn(index);
    const expected = message === undefined ? [] : [...others, 'FE309'];
    t.strictSame(
      found.map(({ severity, code }) => `${severity} ${code}`).sort(),
      expected.map((code) => `warning ${code}`),
    );
    if (message !== undefined) t.match(found.find(({ code }) => code === 'FE309')?.message, message);
  });
}

t.test('a warning points to the input and to a rule, and says how to run the schema', async (t) => {
  const [{ at, related, remedy }] = faultsIn(0);
  t.strictSame([textAt(at), textAt(related.at)], ['body', 'min']);
  t.match(remedy, 'Declare "body: typeof S"');
});

t.test('the helpers draw no warning', async (t) => {
  const elsewhere = faults.filter(({ at }) => !basename(at.source.path).startsWith('case'));
  t.strictSame(
    elsewhere.map(({ message }) => message),
    [],
  );
});
