import type { AppModel, Input } from '../../model/app.js';
import { formatPattern } from '../../model/pattern.js';
import { propertiesOf } from '../../types/parts.js';
import { pascalCase } from '../names/identifiers.js';
import type { Published } from '../names/published.js';
import type { TypeTitles } from '../names/type-titles.js';
import { array, call, field, literal, member, named, object, token, UNDEFINED } from '../syntax/expressions.js';
import type { Method, Parameter, TypeNode } from '../syntax/nodes.js';
import { printDeclarations } from '../syntax/print.js';
import { evaluate, returns } from '../syntax/statements.js';
import { quote } from '../syntax/text.js';
import { generic, intersectionType, objectType, typeMember, UNKNOWN, unionType } from '../syntax/type-nodes.js';
import { renderTemplate } from '../templates.js';
import { ClientTypes } from './client-types.js';
import { isRequired } from './json-schema.js';
import { jwtOption, type Operation } from './operations.js';
import { parametersType, pathCode, pathHelpers } from './path-code.js';
import { hasDates, Revivers } from './revivers.js';

// fetch refuses to send these.
const UNSENDABLE = ['CONNECT', 'TRACE', 'WS'];
const CALL = named('call');
const OPTIONS = named('options');
const SEND = named('send');

function encodingOf({ bodies, hasFiles, mediaTypes }: Operation): string | undefined {
  if (bodies.length === 0) return undefined;
  if (hasFiles) return 'multipart';
  return mediaTypes.length > 0 && mediaTypes.every((type) => type === 'application/x-www-form-urlencoded')
    ? 'form'
    : 'json';
}

/** The one parameter of a method, which holds all its inputs. */
function parameterOf({ method, parameters, queries, bodies }: Operation, types: ClientTypes): Parameter {
  const allOf = (inputs: readonly Input[]): TypeNode =>
    intersectionType(...inputs.map(({ type }) => types.of(type, 'in')));
  const needsQuery = queries.some(
    ({ type, optional }) => !optional && propertiesOf(type).some((property) => isRequired(property, 'in')),
  );
  const needsBody = bodies.some(({ optional }) => !optional);
  const mayHaveBody = bodies.length > 0 || (method !== 'GET' && method !== 'HEAD');
  const members = [
    ...(parameters.length > 0 ? [typeMember('params', parametersType(parameters))] : []),
    typeMember('query', queries.length > 0 ? allOf(queries) : token('object'), !needsQuery),
    ...(mayHaveBody ? [typeMember('body', bodies.length > 0 ? allOf(bodies) : UNKNOWN, !needsBody)] : []),
  ];
  return {
    name: CALL.name,
    type: intersectionType(named('CallOptions'), objectType(members)),
    initial: parameters.length === 0 && !needsQuery && !needsBody ? object([]) : undefined,
  };
}

function methodOf(operation: Operation, types: ClientTypes, revivers: Revivers): Method {
  const { id, method, route, parameters, documentation } = operation;
  const sends = method === 'HEAD' ? undefined : operation.sends;
  const result =
    sends && unionType(types.of(sends, 'out'), ...(documentation.statuses.includes(204) ? [UNDEFINED] : []));
  const encoding = encodingOf(operation);
  const how = [
    ...(encoding === undefined ? [] : [field('encoding', literal(encoding))]),
    ...(sends && hasDates(sends) ? [field('revive', revivers.functionFor(sends, pascalCase(id, 'response')))] : []),
  ];
  const path = pathCode(route.segments, parameters, member(CALL, 'params'));
  const doc = [
    documentation.description,
    `${method} ${formatPattern(route.segments)}`,
    documentation.deprecated && '@deprecated',
  ];
  return {
    kind: 'method',
    name: id,
    doc: doc.filter(Boolean).join('\n\n'),
    isAsync: true,
    parameters: [parameterOf(operation, types)],
    returns: generic(named('Promise'), result ?? UNKNOWN),
    body: [returns(call(SEND, OPTIONS, literal(method), path, CALL, ...(how.length > 0 ? [object(how)] : [])))],
  };
}

/** The text of client.ts. */
export function emitClient(
  model: AppModel,
  published: Published,
  titles: TypeTitles,
  operations: readonly Operation[],
): string {
  const types = new ClientTypes(published);
  const revivers = new Revivers(model, titles);
  const methods = operations
    .filter(({ method }) => !UNSENDABLE.includes(method))
    .map((operation) => methodOf(operation, types, revivers));
  const markAsUsed = evaluate({ kind: 'prefix', operator: 'void ', operand: array([OPTIONS, SEND]) });
  const body = printDeclarations([
    ...types.declarations,
    {
      kind: 'function',
      name: 'createClient',
      doc: 'Makes a client with a method for each route.',
      isExported: true,
      parameters: [{ name: OPTIONS.name, type: named('ClientOptions') }],
      body: [...(methods.length === 0 ? [markAsUsed] : []), returns(object(methods, true))],
    },
    {
      kind: 'alias',
      name: 'Client',
      type: generic(named('ReturnType'), { kind: 'typeQuery', of: named('createClient') }),
      isExported: true,
    },
    ...revivers.declarations(),
  ]);
  const scheme = quote(jwtOption(model, 'scheme') ?? 'Bearer');
  return renderTemplate('generated/client.ts', {
    body,
    scheme,
    ...pathHelpers(methods.flatMap((method) => method.body)),
  });
}
