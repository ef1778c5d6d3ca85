import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleParts } from '../../support/feather.js';
import { PEERS, ROOT } from '../../support/paths.js';
import { runWorker } from '../../support/process.js';
import { fixed, judge, paragraph, table, times } from '../../support/report.js';
import { inTurns } from '../../support/rounds.js';
import { scratchProject } from '../../support/scratch.js';
import { EVENTS } from '../../workload/webhooks.js';
import type { Suite } from '../suite.js';
import type { Payloads, UnionJob } from './worker.js';

const ROWS: Record<Payloads, string> = { exact: 'as published', extended: 'with undeclared keys' };

/** `POST /all` takes any event, and `POST /<event>` takes that one. */
function webhookProject(): string {
  const types = [['all', 'WebhookEvent'], ...EVENTS.map(({ name }) => [name, `EventPayloadMap['${name}']`])];
  const handlers = types.map(
    ([name, type]) => `export function on_${name}(req: Request<{ body: ${type} }>, res: Response): Outcome {
  return res.finishJson(req.body);
}`,
  );
  const files = {
    'routes.yaml': `routes:\n${types.map(([name]) => `  POST /${name}: ./hooks#on_${name}\n`).join('')}`,
    'hooks.ts': [
      "import type { EventPayloadMap, WebhookEvent } from '@octokit/webhooks-types';",
      "import type { Outcome, Request, Response } from 'feather-http';",
      ...handlers,
    ].join('\n'),
  };
  return scratchProject('webhooks', files, { 'feather-http': ROOT, '@octokit': join(PEERS, '@octokit') });
}

function validatorsByRoute(project: string): Record<string, string> {
  const chains = readFileSync(join(project, 'generated/chains.ts'), 'utf8');
  const uses = [...chains.matchAll(/pattern: '\/(\w+)'.*?validators\.(\w+)/gs)];
  return Object.fromEntries(uses.map(([, route, validator]) => [route, validator]));
}

export const suite: Suite = {
  name: 'unions',
  title: 'A large union',
  async run({ rounds = 3, quick, seconds = quick ? 0.3 : 1.5 }) {
    paragraph(
      "GitHub's example payloads that fit their types, validated as their own event and as the union of all events.",
      `CPU time, without \`JSON.parse\`. Rounds: ${rounds} of ${seconds} s a step, each in a new process.`,
    );
    const project = webhookProject();
    const bundle = await bundleParts(project, ['validators.ts'], ['typed/check.js']);
    const validators = validatorsByRoute(project);
    const results = await inTurns([{ name: 'own' }, { name: 'union' }], rounds, ({ name }) => {
      const job: UnionJob = { bundle, validators, asUnion: name === 'union', seconds };
      return runWorker<Record<Payloads, number>>(join(import.meta.dirname, 'worker.ts'), job);
    });

    const rows = Object.entries(ROWS) as [Payloads, string][];
    const ratio = (payloads: Payloads): number => results.ratio(payloads, 'union', 'own');
    table(
      ['payloads', 'own event, µs', 'all events, µs', 'ratio'],
      rows.map(([payloads, title]) => [
        title,
        fixed(results.median(payloads, 'own'), 1),
        fixed(results.median(payloads, 'union'), 1),
        times(ratio(payloads)),
      ]),
    );
    for (const [payloads, title] of rows) {
      judge({ what: `The union of all events, to one event: ${title}`, value: ratio(payloads), atMost: 3 });
    }
  },
};
