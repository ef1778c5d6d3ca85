import { ts } from 'ts-morph';
import { frameAround } from './bindings.js';
import type { Evaluator } from './evaluator.js';
import { type FunctionNode, isAccess, isFunction, nameOf, nodesIn } from './syntax.js';
import {
  type ClassValue,
  type Entered,
  type Frame,
  hasDenial,
  type Invocation,
  isRuntime,
  lazy,
  type ObjectValue,
  objectOf,
  UNKNOWN,
  type Value,
  type Values,
} from './values.js';

const { SyntaxKind } = ts;

function isStatic(member: ts.ClassElement): boolean {
  return (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static) !== 0;
}

function baseOf(node: ts.ClassLikeDeclaration): ts.Expression | undefined {
  return node.heritageClauses?.find(({ token }) => token === SyntaxKind.ExtendsKeyword)?.types[0]?.expression;
}

export function errorOf(callee: Values, [status]: readonly Values[]): Values | undefined {
  if (!isRuntime(callee, 'HttpError') && !isRuntime(callee, 'ValidationError')) return undefined;
  const isServerFault = status?.every((one) => one.kind === 'status' && one.isServerFault) ?? false;
  return [{ kind: 'error', isServerFault, isDenial: hasDenial(status) }];
}

/** Makes the values of object literals and of classes. Their members are worked out when they are asked for. */
export class Objects {
  readonly #evaluator: Evaluator;
  readonly #statics = new Map<ts.Node, ObjectValue>();

  constructor(evaluator: Evaluator) {
    this.#evaluator = evaluator;
  }

  literal(node: ts.ObjectLiteralExpression, frame: Frame | undefined): ObjectValue {
    const object = objectOf();
    for (const property of node.properties) {
      if (ts.isSpreadAssignment(property))
        object.others.push(() => this.#evaluator.valuesOf(property.expression, frame));
      else this.#define(object, property, [object], frame);
    }
    return object;
  }

  /** Puts in place of each class an object of its static members. */
  withStatics(values: Values): Values {
    return values.map((value): Value => {
      if (value.kind !== 'class') return value;
      const known = this.#statics.get(value.node);
      if (known !== undefined) return known;
      const object = objectOf();
      for (const member of value.node.members.filter(isStatic)) this.#define(object, member, [object], value.closure);
      this.#statics.set(value.node, object);
      return object;
    });
  }

  /** What `super` stands for. */
  inherited(node: ts.Node, self: Values, frame: Frame | undefined): Values {
    const owner = ts.findAncestor(node, ts.isClassLike);
    const base = owner && baseOf(owner);
    if (base === undefined || ts.isCallExpression(node.parent)) return UNKNOWN;
    return this.#evaluator.valuesOf(base, frameAround(base, frame)).flatMap((value): Values => {
      if (value.kind !== 'class') return UNKNOWN;
      const object = objectOf();
      this.#build(object, value, [], self, frame, []);
      return [object];
    });
  }

  construct(made: ClassValue, args: readonly Values[], caller: Frame | undefined): Invocation {
    const object = objectOf();
    const entered: Entered[] = [];
    const result = this.#build(object, made, args, [object], caller, entered) ?? [object];
    return { entered, callbacks: [], result: () => result };
  }

  /** Gives an object the members of a class and of its bases. Returns an error if one of them is `HttpError`. */
  #build(
    object: ObjectValue,
    { node, closure }: ClassValue,
    args: readonly Values[],
    self: Values,
    caller: Frame | undefined,
    entered: Entered[],
    depth = 0,
  ): Values | undefined {
    const evaluator = this.#evaluator;
    const init = node.members.find(
      (member): member is ts.ConstructorDeclaration & FunctionNode =>
        ts.isConstructorDeclaration(member) && isFunction(member),
    );
    const target = init && ({ kind: 'function', node: init, closure, self } as const);
    const frame = target && evaluator.calls.frames.enter(target, args, caller);
    if (target && frame) entered.push({ target, frame });

    const base = baseOf(node);
    const bases = base === undefined || depth > 8 ? [] : evaluator.valuesOf(base, closure);
    const superCall = (init === undefined ? [] : nodesIn(init.body))
      .filter(ts.isCallExpression)
      .find(({ expression }) => expression.kind === SyntaxKind.SuperKeyword);
    const passed = superCall === undefined ? args : evaluator.spread(superCall.arguments, frame);
    const parent = bases.find((value) => value.kind === 'class');
    const error = parent
      ? this.#build(object, parent, passed, self, caller, entered, depth + 1)
      : errorOf(bases, passed);

    const fields = init?.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, init)) ?? [];
    for (const member of [...fields, ...node.members.filter((one) => one.name !== undefined && !isStatic(one))]) {
      this.#define(object, member, self, ts.isParameter(member) || !isFunction(member) ? (frame ?? closure) : closure);
      const name = nameOf(member);
      const initial = name === undefined ? undefined : object.members.get(name);
      if (name === undefined || initial === undefined) continue;
      const written = (): Values => {
        const writes = evaluator.index.writesTo(name, node).filter(({ target: field }) => isAccess(field));
        return evaluator.bindings.written(writes, frame ?? closure, self);
      };
      object.members.set(
        name,
        lazy(() => [...initial(), ...written()]),
      );
    }
    return error;
  }

  #define(object: ObjectValue, member: ts.Node, self: Values, frame: Frame | undefined): void {
    const evaluator = this.#evaluator;
    // An overload, or an abstract method.
    if (ts.isFunctionLike(member) && (!isFunction(member) || ts.isSetAccessor(member))) return;
    const values = lazy(() => {
      const { initializer } = member as ts.PropertyDeclaration;
      if (ts.isPropertyDeclaration(member) && initializer === undefined) return [];
      const found = evaluator.valuesOf(member, frame).map((value): Value => {
        if (value.kind !== 'function' || value.self !== undefined) return value;
        // An arrow function has `this` only as a field of a class.
        return ts.isArrowFunction(value.node) && !ts.isPropertyDeclaration(member) ? value : { ...value, self };
      });
      return ts.isGetAccessor(member) ? evaluator.calls.invoke(found, [], frame).result() : found;
    });
    const name = nameOf(member);
    if (name !== undefined) object.members.set(name, values);
    else object.others.push(lazy(() => [{ kind: 'list', items: [values()] }]));
  }
}
