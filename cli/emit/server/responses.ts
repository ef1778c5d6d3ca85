import type { Reply, Signature } from '../../model/app.js';
import { runtime, sibling } from '../imports.js';
import { call, field, NULL, named, object } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import type { Serializers } from '../typed/serializers.js';

const RES = named('res');

function bodyOf(serializers: Serializers, { status, media, type }: Reply, owner: string): Expression {
  if (type === undefined) return NULL;
  const serializer = sibling('serializers', serializers.functionFor(type, `${owner}Response${status ?? ''}`).name);
  return media === 'events' ? object([field('events', serializer)]) : serializer;
}

/** The response as a function's parameter declares it, if that declares anything. */
export function declaredResponse(
  serializers: Serializers,
  { replies }: Signature,
  callee: Expression,
  owner: string,
): Expression | undefined {
  const [first] = replies;
  if (first === undefined) return undefined;
  if (first.status === undefined) return call(runtime('responseFor'), callee, RES, bodyOf(serializers, first, owner));
  const bodies = replies.map((reply) => field(String(reply.status), bodyOf(serializers, reply, owner)));
  return call(runtime('responsesFor'), callee, RES, object(bodies, true));
}

/** The outcome of a handler that may return a value. */
export function sentResult(
  serializers: Serializers,
  { returns = [] }: Signature,
  result: Expression,
  owner: string,
): Expression {
  const json = returns.filter(({ media }) => media === 'json').map((reply) => bodyOf(serializers, reply, owner));
  return call(runtime('sendResult'), RES, result, ...json);
}
