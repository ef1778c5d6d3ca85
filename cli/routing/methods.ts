import type { Config } from '../model/config.js';

const USUAL_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** The methods that routes name, the commonest first. A GET route answers HEAD too. */
export function namedMethods(config: Config): string[] {
  const named = new Set(config.routes.flatMap(({ methods }) => methods));
  if (named.has('GET')) named.add('HEAD');
  named.delete('ANY');
  return [...new Set([...USUAL_METHODS.filter((method) => named.has(method)), ...[...named].sort()])];
}

/** The methods to look through for `Allow`. Where there is an ANY route, a preflight needs the usual ones too. */
export function listedMethods(config: Config): string[] {
  const hasAny = config.routes.some(({ methods }) => methods.includes('ANY'));
  return [...new Set([...(hasAny ? USUAL_METHODS : []), ...namedMethods(config)])];
}
