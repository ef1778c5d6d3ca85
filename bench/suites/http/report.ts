import { fixed, judge, percent, table, times } from '../../support/report.js';
import type { Results } from '../../support/rounds.js';
import { BARE, FASTIFY, FEATHER_FAST, FEATHER_NODE, type Server } from '../../support/servers.js';
import type { Scenario } from './scenarios.js';
import type { Figure } from './wrk.js';

export function reportScenario(scenario: Scenario, servers: readonly Server[], results: Results<Figure>): void {
  const ratio = (figure: Figure, server: Server, baseline = FASTIFY): number =>
    results.ratio(figure, server.name, baseline.name);
  table(
    ['server', 'requests/s', 'spread', 'to Fastify', 'p99 ms', 'MiB', 'CPU µs', 'CPU to Fastify', 'core used'],
    servers.map((server) => [
      server.label,
      fixed(results.median('rate', server.name)),
      percent(results.spread('rate', server.name)),
      times(ratio('rate', server)),
      fixed(results.median('p99', server.name), 2),
      fixed(results.median('memory', server.name)),
      fixed(results.median('cpu', server.name), 1),
      times(ratio('cpu', server)),
      percent(results.median('busy', server.name)),
    ]),
  );

  const fast = `\`${scenario.name}\`, fast transport:`;
  judge(
    { what: `${fast} requests/s, to Fastify`, value: ratio('rate', FEATHER_FAST), ...scenario.target },
    { what: `${fast} p99, to Fastify`, value: ratio('p99', FEATHER_FAST), atMost: 1, aim: 0.5 },
    { what: `${fast} memory, to Fastify`, value: ratio('memory', FEATHER_FAST), atMost: 1, aim: 0.75 },
  );
  if (scenario.name !== 'get') return;
  const node = '`get`, node transport: requests/s';
  judge(
    { what: `${node}, to Fastify`, value: ratio('rate', FEATHER_NODE), atLeast: 1 },
    { what: `${node}, to bare node:http`, value: ratio('rate', FEATHER_NODE, BARE), atLeast: 0.9 },
  );
}
