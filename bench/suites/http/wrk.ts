import { join } from 'node:path';
import { cpuSeconds, residentMebibytes } from '../../support/proc.js';
import { pinned, type RunningServer, run } from '../../support/process.js';
import { scratchFolder } from '../../support/scratch.js';
import { type Probe, wireText } from '../../workload/requests.js';

export interface Load {
  readonly requestsFile: string;
  readonly core: string;
  readonly connections: number;
  readonly seconds: number;
}

/** Requests a second, p99 in ms, resident MiB, the server's CPU µs a request, and the share of its core that it used. */
export type Figure = 'rate' | 'p99' | 'memory' | 'cpu' | 'busy';

type Summary = Record<'requests' | 'microseconds' | 'p99' | 'failures', number>;

export function writeRequests(probes: readonly Probe[]): string {
  const requests = probes.map((probe) => `${wireText(probe)}\0`).join('');
  return join(scratchFolder('load', { requests }), 'requests');
}

/** Loads a server with wrk. A socket error, a timeout or an error status throws. */
export async function applyLoad(
  who: string,
  { pid, port }: RunningServer,
  load: Load,
): Promise<Record<Figure, number>> {
  const argv = [
    'wrk',
    ...['--threads', '1', '--connections', String(load.connections), '--duration', `${load.seconds}s`],
    ...['--timeout', '10s', '--script', join(import.meta.dirname, 'requests.lua')],
    ...[`http://127.0.0.1:${port}`, '--', load.requestsFile],
  ];
  const cpuBefore = cpuSeconds(pid);
  const printed = await run(pinned(load.core, { argv }), load.seconds + 30);
  const cpuMicroseconds = (cpuSeconds(pid) - cpuBefore) * 1e6;
  const { requests, microseconds, p99, failures }: Summary = JSON.parse(printed.slice(printed.lastIndexOf('{')));
  if (failures > 0 || requests === 0) throw new Error(`${who} failed under load:\n${printed}`);
  return {
    rate: (requests * 1e6) / microseconds,
    p99: p99 / 1000,
    memory: residentMebibytes(pid),
    cpu: cpuMicroseconds / requests,
    busy: cpuMicroseconds / microseconds,
  };
}
