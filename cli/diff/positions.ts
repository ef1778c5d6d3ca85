import type { Position } from '../diagnostics/diagnostics.js';
import { type Operation, operationsOf } from '../emit/api/operations.js';
import { type AppModel, chainOf, repliesOf, type Signature, type Step } from '../model/app.js';
import { scopesOf } from '../model/config.js';
import type { TypeModel } from '../model/types.js';
import { groupBy } from '../text.js';
import { alternativesOf, partsOf, resolved } from '../types/parts.js';
import type { Change, PathStep, Place } from './change.js';

const INPUTS: Record<string, string> = { path: 'params', header: 'headers', cookie: 'cookies', security: 'claims' };

/** The types that a function declares for a place. */
function declaredBy(call: Signature, place: Place): TypeModel[] {
  if (place.status === undefined) {
    const wanted = INPUTS[place.in] ?? place.in;
    return Object.entries(call.inputs).flatMap(([kind, { type }]) => (kind === wanted ? type : []));
  }
  if (place.in === 'header') return [];
  const replies = repliesOf(call);
  const own = replies.filter(({ status }) => String(status) === place.status);
  return (own.length > 0 ? own : replies.filter(({ status }) => status === undefined)).flatMap(
    ({ type }) => type ?? [],
  );
}

function choicesOf(type: TypeModel): TypeModel[] {
  const choices = alternativesOf(type).map(resolved);
  return choices.flatMap((choice) => (choice.kind === 'toJSON' ? choicesOf(choice.result) : [choice]));
}

/** The last property on a path that the types have. */
function follow(roots: TypeModel[], { path, place }: Change): Position | undefined {
  let types = roots;
  let found: Position | undefined;
  const leadsTo = (step: PathStep, key: string): boolean => {
    if (step.kind === 'item') return key === '[]' || key === `[${step.index}]`;
    if (step.kind !== 'field' && step.kind !== 'member') return key === '[key]';
    return (place.in === 'header' ? key.toLowerCase() : key) === `.${step.name}`;
  };
  for (const step of path) {
    const choices = [...new Set(types.flatMap(choicesOf))];
    const partsAt = (type: TypeModel): ReturnType<typeof partsOf> =>
      partsOf(type).filter(({ key }) => leadsTo(step, key));
    if (step.kind === 'member') {
      const isTag = (type: TypeModel): boolean => type.kind === 'literal' && type.value === step.value;
      types = choices.filter((choice) => partsAt(choice).some(({ type }) => choicesOf(type).some(isTag)));
      continue;
    }
    const parts = choices.flatMap(partsAt);
    found = parts.find(({ property }) => property?.at)?.property?.at ?? found;
    types = parts.map(({ type }) => type);
  }
  return found;
}

/** The same for the routes that are one operation in the document. */
function templateOf({ method, route }: Operation): string {
  const parts = route.segments.map((one) => ('text' in one ? one.text : 'literals' in one ? one.literals : ['', '']));
  return JSON.stringify([method, parts]);
}

/** The handler first. For an error, those that declare its status and the nearest `onError` come before it. */
function stepsOf(model: AppModel, { route }: Operation, { status }: Place): Step[] {
  const chain = chainOf(model, route)
    .map(({ step }) => step)
    .reverse();
  if (status === undefined) return chain;
  const onErrors = [model.config.root, ...scopesOf(route)].map(({ onError }) => onError);
  const nearest = onErrors.flatMap((reference) => (reference && model.steps.get(reference)) ?? []).slice(-1);
  const stating = chain.filter(({ call }) => repliesOf(call).some((reply) => String(reply.status) === status));
  return [...stating, ...(/^[123]/.test(status) ? [] : nearest), ...chain.slice(0, 1)];
}

/** Finds the source of a change: the property, else the function, else the route's key, else routes.yaml. */
export function positionFinder(model: AppModel): (change: Change) => Position {
  const groups = [...groupBy(operationsOf(model), templateOf).values()];
  const variantsById = new Map(groups.flatMap((group) => group.map(({ id }) => [id, group] as const)));
  return (change) => {
    const { operationId = '', place } = change;
    const variants = variantsById.get(operationId) ?? [];
    const key = variants.find(({ id }) => id === operationId)?.route.at ?? model.config.at;
    if (place.in === 'route') return key;
    const steps = variants.flatMap((one) => stepsOf(model, one, place)).filter(({ source }) => source.from === 'file');
    const declaring = steps.filter(({ call }) => declaredBy(call, place).length > 0);
    const at = follow(
      declaring.flatMap(({ call }) => declaredBy(call, place)),
      change,
    );
    return at ?? (declaring[0] ?? (place.in === 'security' ? undefined : steps[0]))?.call.at ?? key;
  };
}
