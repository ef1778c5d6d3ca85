import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { compoundsOf, type Declared, fieldOf, isOpen, itemsOf } from './declared-parts.js';
import { mentionsOf } from './mentions.js';
import type { Routed } from './routed.js';
import { ANY_KEY, isObject, type ShapeReader } from './shapes.js';
import { branchesOf, isImplementation, keyOf, lastNameOf, returnedBy, unwrapped } from './syntax.js';
import type { Tracer, Value } from './tracer.js';

/** A member of an object literal of which nothing goes out. */
export interface Dropped {
  readonly node: ts.ObjectLiteralElementLike;
  readonly fields: readonly string[];
}

const MAX_DEPTH = 16;
const UNKNOWN_KEYS =
  ts.TypeFlags.Any |
  ts.TypeFlags.Unknown |
  ts.TypeFlags.NonPrimitive |
  ts.TypeFlags.Instantiable |
  ts.TypeFlags.Intersection;

/**
 * What is written into a body only to be filtered out. The literal must be in the routed function and have no other
 * use: a row, or what a shared helper makes, may well hold more than one route sends.
 */
export function droppedFrom(
  body: Value,
  whole: ts.Type,
  routed: Routed,
  tracer: Tracer,
  shapes: ShapeReader,
): Dropped[] {
  const { checker } = tracer;
  const dropped: Dropped[] = [];
  const isInRouted = (node: ts.Node): boolean =>
    ts.findAncestor(node, (outer) => routed.closures.some((closure) => closure.node === outer)) !== undefined;

  const visit = ({ node: written, bindings }: Value, declared: Declared, path: string, depth: number): void => {
    if (depth > MAX_DEPTH || isOpen(declared) || compoundsOf(declared).length === 0) return;
    const node = unwrapped(written);
    const visitAll = (nodes: readonly ts.Node[], type = declared, inner = path): void => {
      for (const child of nodes) visit({ node: child, bindings }, type, inner, depth + 1);
    };
    if (ts.isObjectLiteralExpression(node)) {
      if (isInRouted(node)) visitLiteral({ node, bindings }, declared, path, depth);
    } else if (ts.isArrayLiteralExpression(node)) {
      visitAll(node.elements, itemsOf(declared), `${path}[]`);
    } else if (ts.isCallExpression(node)) {
      const [callback] = lastNameOf(node.expression) === 'map' ? node.arguments : [];
      if (callback && isImplementation(callback)) visitAll(returnedBy(callback), itemsOf(declared), `${path}[]`);
    } else if (ts.isIdentifier(node)) {
      const source = soleSourceOf({ node, bindings }, tracer);
      if (source !== undefined) visit(source, declared, path, depth + 1);
    } else {
      visitAll(branchesOf(node) ?? []);
    }
  };

  const visitLiteral = (
    literal: Value<ts.ObjectLiteralExpression>,
    declared: Declared,
    path: string,
    depth: number,
  ): void => {
    const { node, bindings } = literal;
    const hasForm = compoundsOf(declared).some(
      (type) => !checker.isArrayLikeType(type) && type.getProperties().length > 0,
    );
    // A method or a getter may read the other members.
    if (!hasForm || node.properties.some(ts.isFunctionLike)) return;
    const pathOf = (key: string): string => (path === '' ? key : `${path}.${key}`);
    for (const member of node.properties) {
      if (ts.isSpreadAssignment(member)) {
        const isDeclared = (key: string): boolean => fieldOf(declared, key, checker).length > 0;
        // Its type alone clears nearly every spread, at less cost than following it to its source.
        const type = checker.getTypeAtLocation(member.expression);
        if (isObject(type) && type.getProperties().some(({ name }) => isDeclared(name))) continue;
        const keys = keysOf({ node: member.expression, bindings }, shapes);
        const isDropped = keys.length > 0 && !keys.some(isDeclared);
        if (isDropped) dropped.push({ node: member, fields: keys.map(pathOf) });
        continue;
      }
      const key = keyOf(member.name);
      const given = ts.isPropertyAssignment(member) ? member.initializer : member.name;
      if (key === undefined || keyOf(given) === 'undefined') continue;
      const field = fieldOf(declared, key, checker);
      if (field.length > 0) visit({ node: given, bindings }, field, pathOf(key), depth + 1);
      else if (!isTypeError(node, key, checker)) dropped.push({ node: member, fields: [pathOf(key)] });
    }
  };
  visit(body, membersOf(whole), '', 0);
  return dropped;
}

/** The value of a local variable or of a parameter that is used nowhere else. */
function soleSourceOf({ node, bindings }: Value, tracer: Tracer): Value | undefined {
  const declaration = tracer.declarationAt(node);
  if (declaration === undefined || !(ts.isVariableDeclaration(declaration) || ts.isParameter(declaration)))
    return undefined;
  if (ts.findAncestor(declaration, ts.isFunctionLike) === undefined) return undefined;
  const source = ts.isParameter(declaration)
    ? bindings.get(declaration)
    : declaration.initializer && { node: declaration.initializer, bindings };
  return source && mentionsOf(declaration, tracer).length === 1 ? source : undefined;
}

/** The keys that a spread may add, if all are known. */
function keysOf(spread: Value, shapes: ShapeReader): string[] {
  const keys = shapes.of(spread).flatMap((shape) => {
    if (shape.kind === 'object') return [...shape.fields.keys()];
    return shape.kind === 'scalar' && !(shape.type.flags & UNKNOWN_KEYS) ? [] : [ANY_KEY];
  });
  return keys.includes(ANY_KEY) ? [] : [...new Set(keys)];
}

/** Whether TypeScript refuses the property as an excess one. It does not under a cast, or in a callback's result. */
function isTypeError(literal: ts.ObjectLiteralExpression, key: string, checker: ts.TypeChecker): boolean {
  const outer = ts.findAncestor(
    literal,
    (node) => ts.isAssertionExpression(node) || ts.isCallExpression(node) || ts.isFunctionLike(node),
  );
  if (
    outer &&
    (ts.isAssertionExpression(outer) || (ts.isFunctionLike(outer) && ts.isCallExpression(outer.parent) && !outer.type))
  ) {
    return false;
  }
  const expected = checker.getContextualType(literal);
  const members = expected ? membersOf(expected) : [];
  // A call that fits no overload is left with the one for ByStatus, which says nothing of the literal.
  const isMisfit = outer && ts.isCallExpression(outer) && checker.getResolvedSignature(outer)?.thisParameter;
  if (isMisfit && compoundsOf(members).length === 0) return true;
  return compoundsOf(members).length > 0 && fieldOf(members, key, checker).length === 0;
}
