import { ts } from 'ts-morph';
import type { Routed } from './routed.js';
import { assuming, joined, type Paths, START, withoutErrors, withoutOutcomes, withStatus } from './status-paths.js';
import { mayBeError } from './statuses.js';
import { isImplementation, isTransparent, lastNameOf, unwrapped } from './syntax.js';
import type { Bindings, Closure, Tracer, Value } from './tracer.js';

/** A body that a routed function sets. */
export interface Send {
  readonly body: Value;
  /** It is a value for `sendJson`, rather than text, bytes or a stream. */
  readonly isJson: boolean;
  /** The error status that may have been set before it, after which JSON goes out unfiltered. */
  readonly status: ts.Node | undefined;
  /** The call in the routed function that leads to it, if it is in a helper. */
  readonly through: ts.CallExpression | undefined;
}

/** One run of one function. */
interface Frame {
  readonly bindings: Bindings;
  readonly callers: readonly ts.CallExpression[];
  /** The paths that have returned. */
  readonly exits: Paths[];
  /** The paths that have left the nearest loop or switch. */
  readonly breaks: Paths[];
}

const CHAINED = /^(setStatus|addHeader|setCookie|beforeSend|send[A-Z]\w+)$/;
const SETTERS = /^(setStatus|(send|finish)(Json|Text|Bytes|Stream))$/;
const MAX_CALLS = 6;

/** Walks a routed function, and those that it hands its response to, in the order in which they run. */
export class SendFinder {
  readonly sends: Send[] = [];
  readonly #tracer: Tracer;
  readonly #responses: ReadonlySet<ts.Node | undefined>;

  constructor({ closures, requestIndex }: Routed, tracer: Tracer) {
    this.#tracer = tracer;
    this.#responses = new Set(closures.map(({ node }) => node.parameters[requestIndex + 1]));
    for (const closure of closures) this.#run(closure, START, []);
  }

  #run({ node, bindings }: Closure, paths: Paths, callers: readonly ts.CallExpression[]): Paths {
    const frame: Frame = { bindings, callers, exits: [], breaks: [] };
    return joined(this.#walk(node.body, paths, frame), ...frame.exits);
  }

  #walk(node: ts.Node | undefined, paths: Paths, frame: Frame): Paths {
    if (node === undefined || paths.length === 0 || ts.isTypeNode(node)) return paths;
    if (isImplementation(node)) {
      // A callback may run, but its answer is its own. A function with a name is walked where it is called.
      if (ts.isCallOrNewExpression(node.parent)) this.#run({ node, bindings: frame.bindings }, paths, frame.callers);
      return paths;
    }
    if (ts.isIfStatement(node))
      return this.#branch(node.expression, node.thenStatement, node.elseStatement, paths, frame);
    if (ts.isConditionalExpression(node))
      return this.#branch(node.condition, node.whenTrue, node.whenFalse, paths, frame);
    if (ts.isBinaryExpression(node)) return this.#binary(node, paths, frame);
    if (ts.isCallExpression(node)) return this.#call(node, paths, frame);
    if (ts.isTryStatement(node)) {
      const tried = this.#walk(node.tryBlock, paths, frame);
      const caught = node.catchClause ? this.#walk(node.catchClause.block, joined(paths, tried), frame) : [];
      return this.#walk(node.finallyBlock, joined(tried, caught), frame);
    }
    if (ts.isSwitchStatement(node)) {
      const inner: Frame = { ...frame, breaks: [] };
      const before = this.#walk(node.expression, paths, frame);
      const { clauses } = node.caseBlock;
      const last = clauses.reduce<Paths>((fallen, clause) => this.#walk(clause, joined(before, fallen), inner), []);
      return joined(last, ...inner.breaks, clauses.some(ts.isDefaultClause) ? [] : before);
    }
    if (ts.isIterationStatement(node, false)) {
      const inner: Frame = { ...frame, breaks: [] };
      return joined(paths, this.#children(node, paths, inner), ...inner.breaks);
    }
    const after = this.#children(node, paths, frame);
    if (ts.isReturnStatement(node)) frame.exits.push(after);
    else if (ts.isBreakOrContinueStatement(node)) frame.breaks.push(after);
    else if (!ts.isThrowStatement(node)) return after;
    return [];
  }

  #children(node: ts.Node, paths: Paths, frame: Frame): Paths {
    let after = paths;
    ts.forEachChild(node, (child) => {
      after = this.#walk(child, after, frame);
    });
    return after;
  }

  #branch(test: ts.Node, yes: ts.Node | undefined, no: ts.Node | undefined, paths: Paths, frame: Frame): Paths {
    const tested = this.#walk(test, paths, frame);
    const onSuccess = this.#outcomeOnSuccess(test, frame);
    const when = (outcome: boolean): Paths =>
      assuming(onSuccess === outcome ? withoutErrors(tested) : tested, test, outcome);
    return joined(this.#walk(yes, when(true), frame), this.#walk(no, when(false), frame));
  }

  /** For a test such as `res.status >= 400`, how it comes out when there is no error. */
  #outcomeOnSuccess(test: ts.Node, { bindings }: Frame): boolean | undefined {
    if (!ts.isBinaryExpression(test) || !this.#isStatus(test.left, bindings)) return undefined;
    const operator = test.operatorToken.getText();
    if (/^[<>]/.test(operator)) return operator.startsWith('<');
    return operator.startsWith('=') !== mayBeError({ node: test.right, bindings }, this.#tracer);
  }

  #binary(node: ts.BinaryExpression, paths: Paths, frame: Frame): Paths {
    const operator = node.operatorToken.getText();
    if (operator === '&&') return this.#branch(node.left, node.right, undefined, paths, frame);
    if (operator === '||' || operator === '??') return this.#branch(node.left, undefined, node.right, paths, frame);
    const after = this.#children(node, paths, frame);
    const setsStatus = operator === '=' && this.#isStatus(node.left, frame.bindings);
    return setsStatus ? this.#setStatus({ node: node.right, bindings: frame.bindings }, after) : after;
  }

  #call(node: ts.CallExpression, paths: Paths, frame: Frame): Paths {
    const { bindings, callers } = frame;
    const after = this.#children(node, paths, frame);
    const { expression: callee, arguments: given } = node;
    const method = lastNameOf(callee);
    if (ts.isPropertyAccessExpression(callee) && SETTERS.test(method)) {
      if (given[0] !== undefined && this.#isResponse({ node: callee.expression, bindings })) {
        if (method === 'setStatus') return this.#setStatus({ node: given[0], bindings }, after);
        this.#send({ node: given[0], bindings }, method.endsWith('Json'), after, frame);
        return after;
      }
    }
    if (callers.length >= MAX_CALLS || callers.includes(node) || !this.#reachesResponse(node, bindings)) return after;
    const callees = this.#tracer.calleesOf({ node, bindings });
    const exits = joined(...callees.map((closure) => this.#run(closure, withoutOutcomes(after), [...callers, node])));
    if (callees.length === 0) return after;
    // A helper that refuses only some requests says so in its result, and a caller that reads it is taken to stop.
    const isHeeded = withoutErrors(exits).length > 0 && !isDroppedOrChained(node);
    const kept = isHeeded ? withoutErrors(exits) : exits;
    const isUnchanged = (error: ts.Node | undefined): boolean => after.some((path) => path.error === error);
    return joined(
      after.filter(({ error }) => exits.some((exit) => exit.error === error)),
      ...kept.filter(({ error }) => !isUnchanged(error)).map(({ error }) => withStatus(after, error)),
    );
  }

  #setStatus(status: Value, paths: Paths): Paths {
    const node = unwrapped(status.node);
    const { bindings } = status;
    const declaration = ts.isIdentifier(node) ? this.#tracer.declarationAt(node) : undefined;
    const isConstant =
      declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
    const choice = (isConstant && declaration.initializer) || node;
    if (!ts.isConditionalExpression(choice))
      return withStatus(paths, mayBeError(status, this.#tracer) ? node : undefined);
    return joined(
      this.#setStatus({ node: choice.whenTrue, bindings }, assuming(paths, choice.condition, true)),
      this.#setStatus({ node: choice.whenFalse, bindings }, assuming(paths, choice.condition, false)),
    );
  }

  #send(body: Value, isJson: boolean, paths: Paths, frame: Frame): void {
    const node = unwrapped(body.node);
    const status = paths.find(({ error }) => error !== undefined)?.error;
    if (paths.length === 0) return;
    if (ts.isConditionalExpression(node)) {
      this.#send({ ...body, node: node.whenTrue }, isJson, assuming(paths, node.condition, true), frame);
      this.#send({ ...body, node: node.whenFalse }, isJson, assuming(paths, node.condition, false), frame);
    } else {
      const through = this.#isInRouted(node) ? undefined : frame.callers.findLast((call) => this.#isInRouted(call));
      this.sends.push({ body, isJson, status, through });
    }
  }

  #isInRouted(node: ts.Node): boolean {
    const takesResponse = (outer: ts.Node): boolean =>
      ts.isFunctionLike(outer) && outer.parameters.some((parameter) => this.#responses.has(parameter));
    return ts.findAncestor(node, takesResponse) !== undefined;
  }

  #isStatus(node: ts.Node, bindings: Bindings): boolean {
    const isNamedSo = ts.isPropertyAccessExpression(node) && node.name.text === 'status';
    return isNamedSo && this.#isResponse({ node: node.expression, bindings });
  }

  /** Whether a call is given the response, or is of a local function, which can see it. */
  #reachesResponse({ expression, arguments: given }: ts.CallExpression, bindings: Bindings): boolean {
    const parts = given.flatMap<ts.Node>((node) => (ts.isObjectLiteralExpression(node) ? node.properties : [node]));
    if (parts.some((node) => this.#isResponse({ node, bindings }))) return true;
    const declaration = ts.isIdentifier(expression) ? this.#tracer.declarationAt(expression) : undefined;
    return declaration !== undefined && ts.findAncestor(declaration.parent, ts.isFunctionLike) !== undefined;
  }

  #isResponse(value: Value, depth = 0): boolean {
    const { node, bindings } = this.#tracer.origin(value);
    if (!ts.isCallExpression(node)) return this.#responses.has(node);
    if (depth > MAX_CALLS * 2) return false;
    const { expression: callee } = node;
    if (ts.isPropertyAccessExpression(callee) && CHAINED.test(callee.name.text)) {
      return this.#isResponse({ node: callee.expression, bindings }, depth + 1);
    }
    const isGiven = node.arguments.some((argument) => this.#isResponse({ node: argument, bindings }, depth + 1));
    return isGiven && this.#tracer.resultsOf({ node, bindings }).some((result) => this.#isResponse(result, depth + 1));
  }
}

function isDroppedOrChained({ parent }: ts.Node): boolean {
  if (isTransparent(parent)) return isDroppedOrChained(parent);
  return ts.isExpressionStatement(parent) || (ts.isPropertyAccessExpression(parent) && /Json$/.test(parent.name.text));
}
