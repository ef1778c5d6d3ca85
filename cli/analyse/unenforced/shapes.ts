import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { assignedTo } from './statuses.js';
import { branchesOf, findAll, keyOf, lastNameOf, unwrapped } from './syntax.js';
import type { Tracer, Value } from './tracer.js';

export interface Field {
  readonly shapes: () => Shape[];
  /** It is written out in the error body, so its author means it to go. */
  readonly isMeant: boolean;
  readonly declaration?: ts.Declaration | undefined;
}

/** What JSON.stringify may make of a value. `source` tells when a recursive type comes round again. */
export type Shape =
  | { readonly kind: 'scalar'; readonly type: ts.Type }
  | { readonly kind: 'list'; readonly source: object; readonly items: () => Shape[] }
  | {
      readonly kind: 'object';
      readonly source: object;
      readonly fields: ReadonlyMap<string, Field>;
      readonly type?: ts.Type;
    };

/** Stands for the keys of a record. */
export const ANY_KEY = '*';
const ERROR_KEY = /^(error|errors|message|detail|issues)$/;
const UNTYPED = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.TypeParameter;
const MAX_DEPTH = 12;
const MAX_CHOICES = 16;

/** Reads what a value holds. An annotation or a cast may hide fields, so it looks at where the value comes from too. */
export class ShapeReader {
  readonly #tracer: Tracer;
  readonly #program: ts.Program;
  readonly #follows: (declaration: ts.Node) => boolean;

  /** Nothing is read from a variable, or from the body of a function, that `follows` turns down. */
  constructor(tracer: Tracer, program: ts.Program, follows: (declaration: ts.Node) => boolean = () => true) {
    this.#follows = follows;
    this.#tracer = tracer;
    this.#program = program;
  }

  /** `isInPlace` holds while the value is written in the call that sends it. */
  of(value: Value, isInPlace = true, depth = 0): Shape[] {
    const node = unwrapped(value.node);
    const { bindings } = value;
    const inner = (child: ts.Node): Shape[] => this.of({ node: child, bindings }, isInPlace, depth + 1);
    const typed = (): Shape[] => this.#ofType(this.#tracer.checker.getTypeAtLocation(node));
    if (depth > MAX_DEPTH) return typed();
    if (ts.isObjectLiteralExpression(node)) return this.#ofLiteral({ node, bindings }, isInPlace, depth);
    if (ts.isArrayLiteralExpression(node)) {
      const itemsOf = (item: ts.Node): Shape[] =>
        ts.isSpreadElement(item)
          ? inner(item.expression).flatMap((list) => (list.kind === 'list' ? list.items() : []))
          : inner(item);
      return [{ kind: 'list', source: node, items: () => node.elements.flatMap(itemsOf) }];
    }
    if (ts.isCallExpression(node)) {
      const results = this.#tracer
        .resultsOf({ node, bindings })
        .filter((result) => this.#follows(ts.findAncestor(result.node.parent, ts.isFunctionLike) ?? node));
      return [...typed(), ...results.flatMap((result) => this.of(result, false, depth + 1))];
    }
    const named = ts.isIdentifier(node) ? this.#ofName({ node, bindings }, isInPlace, depth) : undefined;
    const isUntyped = (): boolean => (this.#tracer.checker.getTypeAtLocation(node).flags & UNTYPED) !== 0;
    const member = named === undefined ? this.#tracer.memberGiven({ node, bindings }) : undefined;
    if (member !== undefined && isUntyped()) return this.of(member, isInPlace, depth + 1);
    return named ?? branchesOf(node)?.flatMap(inner) ?? typed();
  }

  #ofName({ node, bindings }: Value<ts.Identifier>, isInPlace: boolean, depth: number): Shape[] | undefined {
    const { checker } = this.#tracer;
    const declaration = this.#tracer.declarationAt(node);
    if (declaration === undefined) return undefined;
    if (!this.#follows(declaration)) return [];
    const type = checker.getTypeAtLocation(node);
    const declared = checker.getTypeAtLocation(declaration);
    // Once a test has narrowed it, its type says more than its source.
    const isNarrowed = checker.getNonNullableType(type) !== checker.getNonNullableType(declared);
    const bound = bindings.get(declaration) ?? this.#tracer.memberGiven({ node: declaration, bindings });
    let shapes = bound && !isNarrowed ? this.of(bound, isInPlace, depth + 1) : this.#ofType(type);
    if (ts.isVariableDeclaration(declaration) && !isNarrowed) {
      const given = [declaration.initializer ?? [], assignedTo(declaration, this.#tracer)].flat();
      shapes = [...shapes, ...given.flatMap((source) => this.of({ node: source, bindings }, false, depth + 1))];
    }
    const removed = this.#removedFrom(declaration, node);
    if (removed.includes(undefined)) return [];
    return shapes.map((shape) =>
      shape.kind === 'object' && removed.length > 0
        ? { ...shape, source: node, fields: new Map([...shape.fields].filter(([key]) => !removed.includes(key))) }
        : shape,
    );
  }

  /** The keys that are deleted from a variable, or set to `undefined`, before it is used. A computed one has no name. */
  #removedFrom(variable: ts.Node, use: ts.Node): (string | undefined)[] {
    const scope = ts.findAncestor(use, ts.isFunctionLike);
    const removals = scope ? findAll(scope, isRemoval) : [];
    return removals.flatMap((removal) => {
      const expression = ts.isDeleteExpression(removal) ? removal.expression : removal.left;
      const isMember = ts.isPropertyAccessExpression(expression) || ts.isElementAccessExpression(expression);
      if (!isMember || removal.end > use.pos) return [];
      if (this.#tracer.declarationAt(unwrapped(expression.expression)) !== variable) return [];
      if (ts.isPropertyAccessExpression(expression)) return [lastNameOf(expression)];
      return [ts.isStringLiteralLike(expression.argumentExpression) ? expression.argumentExpression.text : undefined];
    });
  }

  #ofLiteral({ node, bindings }: Value<ts.ObjectLiteralExpression>, isInPlace: boolean, depth: number): Shape[] {
    const isMeant = isInPlace || looksLikeError(node);
    let choices = [new Map<string, Field>()];
    for (const member of node.properties) {
      if (ts.isSpreadAssignment(member)) {
        const spread = this.of({ node: member.expression, bindings }, isInPlace, depth + 1);
        const added = spread.flatMap((shape) => (shape.kind === 'object' ? [shape.fields] : []));
        if (added.length === 0) continue;
        choices = choices.flatMap((fields) => added.map((more) => new Map([...fields, ...more]))).slice(0, MAX_CHOICES);
      } else if (ts.isPropertyAssignment(member) || ts.isShorthandPropertyAssignment(member)) {
        const given = ts.isPropertyAssignment(member) ? member.initializer : member.name;
        const key = keyOf(member.name) ?? ANY_KEY;
        const shapes = (): Shape[] => this.of({ node: given, bindings }, isInPlace, depth + 1);
        for (const fields of choices) {
          if (given.getText() === 'undefined') fields.delete(key);
          else fields.set(key, { shapes, isMeant });
        }
      }
    }
    return choices.map((fields) => ({ kind: 'object', source: fields, fields }));
  }

  #ofType(whole: ts.Type): Shape[] {
    const { checker } = this.#tracer;
    const awaited = checker.getAwaitedType(whole) ?? whole;
    return membersOf(checker.getBaseConstraintOfType(awaited) ?? awaited).flatMap((type): Shape[] => {
      if (!isObject(type)) return [{ kind: 'scalar', type }];
      const item = checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
      if (item !== undefined) return [{ kind: 'list', source: type, items: () => this.#ofType(item) }];
      const toJson = type.getProperty('toJSON');
      const result = toJson && checker.getTypeOfSymbol(toJson).getCallSignatures()[0]?.getReturnType();
      if (result !== undefined) return result.getProperty('toJSON') ? [] : this.#ofType(result);

      const literal = type.symbol?.valueDeclaration;
      const isError = literal !== undefined && ts.isObjectLiteralExpression(literal) && looksLikeError(literal);
      const fields = new Map<string, Field>();
      for (const property of type.getProperties().filter((symbol) => this.#isSerialised(symbol))) {
        const shapes = (): Shape[] => this.#ofType(checker.getTypeOfSymbol(property));
        const declaration = property.declarations?.[0];
        fields.set(property.name, { shapes, isMeant: isError && declaration?.parent === literal, declaration });
      }
      const other = type.getStringIndexType() ?? type.getNumberIndexType();
      if (other !== undefined) fields.set(ANY_KEY, { shapes: () => this.#ofType(other), isMeant: true });
      return [{ kind: 'object', source: type, fields, type }];
    });
  }

  /** Methods, getters and what the language's own classes declare, such as an error's `stack`, are left out. */
  #isSerialised(property: ts.Symbol): boolean {
    const { checker } = this.#tracer;
    const [declaration] = property.declarations ?? [];
    if (/^(#|__@)/.test(property.name)) return false;
    if (declaration !== undefined) {
      if (this.#program.isSourceFileDefaultLibrary(declaration.getSourceFile())) return false;
      if (ts.isAccessor(declaration) && ts.isClassLike(declaration.parent)) return false;
    }
    const type = checker.getNonNullableType(checker.getTypeOfSymbol(property));
    return !(type.flags & ts.TypeFlags.Never) && type.getCallSignatures().length === 0;
  }
}

/** A brand, such as `string & { id: true }`, is not one. */
export function isObject(type: ts.Type): boolean {
  return type.isIntersection() ? type.types.every(isObject) : (type.flags & ts.TypeFlags.Object) !== 0;
}

function isRemoval(node: ts.Node): node is ts.DeleteExpression | ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return ts.isDeleteExpression(node);
  return node.operatorToken.kind === ts.SyntaxKind.EqualsToken && keyOf(unwrapped(node.right)) === 'undefined';
}

function looksLikeError({ properties }: ts.ObjectLiteralExpression): boolean {
  return properties.some(({ name }) => ERROR_KEY.test(keyOf(name) ?? ''));
}
