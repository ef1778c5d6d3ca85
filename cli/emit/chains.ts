import { chainOf, type Step } from '../model/app.js';
import { type Level, lineageOf, type Route, type Scope, scopesOf } from '../model/config.js';
import { formatPattern } from '../model/pattern.js';
import { type ChainContext, calleeOf, callOf, instanceOf } from './calls.js';
import { type Line, quote, render, usedParameters, when } from './code.js';
import { addCondition } from './conditions.js';
import { Identifiers } from './identifiers.js';
import { RUNTIME } from './source-module.js';

const CHAIN_PARAMETERS = ['flow', 'req', 'res', 'app'];

/** Statements, and whether any of them awaits. */
interface Body {
  readonly lines: readonly Line[];
  readonly isAsync: boolean;
}

function joined(bodies: readonly Body[]): Body {
  return { lines: bodies.flatMap(({ lines }) => lines), isAsync: bodies.some(({ isAsync }) => isAsync) };
}

function method(name: string, { lines, isAsync }: Body, parameters = CHAIN_PARAMETERS): Line[] {
  if (lines.length === 0) return [];
  return [`${isAsync ? 'async ' : ''}${name}(${usedParameters(parameters, lines).join(', ')}) {`, lines, '},'];
}

function stepsOf({ model }: ChainContext, level: Level): Step[] {
  return level.use.map((reference) => model.steps.get(reference) as Step);
}

function stepBody(context: ChainContext, step: Step, level: Level, locals: Identifiers, isHandler = false): Body {
  const { before, code, isAsync } = callOf(context, calleeOf(context, step), step.call, level, { locals });
  return {
    lines: [...before, ...(isHandler ? [`flow.finish(${code});`] : when(`flow.stops(${code})`, ['return;']))],
    isAsync,
  };
}

/** The inputs are read before the upgrade, and the handler is called after it. */
function socketBody(context: ChainContext, step: Step, route: Route, locals: Identifiers): Body {
  const signature = { ...step.call, isAsync: false };
  const { before, code, isAsync } = callOf(context, calleeOf(context, step), signature, route, {
    locals,
    second: 'socket',
  });
  const upgrade = context.file.use('upgrade', `${RUNTIME}/websocket`);
  const opening = `flow.finish(${upgrade}(req, res, app.${context.names.context(route)}, (${signature.arity > 1 ? 'socket' : ''}) =>`;
  return { lines: [...before, opening, [`${code},`], '));'], isAsync };
}

function useBody(context: ChainContext, level: Level, locals = new Identifiers()): Body {
  return joined(stepsOf(context, level).map((step) => stepBody(context, step, level, locals)));
}

function earlyBody(context: ChainContext, listed: readonly { step: Step; level: Level }[]): Body {
  return joined(
    listed.flatMap(({ step, level }): Body[] => {
      if (step.early === undefined) return [];
      const instance = instanceOf(context, step);
      const tests = [
        ...(step.early.isOptional ? [`${instance}.early !== undefined`] : []),
        // A request may come past a scope's or a route's early methods more than once.
        ...(level.scope === undefined ? [] : [`flow.isFirstFor(${instance})`]),
        `flow.stops(${callOf(context, `${instance}.early`, step.early, level).code})`,
      ];
      return [{ lines: when(tests.join(' && '), ['return;']), isAsync: step.early.isAsync }];
    }),
  );
}

function onErrorMethod(context: ChainContext, scope: Scope): Line[] {
  const step = scope.onError && context.model.steps.get(scope.onError);
  if (step === undefined) return [];
  const error = step.call.wantsError ? `${context.file.use('asError')}(error)` : 'error';
  const { code } = callOf(context, calleeOf(context, step), { ...step.call, isAsync: false }, scope, {
    leading: [error],
  });
  return method('onError', { lines: [`return ${code};`], isAsync: false }, ['error', 'req', 'res', 'app']);
}

function runBody(context: ChainContext, route: Route): Body {
  const scopes = scopesOf(route).flatMap((scope): Body[] => {
    const { lines, isAsync } = useBody(context, scope);
    return lines.length === 0
      ? []
      : [{ lines: [`if (flow.enter(${context.names.level(scope)})) {`, lines, '}'], isAsync }];
  });
  const locals = new Identifiers();
  const handler = context.model.steps.get(route.handler) as Step;
  return joined([
    ...scopes,
    { lines: scopes.length === 0 ? [] : ['flow.admit();'], isAsync: false },
    useBody(context, route, locals),
    route.methods.includes('WS')
      ? socketBody(context, handler, route, locals)
      : stepBody(context, handler, route, locals, true),
  ]);
}

function addObject({ file }: ChainContext, name: string, type: string, doc: string, members: readonly Line[]): void {
  const value = members.length === 0 ? '{}' : render(['{', members, '}']);
  file.addConstant({
    name,
    doc,
    value,
    type: `${file.use(`type ${type}`)}<${file.use('type Wired', './wiring')}>`,
    isExported: true,
  });
}

function parentMember({ names }: ChainContext, { scope }: Level): Line[] {
  return scope?.scope === undefined ? [] : [`scope: ${names.level(scope)},`];
}

function earlyStepsOf(context: ChainContext, route: Route): { step: Step; level: Level }[] {
  return chainOf(context.model, route).filter(
    ({ step, level }) => step.early !== undefined && level.scope !== undefined,
  );
}

function addRoute(context: ChainContext, route: Route, doc: string): void {
  const limited = lineageOf(route).findLast(({ maxBody }) => maxBody !== undefined);
  addCondition(context, route);
  addObject(context, context.names.level(route), 'Route', doc, [
    `pattern: ${quote(formatPattern(route.segments))},`,
    ...parentMember(context, route),
    ...(limited === undefined ? [] : [`maxBody: (app) => app.${context.names.of(limited, 'maxBody')},`]),
    ...method('early', earlyBody(context, earlyStepsOf(context, route))),
    ...method('run', runBody(context, route)),
  ]);
}

/** Each route's middleware and handler as straight-line calls. */
export function emitChains(context: ChainContext): string {
  const { config } = context.model;
  const { root } = config;
  const matchEarly = [...config.routes, ...config.notFound].some((route) => earlyStepsOf(context, route).length > 0);
  addObject(context, 'topLevel', 'TopLevel', 'For every request, matched or not.', [
    ...(matchEarly ? ['matchEarly: true,'] : []),
    ...method(
      'early',
      earlyBody(
        context,
        stepsOf(context, root).map((step) => ({ step, level: root })),
      ),
    ),
    ...method('use', useBody(context, root)),
    ...onErrorMethod(context, root),
  ]);
  for (const scope of config.scopes) {
    addCondition(context, scope);
    const members = [...parentMember(context, scope), ...onErrorMethod(context, scope)];
    addObject(context, context.names.level(scope), 'Scope', `The scope ${formatPattern(scope.segments)}`, members);
  }
  for (const route of config.routes) {
    addRoute(context, route, `${route.methods.join(', ')} ${formatPattern(route.segments)}`);
  }
  for (const route of config.notFound) {
    addRoute(context, route, `No route under ${formatPattern(route.scope.segments)}`);
  }
  return context.file.print('What each route runs, in order.');
}
