import type { AppModel, Input } from '../../model/app.js';
import { formatPattern } from '../../model/pattern.js';
import { propertiesOf } from '../../types/parts.js';
import { docComment, enclose, type Line, propertyKey, quote, render } from '../code.js';
import type { SourceModule } from '../source-module.js';
import { renderTemplate } from '../templates.js';
import type { Catalog } from '../typed/catalog.js';
import { isRequired } from './json-schema.js';
import { jwtOption, type Operation } from './operations.js';
import { parametersType, pathCode, pathHelpers } from './path-code.js';
import { hasDates, Revivers } from './revivers.js';
import { objectType, TypeText } from './type-text.js';

// fetch refuses to send these.
const UNSENDABLE = ['CONNECT', 'TRACE', 'WS'];

function encodingOf({ bodies, hasFiles, mediaTypes }: Operation): string | undefined {
  if (bodies.length === 0) return undefined;
  if (hasFiles) return 'multipart';
  return mediaTypes.length > 0 && mediaTypes.every((type) => type === 'application/x-www-form-urlencoded')
    ? 'form'
    : 'json';
}

function methodOf(operation: Operation, types: TypeText, revivers: Revivers): Line[] {
  const { id, method, route, parameters, queries, bodies, documentation } = operation;
  const allOf = (inputs: readonly Input[]): string =>
    [...new Set(inputs.map(({ type }) => (inputs.length > 1 ? types.operand(type, 'in') : types.of(type, 'in'))))].join(
      ' & ',
    );
  const needsQuery = queries.some(
    ({ type, optional }) => !optional && propertiesOf(type).some((property) => isRequired(property, 'in')),
  );
  const needsBody = bodies.some(({ optional }) => !optional);
  const members = [
    ...(parameters.length > 0 ? [`params: ${parametersType(parameters)}`] : []),
    ...(queries.length > 0 ? [`query${needsQuery ? '' : '?'}: ${allOf(queries)}`] : ['query?: object']),
    ...(bodies.length > 0 ? [`body${needsBody ? '' : '?'}: ${allOf(bodies)}`] : []),
    ...(bodies.length === 0 && method !== 'GET' && method !== 'HEAD' ? ['body?: unknown'] : []),
  ];
  const isOptional = parameters.length === 0 && !needsQuery && !needsBody;

  const sends = method === 'HEAD' ? undefined : operation.sends;
  const result =
    sends === undefined
      ? 'unknown'
      : types.of(sends, 'out') + (documentation.statuses.includes(204) ? ' | undefined' : '');
  const encoding = encodingOf(operation);
  const how = [
    ...(encoding === undefined ? [] : [`encoding: ${quote(encoding)}`]),
    ...(sends !== undefined && hasDates(sends) ? [`revive: ${revivers.functionFor(sends)}`] : []),
  ];
  const call = [
    quote(method),
    pathCode(route.segments, parameters, 'call.params'),
    'call',
    ...(how.length > 0 ? [enclose('{', how)] : []),
  ];
  const doc = [
    documentation.description,
    `${method} ${formatPattern(route.segments)}`,
    documentation.deprecated && '@deprecated',
  ];
  return [
    `${docComment(doc.filter(Boolean).join('\n\n'))}async ${propertyKey(id)}(call: CallOptions & ${objectType(members)}${isOptional ? ' = {}' : ''}): Promise<${result}> {`,
    [`return send(options, ${call.join(', ')});`],
    '},',
  ];
}

/** The text of client.ts. */
export function emitClient(
  model: AppModel,
  catalog: Catalog,
  operations: readonly Operation[],
  file: SourceModule,
): string {
  const types = new TypeText(catalog);
  const revivers = new Revivers(file, catalog);
  const methods = operations
    .filter(({ method }) => !UNSENDABLE.includes(method))
    .map((operation) => methodOf(operation, types, revivers));
  const body =
    methods.length === 0
      ? ['void [options, send];', 'return {};']
      : ['return {', ...methods.flatMap((lines, index) => (index > 0 ? ['', lines] : [lines])), '};'];
  types.declareIn(file);
  file.addFunction({
    name: 'createClient',
    doc: 'Makes a client with a method for each route.',
    isExported: true,
    parameters: [{ name: 'options', type: 'ClientOptions' }],
    body,
  });
  file.addType({ name: 'Client', type: 'ReturnType<typeof createClient>', isExported: true });
  revivers.declare();
  const scheme = quote(jwtOption(model, 'scheme') ?? 'Bearer');
  return renderTemplate('generated/client.ts', { body: file.printBody(), scheme, ...pathHelpers(render(body)) });
}
