import type { App } from '../../workload/app.js';
import { checkoutProbes, getProbes, type Probe } from '../../workload/requests.js';

export interface Scenario {
  readonly name: string;
  readonly title: string;
  readonly features: Omit<App, 'routes'>;
  probes(app: App, count: number, hasRouter: boolean): Probe[];
  /** For the fast transport's requests a second, as a multiple of Fastify's. */
  readonly target: { readonly atLeast: number; readonly aim: number };
}

export const SCENARIOS: readonly Scenario[] = [
  {
    name: 'get',
    title: 'GET with parameters, JSON out',
    features: {},
    probes: getProbes,
    target: { atLeast: 1.8, aim: 2.7 },
  },
  {
    name: 'post',
    title: 'POST with a JWT, a validated body and a typed response',
    features: { checkout: true },
    probes: checkoutProbes,
    target: { atLeast: 1.5, aim: 2 },
  },
  {
    name: 'middleware',
    title: 'GET behind five middleware, one of them async',
    features: { middleware: true },
    probes: getProbes,
    target: { atLeast: 1.8, aim: 2.5 },
  },
];
