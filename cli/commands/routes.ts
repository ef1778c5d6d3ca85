import { compile } from '../compile.js';
import { chainOf, tokenOf } from '../model/app.js';
import { conditionsOf } from '../model/config.js';
import { formatPattern } from '../model/pattern.js';
import { printable } from '../text.js';
import { configPathOf, type ProjectOptions, reportingFaults } from './project.js';

export interface RoutesOptions extends ProjectOptions {
  readonly json?: boolean;
}

export function runRoutes(options: RoutesOptions): Promise<void> {
  return reportingFaults((diagnostics) => {
    const model = compile(configPathOf(options), diagnostics);
    if (model === undefined) return;
    const rows = model.config.routes.map((route) => ({
      methods: route.methods,
      path: formatPattern(route.segments),
      token: tokenOf(model, route),
      when: conditionsOf(route),
      chain: chainOf(model, route).map(({ step }) => step.reference.text),
    }));
    if (options.json) console.log(JSON.stringify(rows, null, 2));
    else
      for (const row of rows) console.log(printable(`${row.methods.join(',')} ${row.path}  ${row.chain.join(' > ')}`));
  });
}
