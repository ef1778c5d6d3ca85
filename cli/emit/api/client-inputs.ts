import type { Input } from '../../model/app.js';
import { groupBy, sortedBy } from '../../text.js';
import { propertiesOf } from '../../types/parts.js';
import { unionOrOnly } from '../../types/unions.js';
import { pascalCase } from '../names/identifiers.js';
import { field, literal, named, object, token, UNDEFINED } from '../syntax/expressions.js';
import type { Field, Parameter, TypeNode } from '../syntax/nodes.js';
import { generic, intersectionType, objectType, typeMember, UNKNOWN, unionType } from '../syntax/type-nodes.js';
import type { ClientTypes } from './client-types.js';
import type { Joiners } from './joiners.js';
import { isRequired } from './json-schema.js';
import type { Operation } from './operations.js';
import { parametersType } from './path-code.js';

export const CALL = named('call');

function hasRequired(inputs: readonly Input[]): boolean {
  return inputs.some(
    ({ type, optional }) =>
      !optional && propertiesOf(type).some((property) => isRequired(property, 'in') && !property.isReadOnly),
  );
}

function encodingOf({ bodies, hasFiles, mediaTypes }: Operation): string | undefined {
  if (bodies.length === 0) return undefined;
  if (hasFiles) return 'multipart';
  return mediaTypes.length > 0 && mediaTypes.every((type) => type === 'application/x-www-form-urlencoded')
    ? 'form'
    : 'json';
}

/** The one parameter of a method, which holds all its inputs. */
export function parameterOf(operation: Operation, types: ClientTypes): Parameter {
  const { method, parameters, queries, headers, cookies, bodies } = operation;
  const allOf = (inputs: readonly Input[]): TypeNode =>
    intersectionType(...inputs.map(({ type }) => types.of(type, 'in')));
  const needsQuery = hasRequired(queries);
  const needsBody = bodies.some(({ optional }) => !optional);
  const mayHaveBody = bodies.length > 0 || (method !== 'GET' && method !== 'HEAD');
  const members = [
    ...(parameters.length > 0 ? [typeMember('params', parametersType(parameters))] : []),
    typeMember('query', queries.length > 0 ? allOf(queries) : token('object'), !needsQuery),
    // None is required, as a browser sends them itself.
    ...(cookies.length > 0 ? [typeMember('cookies', generic(named('Partial'), allOf(cookies)), true)] : []),
    ...(mayHaveBody ? [typeMember('body', bodies.length > 0 ? allOf(bodies) : UNKNOWN, !needsBody)] : []),
  ];
  const common: TypeNode =
    headers.length > 0
      ? generic(types.own('WithHeaders'), allOf(headers), types.own('Supplied'))
      : named('CallOptions');
  const type = intersectionType(common, objectType(members));
  if (parameters.length > 0 || needsQuery || needsBody) return { name: CALL.name, type };
  if (headers.length === 0) return { name: CALL.name, type, initial: object([]) };
  // Whether it may be left out depends on the client's default headers.
  return { name: `...[${CALL.name}]`, type: generic(types.own('Arguments'), type) };
}

/** What `send` must know to write an operation's inputs. */
export function writingOf(operation: Operation, joiners: Joiners): Field[] {
  const { id, queries, headers, cookies, bodies } = operation;
  const encoding = encodingOf(operation);
  const asText = { query: queries, headers, cookies, body: encoding === 'json' ? [] : bodies };
  const joins = Object.entries(asText).flatMap(([kind, inputs]) => {
    const types = inputs.map(({ type }) => type).filter(joiners.applyTo);
    return types.length > 0 ? [field(kind, joiners.functionFor(unionOrOnly(types), pascalCase(id, kind)))] : [];
  });
  return [
    ...(encoding === undefined ? [] : [field('encoding', literal(encoding))]),
    ...(joins.length > 0 ? [field('join', object(joins))] : []),
  ];
}

/** Each header that some route declares. As a default it goes to all of them, so it must suit them all. */
export function declaredHeaders(operations: readonly Operation[], types: ClientTypes): TypeNode {
  const inputs = new Set(operations.flatMap(({ headers }) => headers));
  const properties = [...inputs].flatMap(({ type }) => propertiesOf(type));
  const members = sortedBy(
    groupBy(properties, ({ name }) => name),
    ([name]) => name,
  ).map(([name, namesakes]) => {
    const suitsAll = intersectionType(...namesakes.map(({ type }) => types.of(type, 'in')));
    return typeMember(name, unionType(suitsAll, UNDEFINED), true);
  });
  return objectType(members, true);
}
