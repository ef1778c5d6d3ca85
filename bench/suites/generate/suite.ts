import { ok, strictEqual } from 'node:assert';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { FEATHER_CLI, PEERS } from '../../support/paths.js';
import { run } from '../../support/process.js';
import { fixed, judge, paragraph, percent, table, times } from '../../support/report.js';
import { inTurns } from '../../support/rounds.js';
import { featherProject } from '../../workload/app.js';
import { madeUpRoutes } from '../../workload/made-up-routes.js';
import type { Suite } from '../suite.js';
import { TYPED_ROUTES, typedFeatherProject, typedTsoaProject } from './typed-projects.js';

interface Generator {
  readonly name: string;
  readonly project: string;
  readonly args: readonly string[];
  /** Throws unless the output folder holds the whole job. */
  check(output: string): void;
}

async function measure({ project, args, check }: Generator): Promise<{ seconds: number; memory: number }> {
  const output = join(project, 'generated');
  rmSync(output, { recursive: true, force: true });
  const argv = [process.execPath, '--require', join(import.meta.dirname, 'peak-memory.cjs'), ...args];
  const started = performance.now();
  const printed = await run({ argv, cwd: project });
  const seconds = (performance.now() - started) / 1000;
  check(output);
  const kibibytes = [...printed.matchAll(/^VmHWM:\s*(\d+)/gm)].at(-1)?.[1];
  ok(kibibytes, 'The generator did not report its peak memory');
  return { seconds, memory: Number(kibibytes) / 1024 };
}

async function compare(baseline: Generator, subject: Generator, rounds: number, atMost: number): Promise<void> {
  const results = await inTurns([baseline, subject], rounds, measure);
  table(
    ['generator', 'seconds', 'spread', 'to the first', 'peak MiB', 'to the first'],
    [baseline, subject].map(({ name }) => [
      name,
      fixed(results.median('seconds', name), 2),
      percent(results.spread('seconds', name)),
      times(results.ratio('seconds', name, baseline.name)),
      fixed(results.median('memory', name)),
      times(results.ratio('memory', name, baseline.name)),
    ]),
  );
  const pair = `${subject.name}, to ${baseline.name}`;
  judge(
    { what: `Generation time: ${pair}`, value: results.ratio('seconds', subject.name, baseline.name), atMost },
    { what: `Generation memory: ${pair}`, value: results.ratio('memory', subject.name, baseline.name), atMost },
  );
}

function ofSize(count: number): Generator {
  return {
    name: `${fixed(count)} routes`,
    project: featherProject({ routes: madeUpRoutes(count) }),
    args: [FEATHER_CLI, 'generate'],
    check(output) {
      const handlers = readFileSync(join(output, 'chains.ts'), 'utf8').match(/\bhandle\d+(?=\()/g);
      strictEqual(new Set(handlers).size, count, 'The generated code does not call every handler');
    },
  };
}

function checkTyped(output: string, code: string): void {
  ok(existsSync(join(output, code)), `${code} was not written`);
  const { paths }: { paths: Record<string, object> } = JSON.parse(readFileSync(join(output, 'openapi.json'), 'utf8'));
  const operations = Object.values(paths).flatMap(Object.keys);
  strictEqual(operations.filter((key) => /^(get|post|put|delete)$/.test(key)).length, TYPED_ROUTES);
}

export const suite: Suite = {
  name: 'generate',
  title: 'Generation',
  async run({ rounds = 3, quick }) {
    paragraph(
      `\`feather generate\` from start to exit, into an empty folder, with a handler a route. Rounds: ${rounds}.`,
    );
    const size = quick ? 100 : 1000;
    await compare(ofSize(size), ofSize(size * 10), rounds, 10);

    paragraph(`Routes, validation and OpenAPI for ${TYPED_ROUTES} typed routes, beside \`tsoa spec-and-routes\`:`);
    const tsoa: Generator = {
      name: 'tsoa',
      project: typedTsoaProject(),
      args: [join(PEERS, '.bin/tsoa'), 'spec-and-routes'],
      check: (output) => checkTyped(output, 'routes.ts'),
    };
    const feather: Generator = {
      name: 'Feather',
      project: typedFeatherProject(),
      args: [FEATHER_CLI, 'generate'],
      check: (output) => checkTyped(output, 'validators.ts'),
    };
    await compare(tsoa, feather, rounds, 1);
  },
};
