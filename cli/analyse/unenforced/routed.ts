import { ts } from 'ts-morph';
import type { Step } from '../../model/app.js';
import type { FoundExport } from '../exports.js';
import { branchesOf, isImplementation, isOwn, keyOf, returnedBy } from './syntax.js';
import { type Closure, type Tracer, UNBOUND, type Value } from './tracer.js';

/** The code behind an export that routes.yaml names. */
export interface Routed {
  readonly step: Step;
  readonly declaration: ts.Node;
  /** As generated code calls it. */
  readonly signature: ts.Signature | undefined;
  /** Where the request stands among its parameters. The response is next. */
  readonly requestIndex: number;
  /** The functions that get the request: the export itself, or its wrappers and what they wrap. */
  readonly closures: readonly Closure[];
  /** Whatever else its wrappers are given. */
  readonly wrapperArguments: readonly Value[];
  /** The types written for the function as a whole, on the way to it. */
  readonly annotations: readonly ts.TypeNode[];
  /** The calls of wrappers that are given type arguments. */
  readonly explicitCalls: readonly ts.CallExpression[];
}

function signatureOf(type: ts.Type, { make, isObject }: Step, checker: ts.TypeChecker): ts.Signature | undefined {
  const makers = make?.by === 'new' ? type.getConstructSignatures() : type.getCallSignatures();
  const made = make && makers[0] ? (checker.getAwaitedType(makers[0].getReturnType()) ?? type) : type;
  const handle = isObject ? made.getProperty('handle') : undefined;
  return (handle ? checker.getTypeOfSymbol(handle) : made).getCallSignatures()[0];
}

/**
 * The type that filters the function's successes: the T of its `Response<T>`, that of the one success of a `ByStatus`,
 * or its return type.
 */
export function sentBy({ step, signature, requestIndex }: Routed, checker: ts.TypeChecker): ts.Type | undefined {
  const typeOf = (owner: ts.Type | undefined, name: string): ts.Type | undefined => {
    const symbol = owner && checker.getNonNullableType(owner).getProperty(name);
    return symbol && checker.getTypeOfSymbol(symbol);
  };
  const { replies, returns } = step.call;
  if (signature === undefined) return undefined;
  if (replies.length === 0) return returns && checker.getAwaitedType(signature.getReturnType());
  const [only, another] = replies.filter(({ media, status = 200 }) => media === 'json' && status < 400);
  if (only === undefined || another !== undefined) return undefined;
  const declared = typeOf(signature.getTypeParameterAtPosition(requestIndex + 1), '~sends');
  return only.status === undefined ? declared : typeOf(typeOf(declared, '~bodies'), String(only.status));
}

export function routedOf(step: Step, found: FoundExport, isOnError: boolean, tracer: Tracer): Routed | undefined {
  const declaration = found.symbol.declarations?.find(isImplementation) ?? found.symbol.valueDeclaration;
  if (declaration === undefined) return undefined;
  const closures: Closure[] = [];
  const wrapperArguments: Value[] = [];
  const annotations: ts.TypeNode[] = [];
  const explicitCalls: ts.CallExpression[] = [];
  const open = new Set<ts.Node>();

  const search = (value: Value): void => {
    if (ts.isVariableDeclaration(value.node) && value.node.type) annotations.push(value.node.type);
    const { node, bindings } = tracer.origin(value);
    if (open.has(node) || !isOwn(node)) return;
    open.add(node);
    if ((ts.isVariableDeclaration(node.parent) || ts.isAssertionExpression(node.parent)) && node.parent.type) {
      annotations.push(node.parent.type);
    }
    const inner = (child: ts.Node): void => search({ node: child, bindings });
    if (isImplementation(node)) {
      closures.push({ node, bindings });
    } else if (ts.isCallExpression(node)) {
      const wrappers = tracer.calleesOf({ node, bindings });
      for (const result of searchFactories(wrappers)) search(result);
      // A function that is written in the call takes its type from the wrapper's parameter.
      for (const [index, { type }] of wrappers[0]?.node.parameters.entries() ?? []) {
        const argument = node.arguments[index];
        if (type && argument && isImplementation(argument)) annotations.push(type);
      }
      if (ts.isPropertyAccessExpression(node.expression) && node.expression.name.text === 'bind') {
        inner(node.expression.expression);
      }
      wrapperArguments.push(...node.arguments.map((argument) => ({ node: argument, bindings })));
      node.arguments.forEach(inner);
      explicitCalls.push(...(node.typeArguments ? [node] : []));
    } else if (ts.isNewExpression(node)) {
      inner(node.expression);
    } else if (ts.isObjectLiteralExpression(node) || ts.isClassLike(node)) {
      const members: readonly ts.NamedDeclaration[] = ts.isClassLike(node) ? node.members : node.properties;
      members.filter(({ name }) => keyOf(name) === 'handle').forEach(inner);
    } else {
      (ts.isArrayLiteralExpression(node) ? node.elements : branchesOf(node))?.forEach(inner);
    }
    open.delete(node);
  };
  const searchFactories = (factories: readonly Closure[]): Value[] =>
    factories.flatMap(({ node, bindings }) => {
      if (node.type) annotations.push(node.type);
      return returnedBy(node).map((returned) => ({ node: returned, bindings }));
    });

  const exported = { node: declaration, bindings: UNBOUND };
  (step.make?.by === 'call' ? searchFactories(tracer.closuresOf(exported)) : [exported]).forEach(search);
  const signature = signatureOf(found.type, step, tracer.checker);
  return {
    step,
    declaration,
    signature,
    requestIndex: isOnError ? 1 : 0,
    closures,
    wrapperArguments,
    annotations,
    explicitCalls,
  };
}
