import { ts } from 'ts-morph';
import { branchesOf, type Implementation, isImplementation, isOwn, keyOf, returnedBy, unwrapped } from './syntax.js';

/** What each parameter in force was given. */
export type Bindings = ReadonlyMap<ts.Node, Value>;

/** An expression or a declaration, as one particular call reaches it. */
export interface Value<Node extends ts.Node = ts.Node> {
  readonly node: Node;
  readonly bindings: Bindings;
}

export type Closure = Value<Implementation>;

export const UNBOUND: Bindings = new Map();
const MAX_DEPTH = 16;

/** Follows values back through names, imports, properties and arguments. */
export class Tracer {
  readonly checker: ts.TypeChecker;

  constructor(checker: ts.TypeChecker) {
    this.checker = checker;
  }

  symbolAt(node: ts.Node): ts.Symbol | undefined {
    const symbol =
      ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
        ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
        : this.checker.getSymbolAtLocation(node);
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** What a name stands for. Of an overloaded function, that is the declaration with a body. */
  declarationAt(node: ts.Node): ts.Node | undefined {
    const isName = ts.isEntityName(node) || ts.isPropertyAccessExpression(node);
    const symbol = isName ? this.symbolAt(node) : undefined;
    const declaration = symbol?.declarations?.find(isImplementation) ?? symbol?.valueDeclaration;
    return declaration && ts.isSourceFile(declaration) ? undefined : declaration;
  }

  /** Where a value was made, as far as that can be seen: an expression, or a declaration that is given no value. */
  origin(value: Value, depth = 0): Value {
    const here = { node: unwrapped(value.node), bindings: value.bindings };
    const before = depth < MAX_DEPTH ? this.#before(here, depth + 1) : undefined;
    return before === undefined ? here : this.origin(before, depth + 1);
  }

  #before({ node, bindings }: Value, depth: number): Value | undefined {
    const at = (next: ts.Node | undefined): Value | undefined => next && { node: next, bindings };
    if (ts.isParameter(node)) return bindings.get(node);
    if (ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node) || ts.isPropertyDeclaration(node)) {
      return at(node.initializer);
    }
    if (ts.isShorthandPropertyAssignment(node)) return at(node.name);
    if (ts.isExportAssignment(node)) return at(node.expression);
    if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && node.dotDotDotToken === undefined) {
      return this.#member({ node: node.parent.parent, bindings }, keyOf(node.propertyName ?? node.name), depth);
    }
    if (ts.isElementAccessExpression(node)) {
      const key = this.textOf({ node: node.argumentExpression, bindings }, depth);
      return this.#member({ node: node.expression, bindings }, key, depth);
    }
    const member = ts.isPropertyAccessExpression(node)
      ? this.#member({ node: node.expression, bindings }, node.name.text, depth)
      : undefined;
    if (member !== undefined) return member;
    const declaration = this.declarationAt(node);
    // A member of a type says less than the expression that names it.
    const isOfType = declaration && (ts.isTypeElement(declaration) || ts.isClassElement(declaration));
    return isOfType && !isImplementation(declaration) && !ts.hasOnlyExpressionInitializer(declaration)
      ? undefined
      : at(ts.isPropertyAccessExpression(node) && declaration && !isOwn(declaration) ? undefined : declaration);
  }

  #member(owner: Value, key: string | undefined, depth: number): Value | undefined {
    const { node, bindings } = this.origin(owner, depth);
    const members = ts.isObjectLiteralExpression(node) && key !== undefined ? node.properties : [];
    const member = members.findLast(({ name }) => keyOf(name) === key);
    return member && { node: member, bindings };
  }

  /** What `options.body`, or a `body` destructured from `options`, was given in an object literal. */
  memberGiven(value: Value): Value | undefined {
    const isMember = ts.isBindingElement(value.node) || ts.isPropertyAccessExpression(value.node);
    const member = isMember ? this.#before(value, 0) : undefined;
    return member && ts.isObjectLiteralExpression(member.node.parent) ? this.#before(member, 0) : undefined;
  }

  /** The text of a value that is a string literal. */
  textOf(value: Value, depth = 0): string | undefined {
    const { node } = this.origin(value, depth);
    return ts.isStringLiteralLike(node) ? node.text : undefined;
  }

  /** The project's functions that a value may be. */
  closuresOf(value: Value, depth = 0): Closure[] {
    const { node, bindings } = this.origin(value);
    if (isImplementation(node)) return isOwn(node) ? [{ node, bindings }] : [];
    if (depth > MAX_DEPTH / 4) return [];
    const made = ts.isCallExpression(node)
      ? this.resultsOf({ node, bindings }, depth + 1)
      : (branchesOf(node) ?? []).map((branch) => ({ node: branch, bindings }));
    return made.flatMap((result) => this.closuresOf(result, depth + 1));
  }

  /** The project's functions that a call runs, with its arguments bound. */
  calleesOf({ node, bindings }: Value<ts.CallExpression>, depth = 0): Closure[] {
    return this.closuresOf({ node: node.expression, bindings }, depth).map((callee) => {
      const bound = new Map(callee.bindings);
      const parameters = callee.node.parameters.filter(({ name }) => keyOf(name) !== 'this');
      for (const [index, parameter] of parameters.entries()) {
        const argument = parameter.dotDotDotToken ? undefined : node.arguments[index];
        if (argument !== undefined) bound.set(parameter, { node: argument, bindings });
        else if (parameter.initializer) bound.set(parameter, { node: parameter.initializer, bindings: bound });
      }
      return { node: callee.node, bindings: bound };
    });
  }

  /** What a call of one of the project's functions may return. */
  resultsOf(call: Value<ts.CallExpression>, depth = 0): Value[] {
    return this.calleesOf(call, depth).flatMap(({ node, bindings }) =>
      returnedBy(node).map((returned) => ({ node: returned, bindings })),
    );
  }
}
