// Holds generated validators and serialisers to what the TypeScript checker says of the same types and values.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import ts from 'typescript';
import { compile } from '../../../dist/cli/compile.js';
import { Diagnostics, lineAndColumn } from '../../../dist/cli/diagnostics/diagnostics.js';
import { generate } from '../../../dist/cli/generate.js';
import { importFrom, writeFiles } from '../../support/project.js';
import { seeded } from '../../support/random.js';
import { HELPERS, mutated, SECRET, TypeMaker, withSecrets } from './random-types.js';

const isObject = (value) => typeof value === 'object' && value !== null;
const libraries = new Map();

/** The type that has this one value. */
function typeOf(value) {
  if (Array.isArray(value)) return `[${value.map(typeOf)}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{ [object]: 1; ${Object.entries(value)
    .map(([key, part]) => `${JSON.stringify(key)}: ${typeOf(part)};`)
    .join(' ')} }`;
}

/** TypeScript's answer to each `[value, type]`. */
function judge(declarations, questions) {
  const text = [
    `export {}; declare const object: unique symbol; type Obj = { [object]: 1 }; ${HELPERS}`,
    ...declarations,
    ...questions.map(([value, type], index) => `type Q${index} = [${typeOf(value)}, ${type}];`),
  ].join('\n');
  const options = { strict: true, lib: ['lib.es5.d.ts'], types: [], target: ts.ScriptTarget.ES2022 };
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (name, target) => {
    if (name === 'judged.ts') return ts.createSourceFile(name, text, target);
    if (!libraries.has(name)) libraries.set(name, getSourceFile(name, target));
    return libraries.get(name);
  };
  const program = ts.createProgram(['judged.ts'], options, host);
  const checker = program.getTypeChecker();
  return program
    .getSourceFile('judged.ts')
    .statements.slice(-questions.length)
    .map((alias) => {
      const [value, type] = alias.type.elements.map((node) => checker.getTypeFromTypeNode(node));
      return checker.isTypeAssignableTo(value, type);
    });
}

function writeProject(directory, types) {
  const lines = types.map(({ name, text }) =>
    [
      `type ${name} = ${text};`,
      `export const in${name} = (req: Request<{ body: ${name} }>, res: Response) => res.finishJson(req.body);`,
      `export const out${name} = async (req: Request, res: Response<${name}>) => res.finishJson((await req.json()) as never);`,
    ].join(' '),
  );
  const routes = types.flatMap(({ name }) =>
    ['in', 'out'].map((way) => `  POST /${way}${name}: ./types#${way}${name}\n`),
  );
  writeFiles(directory, {
    'routes.yaml': `strict: true\nroutes:\n${routes.join('')}`,
    'types.ts': [`import type { Request, Response } from 'feather-http'; ${HELPERS}`, ...lines].join('\n'),
  });
}

/** Generates for those of the types that Feather does not refuse, such as one with a property that no value fits. */
function generateFor(directory, types, memory) {
  writeProject(directory, types);
  const diagnostics = new Diagnostics();
  if (compile(join(directory, 'routes.yaml'), diagnostics, memory) && !diagnostics.hasErrors) {
    generate(join(directory, 'routes.yaml'), 'write', diagnostics, memory);
    return types;
  }
  const refused = new Set(diagnostics.all.map(({ at }) => types[lineAndColumn(at).line - 2]));
  if (refused.has(undefined)) throw new Error(diagnostics.all.map(({ message }) => message).join('\n'));
  return generateFor(
    directory,
    types.filter((type) => !refused.has(type)),
    memory,
  );
}

/** Whether all that `part` holds is in `whole`. */
function isWithin(part, whole) {
  if (!isObject(part) || !isObject(whole)) return part === whole;
  if (Array.isArray(whole) && part.length !== whole.length) return false;
  return Object.entries(part).every(([key, value]) => Object.hasOwn(whole, key) && isWithin(value, whole[key]));
}

function without(value, [key, ...deeper]) {
  if (!isObject(value) || !Object.hasOwn(value, key)) return value;
  const { [key]: part, ...others } = value;
  if (Array.isArray(value)) return deeper.length === 0 ? value : value.with(Number(key), without(part, deeper));
  // An item cannot be taken out of a list, so the list goes.
  const isLast = deeper.every((next) => /^\d+$/.test(next)) && (deeper.length === 0 || Array.isArray(part));
  return isLast ? others : { ...others, [key]: without(part, deeper) };
}

function faultOf({ type, value, declared, isExact, fits }, { output, outputFits }) {
  if (output === undefined) return fits ? 'refuses what fits' : undefined;
  if (!fits) return 'takes what does not fit';
  if (!isWithin(output.value, value)) return 'invents a field';
  if (!outputFits) return 'gives what does not fit';
  if (isExact && !isDeepStrictEqual(output.value, declared)) return 'drops a declared field';
  return !type.isOpen && JSON.stringify(output.value).includes(SECRET) ? 'passes an undeclared field' : undefined;
}

/** Tries `valueCount` values on each of `typeCount` random types. The project is left in `directory`. */
export async function compare(directory, seed, typeCount, valueCount, memory = {}) {
  const random = seeded(seed);
  const maker = new TypeMaker(random);
  const made = random.times(typeCount, (index) => {
    const name = `T${index}`;
    return { name, ...maker.root(name), isOpen: maker.isOpen, hasUnion: maker.hasUnion };
  });
  const types = generateFor(directory, made, memory);
  const declarations = types.map(({ name, judged }) => `type ${name} = ${judged};`);
  const pairs = types.flatMap((type) =>
    random.times(valueCount, () => {
      const { value, chosen } = type.make();
      if (random.chance(0.55)) return { type, value: mutated(random, value), declared: null, chosen: 'never' };
      return { type, value: type.isOpen ? value : withSecrets(random, value), declared: value, chosen };
    }),
  );

  const app = await (await importFrom(directory, 'generated/app.ts')).createApp();
  app.context.log = { error() {} };
  const ask = async (way, { type, value }) => {
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
    const response = await app.fetch(`/${way}${type.name}`, init);
    const body = await response.json();
    return response.ok ? { output: { value: body } } : { errors: body.errors };
  };
  for (const pair of pairs) Object.assign(pair, { in: await ask('in', pair), out: await ask('out', pair) });
  for (const pair of pairs.filter((one) => one.in.errors && one.type.hasUnion)) {
    let { value, in: answer } = pair;
    for (let round = 0; round < 5 && answer.errors?.every(({ path }) => path !== ''); round++) {
      value = answer.errors.reduce((rest, { path }) => without(rest, path.match(/[^.[\]]+/g)), value);
      answer = await ask('in', { ...pair, value });
    }
    // A refusal within one member of an outer union does not name its key.
    pair.isMended = answer.output !== undefined || JSON.stringify(pair.in.errors).includes('fits none');
  }
  await app.close();

  const answers = judge(
    declarations,
    pairs.flatMap(({ type: { name }, value, declared, chosen, ...results }) => [
      [value, name],
      [declared, chosen],
      ...['in', 'out'].map((way) => [results[way].output?.value ?? null, name]),
    ]),
  );
  const faults = [];
  const counts = { types: types.length, refusedTypes: made.length - types.length, pairs: 0, fitting: 0, wrongKeys: 0 };
  for (const [index, pair] of pairs.entries()) {
    const [fits, isExact, inFits, outFits] = answers.slice(index * 4, index * 4 + 4);
    const judged = { ...pair, fits, isExact: fits && isExact };
    let inFault = faultOf(judged, { ...pair.in, outputFits: inFits });
    // The documented difference: a union refuses a wrong value under a key that one member declares, where TypeScript
    // would take the key for an undeclared one of another member. The value must be taken once that key is gone.
    if (inFault === 'refuses what fits' && pair.type.hasUnion && !judged.isExact && pair.isMended) {
      inFault = undefined;
      counts.wrongKeys++;
    }
    // What does not fit may still go out, since null and undefined are taken for each other, but never with a secret.
    const leaks = !pair.type.isOpen && JSON.stringify(pair.out.output ?? '').includes(SECRET);
    const outFault = fits
      ? faultOf(judged, { ...pair.out, outputFits: outFits })
      : leaks && 'passes an undeclared field';
    const shown = `${pair.type.text}, given ${JSON.stringify(pair.value)}`;
    if (inFault) faults.push(`seed ${seed}: the validator ${inFault}: ${shown}: ${JSON.stringify(pair.in)}`);
    if (outFault) faults.push(`seed ${seed}: the serialiser ${outFault}: ${shown}: ${JSON.stringify(pair.out)}`);
    counts.pairs++;
    counts.fitting += Number(fits);
  }
  return { faults, counts };
}
