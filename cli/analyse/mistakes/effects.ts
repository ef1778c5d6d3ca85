import { ts } from 'ts-morph';
import { ENDS_RESPONSE, SETS_BODY } from './calls.js';
import { type Evaluator, statusOf } from './evaluator.js';
import { trailOf } from './paths.js';
import { isAccess, isAssignment, isAsync, isCall, nameOf, nodesIn, receiverOf, unwrap } from './syntax.js';
import { ITERATES } from './unread-calls.js';
import { usageOf } from './usage.js';
import { areAll, awaited, type Call, type Entered, type Frame, has, hasOutcome, type Values } from './values.js';

/** `status` is an error status. `refuses` is a thrown `HttpError` that blames the client. */
export type Effect = 'status' | 'body' | 'ends' | 'refuses' | 'throws';

const BOOKKEEPING = /^(console|log|logger|metrics?|stats|statsd|span|performance|Date)$/i;

/** Tells what code may do to the response, itself or through the functions that it calls. */
export class Effects {
  readonly #evaluator: Evaluator;
  readonly #deep = new Map<Frame, ReadonlySet<Effect>>();
  readonly #left = new Map<Frame, ReadonlySet<Effect>>();

  constructor(evaluator: Evaluator) {
    this.#evaluator = evaluator;
  }

  /** Of the code that is written in a node. */
  direct(root: ts.Node, frame: Frame): Set<Effect> {
    return new Set(nodesIn(root).flatMap((node) => this.#ofNode(node, frame)));
  }

  /** With those of the functions that it calls. */
  deep(root: ts.Node, frame: Frame): Set<Effect> {
    const inner = this.#callsIn(root, frame).flatMap((call) => runsNow(call));
    return new Set([...this.direct(root, frame), ...inner.flatMap((one) => [...this.ofFrame(one.frame)])]);
  }

  ofFrame(frame: Frame): ReadonlySet<Effect> {
    if (!this.#deep.has(frame)) this.#deep.set(frame, new Set()).set(frame, this.deep(frame.node.body, frame));
    return this.#deep.get(frame) as ReadonlySet<Effect>;
  }

  /** The status and body that an expression may set without ending the response. */
  unended(expression: ts.Node, frame: Frame): Set<Effect> {
    const own = this.direct(expression, frame);
    const isHeeded = (call: Call): boolean => usageOf(call.node).fate === 'used' && !isAccess(call.node.parent);
    const inner = this.#callsIn(expression, frame).flatMap((call) =>
      isHeeded(call) ? [] : runsNow(call).filter((one) => !isAsync(one.frame.node) || usageOf(call.node).isAwaited),
    );
    const all = [...own, ...inner.flatMap((one) => [...this.#leftBy(one.frame)])];
    return new Set(own.has('ends') ? [] : all.filter((effect) => effect === 'status' || effect === 'body'));
  }

  /** Whether a statement always ends the response or throws, itself or by a helper. */
  ends(statement: ts.Node, frame: Frame, depth = 0): boolean {
    if (ts.isThrowStatement(statement)) return true;
    if (!ts.isExpressionStatement(statement) && !ts.isReturnStatement(statement)) return false;
    if (statement.expression === undefined) return false;
    const values = awaited(this.#evaluator.valuesOf(statement.expression, frame));
    if (values.length > 0 && values.every((value) => hasOutcome([value], 'finish'))) return true;
    const helpers =
      depth > 3
        ? []
        : this.#callsIn(statement, frame)
            .slice(0, 1)
            .flatMap(({ entered }) => entered);
    return helpers.some(({ frame: inner }) => {
      const statements = ts.isBlock(inner.node.body) ? inner.node.body.statements : [];
      const first = statements.find(
        (one) => nodesIn(one).some(ts.isReturnStatement) || this.ends(one, inner, depth + 1),
      );
      return first !== undefined && this.ends(first, inner, depth + 1);
    });
  }

  /** Whether every way through a branching statement has an effect, so that none of them is a refusal. */
  onEveryWay(effect: Effect, branch: ts.Node, frame: Frame): boolean {
    const does = (node: ts.Node | undefined): boolean => {
      if (node !== undefined && ts.isIfStatement(node)) return does(node.thenStatement) && does(node.elseStatement);
      return node !== undefined && this.deep(node, frame).has(effect);
    };
    if (ts.isCatchClause(branch)) return does(branch.parent.tryBlock);
    if (ts.isConditionalExpression(branch)) return does(branch.whenTrue) && does(branch.whenFalse);
    if (ts.isCaseClause(branch) || ts.isDefaultClause(branch)) {
      const { clauses } = branch.parent;
      return clauses.some(ts.isDefaultClause) && clauses.every((one) => one.statements.length === 0 || does(one));
    }
    return ts.isIfStatement(branch) && does(branch);
  }

  /** Whether a node does more than log, keep time, set headers or state, and give an outcome. */
  doesWork(root: ts.Node, frame: Frame): boolean {
    return nodesIn(root).some((node) => {
      if (isCall(node)) return !this.#isIdle(this.#evaluator.callAt(node, frame));
      return (
        isAssignment(node) ||
        ts.isPostfixUnaryExpression(node) ||
        ts.isDeleteExpression(node) ||
        ts.isThrowStatement(node) ||
        ts.isTaggedTemplateExpression(node) ||
        (ts.isPrefixUnaryExpression(node) && /^(\+\+|--)/.test(node.getText())) ||
        (ts.isAwaitExpression(node) && !isCall(unwrap(node.expression)))
      );
    });
  }

  #isIdle({ node, method = '', receiver, result }: Call): boolean {
    const owner = receiverOf(node);
    if (has(receiver, 'response')) return !SETS_BODY.test(method) && method !== 'setStatus';
    if (has(receiver, 'request')) return method === 'setState';
    if (owner === undefined)
      return (areAll(result(), 'outcome') && node.arguments?.length === 0) || /^(log|debug|String)$/.test(method);
    return BOOKKEEPING.test(nameOf(owner) ?? '') || nameOf(owner) === 'headers';
  }

  /** What a function may leave set, and not ended, when it returns. */
  #leftBy(frame: Frame): ReadonlySet<Effect> {
    if (!this.#left.has(frame)) {
      this.#left.set(frame, new Set());
      const { body } = frame.node;
      const isLeft = (node: ts.Node): boolean => {
        const { statements, exit } = trailOf(node);
        return exit === 'return' && !statements.some((later) => this.ends(later.node, frame));
      };
      const parts = ts.isBlock(body)
        ? nodesIn(body).filter((node) => ts.isExpressionStatement(node) || ts.isReturnStatement(node))
        : [body];
      const effects = parts.flatMap((node) => {
        const set = this.unended(node, frame);
        return set.size > 0 && isLeft(node) ? [...set] : [];
      });
      this.#left.set(frame, new Set(effects));
    }
    return this.#left.get(frame) as ReadonlySet<Effect>;
  }

  #callsIn(root: ts.Node, frame: Frame): Call[] {
    return nodesIn(root)
      .filter(isCall)
      .map((node) => this.#evaluator.callAt(node, frame));
  }

  #ofNode(node: ts.Node, frame: Frame): Effect[] {
    const evaluator = this.#evaluator;
    const thrown = (values: Values): Effect[] =>
      values.some((value) => value.kind === 'error' && !value.isServerFault) ? ['throws', 'refuses'] : ['throws'];
    if (ts.isThrowStatement(node)) return thrown(evaluator.valuesOf(node.expression, frame));
    if (isAssignment(node) && isAccess(node.left) && nameOf(node.left) === 'status') {
      const isStatus = has(evaluator.valuesOf(node.left.expression, frame), 'response');
      return isStatus && this.#isErrorStatus(node.right, frame) ? ['status'] : [];
    }
    if (!ts.isCallExpression(node)) return [];
    const { method = '', receiver, args } = evaluator.callAt(node, frame);
    if (method === 'reject') return thrown(args[0] ?? []);
    if (!has(receiver, 'response')) return [];
    const [status] = node.arguments;
    if (method === 'setStatus') return status && this.#isErrorStatus(status, frame) ? ['status'] : [];
    return [
      ...(SETS_BODY.test(method) ? (['body'] as const) : []),
      ...(ENDS_RESPONSE.test(method) ? (['ends'] as const) : []),
    ];
  }

  #isErrorStatus(node: ts.Expression, frame: Frame): boolean {
    if (has(this.#evaluator.valuesOf(node, frame), 'status')) return true;
    // A package's constant has a value only in its type.
    const type = isAccess(node) || ts.isIdentifier(node) ? this.#evaluator.checker.getTypeAtLocation(node) : undefined;
    return type?.isNumberLiteral() === true && has(statusOf(type.value), 'status');
  }
}

/** The functions that have run, or begun to, by the time that a call returns or is awaited. */
export function runsNow({ node, method = '', entered, callbacks }: Call): readonly Entered[] {
  if (callbacks.length === 0) return entered;
  const { isAwaited, fate } = usageOf(node);
  const isWaitedFor = method !== 'beforeSend' && (isAwaited || fate === 'returned');
  return ITERATES.test(method) || isWaitedFor ? [...entered, ...callbacks] : entered;
}
