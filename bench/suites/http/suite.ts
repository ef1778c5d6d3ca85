import { checkAnswers } from '../../support/ask.js';
import { twoCores } from '../../support/proc.js';
import { pinned, startServer } from '../../support/process.js';
import { heading, paragraph, progress } from '../../support/report.js';
import { inTurns } from '../../support/rounds.js';
import { SERVERS } from '../../support/servers.js';
import { refusalProbes } from '../../workload/requests.js';
import type { Suite } from '../suite.js';
import { reportScenario } from './report.js';
import { SCENARIOS } from './scenarios.js';
import { applyLoad, writeRequests } from './wrk.js';

const DISTINCT_REQUESTS = 2000;
// On one core the optimising compiler competes with the requests, and there is a function a route to compile.
const WARM_UP_SECONDS = 6;
const CHECKED_AFTER_LOAD = 200;

export const suite: Suite = {
  name: 'http',
  title: 'HTTP',
  async run(options) {
    const { routes, quick, rounds = 5, seconds = quick ? 1 : 2, connections = 64 } = options;
    const servers = SERVERS.filter(({ name }) => options.servers?.includes(name) ?? true);
    const cores = twoCores();
    paragraph(
      `wrk with ${connections} connections and no pipelining, on one core; the server on another.`,
      `Rounds: ${rounds} of ${seconds} s${quick ? '' : `, after ${WARM_UP_SECONDS} s of warm-up`}.`,
      `${DISTINCT_REQUESTS} different requests go round, and answers are checked before and after the load.`,
      "MiB is resident memory as a turn ends. CPU is the server's user and system time a request.",
      'Where a server used well under all of its core, wrk was the limit, and CPU is the better guide.',
    );

    for (const scenario of SCENARIOS.filter(({ name }) => options.scenarios?.includes(name) ?? true)) {
      heading(3, scenario.title);
      const app = { routes, ...scenario.features };
      const requestsFile = writeRequests(scenario.probes(app, DISTINCT_REQUESTS, true));
      const load = { requestsFile, core: cores.load, connections, seconds };

      const contenders = [];
      for (const { name, prepare, hasRouter } of servers) {
        progress(`starting ${name}`);
        const running = await startServer(pinned(cores.server, await prepare(app)));
        const probes = scenario.probes(app, DISTINCT_REQUESTS, hasRouter);
        const some = probes.slice(0, CHECKED_AFTER_LOAD);
        await checkAnswers(name, running.port, quick ? some : probes);
        if (!quick) await applyLoad(name, running, { ...load, seconds: WARM_UP_SECONDS });
        contenders.push({ name, running, some });
      }

      const results = await inTurns(contenders, rounds, ({ name, running }) => applyLoad(name, running, load));

      for (const { name, running, some } of contenders) {
        // Refusals come last, so that the code that was measured was compiled for the load alone.
        await checkAnswers(name, running.port, [...some, ...refusalProbes(app)]);
        await running.stop();
      }
      reportScenario(scenario, servers, results);
    }
  },
};
