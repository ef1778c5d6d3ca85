import { ts } from 'ts-morph';
import type { Position } from '../../diagnostics/diagnostics.js';
import { Bindings } from './bindings.js';
import { Calls } from './calls.js';
import { Declarations } from './declared.js';
import { Objects } from './objects.js';
import { ProjectIndex } from './project-index.js';
import { type CallNode, isAccess, isCall, isFunction, isLogical, isTransparent, nameOf } from './syntax.js';
import {
  areAll,
  awaited,
  type Call,
  type Frame,
  has,
  memberOf,
  mentioned,
  UNKNOWN,
  type Value,
  type Values,
} from './values.js';

const { SyntaxKind } = ts;

/** How many expressions may wait on one another. A longer chain would overflow the stack. */
const MAX_DEPTH = 200;

const CLIENT_FAULT: Values = [{ kind: 'status', isServerFault: false, isDenial: false }];
const DENIAL: Values = [{ kind: 'status', isServerFault: false, isDenial: true }];
const SERVER_FAULT: Values = [{ kind: 'status', isServerFault: true, isDenial: false }];

export function statusOf(number: number): Values {
  if (!(number >= 400 && number <= 599)) return UNKNOWN;
  if (number === 401 || number === 403) return DENIAL;
  return number < 500 ? CLIENT_FAULT : SERVER_FAULT;
}

/**
 * Works out what an expression may stand for, by following names and calls through the user's own files. Types would
 * not do, as casts and `any` are just what hides a mistake. Outside any function, there is no frame.
 */
export class Evaluator {
  readonly checker: ts.TypeChecker;
  readonly index: ProjectIndex;
  readonly declarations: Declarations;
  readonly bindings: Bindings = new Bindings(this);
  readonly objects: Objects = new Objects(this);
  readonly calls: Calls = new Calls(this);
  readonly #values = new Map<Frame | undefined, Map<ts.Node, Values>>();
  readonly #texts = new Map<ts.Node | Position, Values>();
  #depth = 0;

  constructor(program: ts.Program) {
    this.checker = program.getTypeChecker();
    this.index = new ProjectIndex(program);
    this.declarations = new Declarations(this.checker);
  }

  /** Of an expression or a declaration. One that depends on itself finds nothing there, which ends recursion. */
  valuesOf(node: ts.Node, frame: Frame | undefined): Values {
    const known = this.#values.get(frame) ?? new Map<ts.Node, Values>();
    let values = known.get(node);
    if (values === undefined) {
      if (this.#depth === MAX_DEPTH) return UNKNOWN;
      this.#values.set(frame, known.set(node, []));
      this.#depth++;
      values = this.#evaluate(node, frame);
      this.#depth--;
      if (values.length > 1) values = [...new Set(values)];
      known.set(node, values);
    }
    return values;
  }

  callAt(node: CallNode, frame: Frame | undefined): Call {
    return this.calls.at(node, frame);
  }

  /** Each word that is followed makes frames of its own, so none is unless the project may need it. */
  textAt(text: string, at: ts.Node | Position): Values {
    if (!this.index.computesParameterNames || !/^[\w$-]{1,40}$/.test(text)) return UNKNOWN;
    const values = this.#texts.get(at) ?? [{ kind: 'text', text, at }];
    this.#texts.set(at, values);
    return values;
  }

  /** Notes on a request or a response that it has passed a parameter, a variable or a cast that declares something. */
  passing(values: Values, node: ts.Node): Values {
    return values.map((value): Value => {
      if ((value.kind !== 'request' && value.kind !== 'response') || value.declaredAt.includes(node)) return value;
      return this.declarations.at(node).size === 0 ? value : { ...value, declaredAt: [...value.declaredAt, node] };
    });
  }

  #evaluate(node: ts.Node, frame: Frame | undefined): Values {
    const of = (child: ts.Node): Values => this.valuesOf(child, frame);
    if (ts.isIdentifier(node)) return mentioned(this.bindings.named(node, frame), node);
    if (ts.isAssertionExpression(node)) return this.passing(of(node.expression), node);
    if (isTransparent(node) || ts.isExportAssignment(node)) return of(node.expression);
    if (isAccess(node)) return mentioned(this.#member(node, frame), node);
    if (isCall(node)) return this.callAt(node, frame).result();
    if (isFunction(node)) return [{ kind: 'function', node, closure: frame }];
    if (ts.isClassLike(node)) return [{ kind: 'class', node, closure: frame }];
    if (ts.isAwaitExpression(node)) return awaited(of(node.expression));
    if (ts.isConditionalExpression(node)) return [...of(node.whenTrue), ...of(node.whenFalse)];
    if (isLogical(node)) {
      if (!areAll(of(node.left), 'text')) return [...of(node.left), ...of(node.right)];
      // A word is neither missing nor empty, so it decides which side is taken.
      return of(node.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken ? node.right : node.left);
    }
    if (ts.isObjectLiteralExpression(node)) return [this.objects.literal(node, frame)];
    if (ts.isArrayLiteralExpression(node)) return [{ kind: 'list', items: this.spread(node.elements, frame) }];
    if (ts.isSpreadElement(node)) return memberOf(of(node.expression), undefined);
    if (ts.isNumericLiteral(node)) return statusOf(Number(node.text));
    if (ts.isStringLiteralLike(node)) return this.textAt(node.text, node);
    if (node.kind === SyntaxKind.ThisKeyword) return this.#self(frame);
    if (node.kind === SyntaxKind.SuperKeyword) return this.objects.inherited(node, this.#self(frame), frame);
    return this.bindings.declared(node, frame);
  }

  /** Arguments or elements, each in its place. */
  spread(nodes: readonly ts.Expression[], frame: Frame | undefined): Values[] {
    return nodes.flatMap((node) => {
      const [list, other] = ts.isSpreadElement(node) ? this.valuesOf(node.expression, frame) : [];
      return list?.kind === 'list' && other === undefined ? list.items : [this.valuesOf(node, frame)];
    });
  }

  #self(frame: Frame | undefined): Values {
    if (frame === undefined) return UNKNOWN;
    return ts.isArrowFunction(frame.node) && frame.self.length === 0 ? this.#self(frame.closure) : frame.self;
  }

  #member(node: ts.AccessExpression, frame: Frame | undefined): Values {
    const name = nameOf(node) ?? this.#constantKey(node);
    const owners = this.valuesOf(node.expression, frame);
    const members = memberOf(this.objects.withStatics(owners), name);
    const { parent } = node;
    const isCalled = ts.isCallExpression(parent) && parent.expression === node;
    if (!isCalled || name === undefined || has(members, 'function') || !has(owners, 'unknown')) return members;
    // Such as a service that is kept in state. Only its type tells whose method this is.
    const symbol = this.index.hasFunction(name) ? this.checker.getSymbolAtLocation(node) : undefined;
    return symbol === undefined ? members : this.bindings.ofSymbol(symbol, undefined);
  }

  #constantKey(node: ts.AccessExpression): string | undefined {
    if (!ts.isElementAccessExpression(node) || !ts.isIdentifier(node.argumentExpression)) return undefined;
    const variable = this.checker.getSymbolAtLocation(node.argumentExpression)?.valueDeclaration;
    const isConstant = variable && ts.isVariableDeclaration(variable) && variable.parent.flags & ts.NodeFlags.Const;
    return isConstant && variable.initializer && ts.isLiteralExpression(variable.initializer)
      ? variable.initializer.text
      : undefined;
  }
}
