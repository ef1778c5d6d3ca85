import type { Location, Place, PlacedFinding } from './change.js';
import type { Parameter } from './read/api.js';
import type { SchemaComparer } from './schemas/comparer.js';
import { shapesOf } from './schemas/expand.js';
import { allOf, newSchema, type Schema, TEXT } from './schemas/schema.js';
import type { Shape } from './schemas/shape.js';

/** The object, if a parameter is one whose fields each travel as a parameter. Its own name is then never sent. */
function spreadShape({ style, explode, schema, isRequired }: Parameter): Shape | undefined {
  const [shape, ...others] = shapesOf(schema);
  if (style !== 'form' || !explode || shape?.type !== 'object' || others.length > 0) return undefined;
  const hasOnlyFields =
    shape.excluded.length + shape.opaque.length + shape.keyPatterns.length === 0 &&
    shape.rules.every(({ lower, upper, propertyNames }) => !lower && !upper && !propertyNames);
  return hasOnlyFields && (isRequired || shape.required.size === 0) ? shape : undefined;
}

function spread(parameter: Parameter): Parameter[] {
  const shape = spreadShape(parameter);
  if (shape === undefined) return [parameter];
  return [...shape.names].map((name) => ({
    ...parameter,
    name,
    isRequired: shape.required.has(name),
    schema: shape.field(name),
  }));
}

/** The parameters of one location as an object, to which the rules for fields apply. */
function asObject(parameters: readonly Parameter[]): Schema {
  const named = parameters.flatMap(spread);
  const others = parameters.flatMap((parameter) => spreadShape(parameter)?.declared(undefined, () => false) ?? []);
  return newSchema({
    rules: {
      types: ['object'],
      properties: new Map(named.map(({ name, schema }) => [name, schema])),
      required: named.filter(({ isRequired }) => isRequired).map(({ name }) => name),
      additionalProperties: others.length > 0 ? allOf(others) : undefined,
    },
  });
}

/** How a parameter writes a value of a type. Many styles write a single value, or a list, alike. */
function spellingOf({ style, explode }: Parameter, { type }: Shape): string {
  if (style === 'deepObject' && type === 'object') return style;
  if (type === 'object' || (type === 'array' && style !== 'simple' && !explode)) return `${style} ${explode}`;
  if (style === 'spaceDelimited' || style === 'pipeDelimited') return 'form';
  return style;
}

function spellingChanges(place: Place, was: Parameter, now: Parameter): PlacedFinding[] {
  const sent = place.status === undefined ? was : now;
  const isRespelt = shapesOf(sent.schema).some((shape) => spellingOf(was, shape) !== spellingOf(now, shape));
  const respelt =
    was.style === now.style
      ? `explode changed from ${was.explode} to ${now.explode}`
      : `style changed from ${was.style} to ${now.style}`;
  const lost = was.allows.filter((key) => !now.allows.includes(key)).map((key) => `${key} was removed`);
  const path = [{ kind: 'field', name: now.name } as const];
  return [...(isRespelt ? [respelt] : []), ...lost].map((message) => ({ place, path, message, verdict: 'breaking' }));
}

export function compareParameters(
  schemas: SchemaComparer,
  place: Place & { readonly in: Location },
  allBefore: readonly Parameter[],
  allAfter: readonly Parameter[],
): PlacedFinding[] {
  const before = allBefore.filter((parameter) => parameter.in === place.in);
  const after = allAfter.filter((parameter) => parameter.in === place.in);
  if (before.length + after.length === 0) return [];
  const withFields = (parameters: readonly Parameter[]): Map<string, Parameter> =>
    new Map([...parameters, ...parameters.flatMap(spread)].map((parameter) => [parameter.name, parameter]));
  const current = withFields(after);
  const respelt = [...withFields(before).values()].flatMap((was) => {
    const now = current.get(was.name);
    return now === undefined ? [] : spellingChanges(place, was, now);
  });
  return [...respelt, ...schemas.compare(place, asObject(before), asObject(after))];
}

/** One parameter for each place in a path, under the name that `names` gives that place. */
export function pathParameters(
  parameters: readonly Parameter[],
  ownNames: readonly string[],
  names: readonly string[],
): Parameter[] {
  return ownNames.map((own, index) => {
    const declared = parameters.find((parameter) => parameter.in === 'path' && parameter.name === own);
    const plain = { in: 'path', isRequired: true, style: 'simple', explode: false, allows: [], schema: TEXT } as const;
    return { ...(declared ?? plain), name: names[index] ?? own };
  });
}
