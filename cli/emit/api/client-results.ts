import { type AppModel, type Reply, repliesOf, type Step } from '../../model/app.js';
import type { Property, TypeModel } from '../../model/types.js';
import { groupBy } from '../../text.js';
import { alternativesOf, propertiesOf } from '../../types/parts.js';
import { unionOrOnly } from '../../types/unions.js';
import { pascalCase } from '../names/identifiers.js';
import { array, field, literal, named, object, UNDEFINED } from '../syntax/expressions.js';
import type { Field, TypeNode } from '../syntax/nodes.js';
import { generic, STRING, UNKNOWN, unionType } from '../syntax/type-nodes.js';
import type { ClientTypes } from './client-types.js';
import type { Operation } from './operations.js';
import type { Revivers } from './revivers.js';

const UNNAMED: TypeModel = { kind: 'literal', value: 'message' };

function property(name: string, type: TypeModel, optional = false): Property {
  return { name, type, optional, at: undefined, description: undefined, deprecated: false };
}

/** A declared event as it arrives: it always has a name, its id is text, and JSON has no `undefined`. */
function arriving(declared: TypeModel): TypeModel {
  const events = alternativesOf(declared).map((choice): TypeModel => {
    const [event, data, id] = ['event', 'data', 'id'].map((key) =>
      propertiesOf(choice).find(({ name }) => name === key),
    );
    const names = (event ? alternativesOf(event.type) : []).map((name) =>
      name.kind === 'literal' && name.value === '' ? UNNAMED : name,
    );
    const mayBeUnnamed = event?.optional !== false && !names.some(({ kind }) => kind === 'string');
    const sent: TypeModel = data?.type ?? { kind: 'unknown' };
    const properties = [
      property('event', unionOrOnly(mayBeUnnamed ? [...names, UNNAMED] : names)),
      property('data', data?.optional ? unionOrOnly([sent, { kind: 'null' }]) : sent),
      property('id', { kind: 'string', rules: {} }, id?.optional !== false),
    ];
    return { kind: 'object', properties, indexes: [] };
  });
  return unionOrOnly(events);
}

/** The type of a reply's JSON, or of each of its events. */
function contentOf({ media, type }: Reply): TypeModel | undefined {
  return type && media === 'events' ? arriving(type) : type;
}

export function bodyType(reply: Reply, types: ClientTypes): TypeNode {
  const content = contentOf(reply);
  const written = content ? types.of(content, 'out') : UNKNOWN;
  const byMedia = {
    json: written,
    events: generic(named('AsyncIterable'), written),
    html: STRING,
    bytes: named('Uint8Array'),
    empty: UNDEFINED,
    any: UNKNOWN,
  };
  return byMedia[reply.media];
}

/** What `send` must know to read a body that is one of some replies. */
function readingOf(replies: readonly Reply[], revivers: Revivers, holder: string): Field[] {
  const media = [...new Set(replies.map((reply) => reply.media))].filter((kind) => kind !== 'empty').sort();
  const isUsual = media.includes('any') || media.every((kind) => kind === 'json');
  const contents = replies.flatMap((reply) => contentOf(reply) ?? []).filter(revivers.applyTo);
  return [
    ...(isUsual ? [] : [field('media', array(media.map(literal)))]),
    ...(contents.length > 0
      ? [field('revive', revivers.functionFor(unionOrOnly([...new Set(contents)]), holder))]
      : []),
  ];
}

interface Result {
  /** What the method resolves to. */
  readonly type: TypeNode;
  /** What `send` must know to read it. */
  readonly reading: readonly Field[];
  readonly media: readonly Reply['media'][];
}

export function resultOf(
  model: AppModel,
  { id, method, route, answers, documentation }: Operation,
  types: ClientTypes,
  revivers: Revivers,
): Result {
  const isSuccess = ({ status = 200 }: Reply): boolean => status < 300;
  const own = repliesOf((model.steps.get(route.handler) as Step).call).filter(isSuccess);
  // What middleware declares says nothing of what the handler sends.
  if (method === 'HEAD' || own.length === 0) return { type: UNKNOWN, reading: [], media: [] };

  const successes = answers.filter(isSuccess);
  const bodies = successes.map((answer) => bodyType(answer, types));
  const plain = own.filter(({ status }) => status === undefined);
  if (plain.length > 0 && documentation.statuses.includes(204)) bodies.push(UNDEFINED);
  const type = successes.some(({ media }) => media === 'any') ? UNKNOWN : unionType(...bodies);

  const holder = pascalCase(id, 'response');
  // A reply with no status is also for one that the handler was not seen to set.
  const usual = readingOf(plain.length > 0 ? plain : own.slice(0, 1), revivers, holder);
  const others = [...groupBy(successes, ({ status }) => status)].flatMap(([status, replies]) => {
    const reading = readingOf(replies, revivers, holder);
    const isUsual = status === 204 || JSON.stringify(reading) === JSON.stringify(usual);
    return isUsual ? [] : [field(String(status), object(reading))];
  });
  const reading = [...usual, ...(others.length > 0 ? [field('byStatus', object(others))] : [])];
  return { type, reading, media: successes.map(({ media }) => media) };
}
