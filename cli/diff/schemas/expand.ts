import { CannotCompare } from '../cannot-compare.js';
import type { Scalar } from '../change.js';
import { type Choice, newSchema, type Rules, type Schema, TYPES } from './schema.js';
import { Shape } from './shape.js';

const MAX_COMBINATIONS = 10_000;

const EVERY_SHAPE: readonly Shape[] = TYPES.map((type) => new Shape(type, []));
const expanded = new WeakMap<Schema, readonly Shape[] | 'under way'>();

function refuse(schema: Schema, problem: string): never {
  schema.fail?.(problem);
  throw new CannotCompare(`a schema ${problem}`);
}

/** A side that adds nothing leaves the other's shapes as they are, so that all references to a schema share them. */
function intersect(left: readonly Shape[], right: readonly Shape[], within: Schema): readonly Shape[] {
  if (left === EVERY_SHAPE || left === right) return right;
  if (right === EVERY_SHAPE) return left;
  const shapes: Shape[] = [];
  for (const a of left) {
    for (const b of right.filter(({ type }) => type === a.type)) {
      const shape = new Shape(a.type, [...new Set([...a.rules, ...b.rules])]);
      if (!shape.isEmpty) shapes.push(shape);
    }
    if (shapes.length > MAX_COMBINATIONS) refuse(within, `combines unions in more than ${MAX_COMBINATIONS} ways`);
  }
  return shapes;
}

function ownShapes(rules: Rules | undefined): readonly Shape[] {
  if (rules === undefined) return EVERY_SHAPE;
  if (rules.excluded?.some(takesAnything)) return [];
  return [...new Set(rules.types ?? TYPES)].map((type) => new Shape(type, [rules])).filter(({ isEmpty }) => !isEmpty);
}

/** The rule that an object has a field with one of some values. */
export function tagRule(name: string, values: readonly Scalar[]): Rules {
  return { required: [name], properties: new Map([[name, newSchema({ rules: { values: new Set(values) } })]]) };
}

/** A member that fixes its own tag is taken at its word, so that its component can be renamed. */
function tagged(member: Schema, name: string, selecting: readonly string[]): Schema {
  const own = shapesOf(member).map((shape) => (shape.type === 'object' ? valuesOf(shape.field(name)) : []));
  const isSelected = own.some((values) => values === undefined || selecting.some((value) => values.includes(value)));
  return newSchema({ all: [member], rules: selecting.length > 0 && isSelected ? tagRule(name, selecting) : undefined });
}

function choiceShapes({ members: written, isExclusive, tag }: Choice): Shape[] {
  const members = written.map((member, index) => (tag ? tagged(member, tag.name, tag.values[index] ?? []) : member));
  if (!isExclusive || members.length < 2) return [...new Set(members.flatMap(shapesOf))];
  return members.flatMap((member, index) => {
    const rules = { excluded: members.toSpliced(index, 1) };
    return shapesOf(member).map((shape) => shape.with(rules));
  });
}

/** A schema as a flat union. What its fields and items hold is not expanded until it is asked for. */
export function shapesOf(schema: Schema): readonly Shape[] {
  const known = expanded.get(schema);
  if (known === 'under way') refuse(schema, 'refers to itself with no field or item in between');
  if (known !== undefined) return known;
  expanded.set(schema, 'under way');
  const parts = [...(schema.all ?? []).map(shapesOf), ...(schema.choices ?? []).map(choiceShapes)];
  const shapes = parts.reduce((left, right) => intersect(left, right, schema), ownShapes(schema.rules));
  expanded.set(schema, shapes);
  return shapes;
}

export function takesAnything(schema: Schema): boolean {
  return shapesOf(schema) === EVERY_SHAPE;
}

export function takesNothing(schema: Schema): boolean {
  return shapesOf(schema).length === 0;
}

/** All the values of a schema, if they are few. */
export function valuesOf(schema: Schema): Scalar[] | undefined {
  const shapes = shapesOf(schema);
  return shapes.every(({ values }) => values) ? shapes.flatMap(({ values }) => [...(values ?? [])]) : undefined;
}
