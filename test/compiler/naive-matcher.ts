// The rules of matching, written the slow and obvious way. It shares no code with the compiler.

/** Every kind of parameter segment that the random tables use, best first. `$` stands for a name. */
export const PARAMETERS = [
  { written: '{$}.json', expression: /^(.+)\.json$/s },
  { written: 'v{$:\\d+}', expression: /^v(\d+)$/ },
  { written: 'v{$}', expression: /^v(.+)$/s },
  { written: '{$}-{$b}', expression: /^(.+)-(.+)$/s },
  { written: '{$:[a-c1]+}', expression: /^([a-c1]+)$/ },
  { written: '{$:\\d+}', expression: /^(\d+)$/ },
  { written: ':$', expression: /^(.+)$/s },
];
export const WILDCARD = { written: '*$' };

/** The captures, if a route's pattern matches some decoded segments. A literal is a string. */
function capture(route, segments) {
  const params = [];
  for (const [index, part] of route.pattern.entries()) {
    if (part === WILDCARD) return [...params, segments.slice(index).join('/')];
    if (index >= segments.length) return undefined;
    const found = typeof part === 'string' ? part === segments[index] && [''] : part.expression.exec(segments[index]);
    if (!found) return undefined;
    params.push(...found.slice(1));
  }
  return route.pattern.length === segments.length ? params : undefined;
}

function methodRank({ methods }, method) {
  return [method, method === 'HEAD' ? 'GET' : method, 'ANY'].findIndex((name) => methods.includes(name));
}

function segmentRank(part) {
  if (part === undefined || typeof part === 'string') return 0;
  return 1 + [...PARAMETERS, WILDCARD].indexOf(part);
}

function compare(a, b, method) {
  for (let index = 0; index < Math.max(a.pattern.length, b.pattern.length); index++) {
    const difference = segmentRank(a.pattern[index]) - segmentRank(b.pattern[index]);
    if (difference !== 0) return difference;
  }
  return (
    methodRank(a, method) - methodRank(b, method) ||
    b.when.length - a.when.length ||
    a.when.join().localeCompare(b.when.join())
  );
}

/** `listed` holds a route's place in each list around it, by the list's number. */
function isListedBefore(a, b) {
  return Object.keys(a.listed).some((list) => a.listed[list] < b.listed[list]);
}

/** The routes that match a method and path, in the order in which they are tried. */
function candidates(routes, method, segments) {
  const ranked = routes
    .filter((route) => methodRank(route, method) !== -1 && capture(route, segments))
    .sort((a, b) => compare(a, b, method));
  const ordered = new Set<(typeof routes)[number]>();
  const add = (route) => {
    if (ordered.has(route)) return;
    for (const other of ranked) if (isListedBefore(other, route)) add(other);
    ordered.add(route);
  };
  ranked.forEach(add);
  return [...ordered];
}

/** What a request must get. `flags` are the query fields that it has; `passed` are the routes that it falls through. */
export function naiveAnswer(routes, method, segments, flags) {
  const matching = candidates(routes, method, segments);
  const passed = [];
  for (const route of matching.filter(({ when }) => when.every((flag) => flags.includes(flag)))) {
    if (!route.passes) return { status: 200, passed, route: route.id, params: capture(route, segments) };
    passed.push(route.id);
  }
  const others = routes.filter((route) => capture(route, segments)).flatMap(({ methods }) => methods);
  if (matching.length > 0 || others.length === 0) return { status: 404, passed };
  const allow = [...new Set([...others, ...(others.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])].sort().join(', ');
  return { status: method === 'OPTIONS' ? 204 : 405, passed, allow };
}
