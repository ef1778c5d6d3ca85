import { impliedStatusOf, type Reply, repliesOf, type Sighting, type Signature, type Step } from '../../model/app.js';

export type Answer = Reply & { readonly status: number };

export const BODILESS = [204, 205, 304];
/** What takes its shape from a declared type, if there is one. */
const DECLARABLE: readonly Sighting['body'][] = ['json', 'events', 'bytes', 'html', 'file', 'result'];

/** What to assume where there is no code to follow, as in a package. */
function unread({ arity }: Signature, isHandler: boolean): Sighting[] {
  if (!isHandler) return [];
  const result: Sighting = { status: undefined, body: 'result', mediaType: undefined };
  return arity < 2 ? [result] : [result, { ...result, status: 'other', body: 'handed' }];
}

/** What a function is seen to send, with `@status` standing in for the statuses that its code does not spell out. */
export function sightingsOf({ documentation: { sightings, stated }, call }: Step, isHandler: boolean): Sighting[] {
  const isTyped = repliesOf(call).length > 0;
  const isSuccess = ({ status = 200, body }: Sighting): boolean =>
    status !== 'other' && status < 300 && body !== 'result' && body !== 'thrown' && body !== 'nextRoute';
  // Where no value is returned, the result is another function's outcome, and adds no success to those declared.
  const isSettled = isTyped && call.returns === undefined && sightings.some(isSuccess);
  const seen = (sightings.length > 0 ? sightings : unread(call, isHandler)).filter(
    ({ body, status }) => !(body === 'result' && status === undefined && isSettled),
  );
  const isComputed = ({ status, body }: Sighting): boolean => status === 'other' && body !== 'handed';
  const unplaced = stated.filter((status) => !seen.some((sighting) => sighting.status === status));
  const successes = isHandler && !seen.some(isComputed) ? unplaced.filter((status) => status < 400) : [];
  const implied = isHandler ? impliedStatusOf(call) : undefined;
  return seen.flatMap((sighting) => {
    if (sighting.body === 'handed') {
      return [sighting, ...stated.filter((status) => status >= 400).map((status) => ({ ...sighting, status }))];
    }
    if (isComputed(sighting) && stated.length > 0) return stated.map((status) => ({ ...sighting, status }));
    const isUnset = sighting.status === undefined && sighting.body !== 'thrown' && sighting.body !== 'nextRoute';
    if (isUnset && implied !== undefined) return [{ ...sighting, status: implied }];
    if (sighting.status !== undefined || sighting.body === 'thrown' || successes.length === 0) return [sighting];
    const statuses = sighting.body === 'result' ? successes : successes.filter((status) => status < 300);
    return statuses.length > 0 ? statuses.map((status) => ({ ...sighting, status })) : [sighting];
  });
}

/** What a function's types say that it answers with. A handler's reply with no status is for each of its successes. */
export function answersOf(step: Step, isHandler: boolean): Answer[] {
  return repliesOf(step.call).flatMap((reply) => {
    if (reply.status !== undefined) return [{ ...reply, status: reply.status }];
    if (!isHandler) return [];
    const hasBody = (status: number): boolean => status < 300 && !BODILESS.includes(status);
    const seen = sightingsOf(step, true).flatMap(({ status = 200, body }) =>
      status !== 'other' && DECLARABLE.includes(body) ? [status] : [],
    );
    const statuses = [seen, step.documentation.statuses].map((some) => some.filter(hasBody)).find((some) => some[0]);
    return [...new Set(statuses ?? [200])].map((status) => ({ ...reply, status }));
  });
}
