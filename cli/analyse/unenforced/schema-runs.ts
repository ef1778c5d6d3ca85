import { ts } from 'ts-morph';
import { INPUT_KINDS, type InputKind } from '../../model/app.js';
import type { Routed } from './routed.js';
import { CLASS_VALIDATOR, comesFrom, isSchema, REPORTING_RUNS, THROWING_RUNS } from './schema-libraries.js';
import { findAll, isImplementation, isOwn, keyOf, lastNameOf } from './syntax.js';
import type { Closure, Tracer, Value } from './tracer.js';

/** A call that puts some of a request to a schema. */
export interface Run {
  readonly call: ts.CallExpression;
  readonly kinds: readonly InputKind[];
  /** What it is given, the schema among them. */
  readonly operands: readonly Value[];
  /** Whether it throws for a value that does not fit, rather than saying so in its result. */
  readonly throws: boolean;
  /** The calls of the project's functions that lead to it, the nearest first. */
  readonly callers: readonly ts.CallExpression[];
}

const OTHER_READERS = new Map<string, InputKind>([
  ['json', 'body'],
  ['text', 'body'],
  ['form', 'body'],
  ['searchParams', 'query'],
  ['param', 'params'],
]);
const MAX_CALLS = 6;

function kindsReadBy(member: string | undefined): readonly InputKind[] {
  return INPUT_KINDS.filter((kind) => member === undefined || kind === (OTHER_READERS.get(member) ?? member));
}

/** Finds where a routed function, or one that it hands its request to, runs a schema. */
export class RunFinder {
  readonly runs: Run[] = [];
  readonly #tracer: Tracer;
  readonly #requests: ReadonlySet<ts.Node | undefined>;

  constructor({ closures, requestIndex }: Routed, tracer: Tracer) {
    this.#tracer = tracer;
    this.#requests = new Set(closures.map(({ node }) => node.parameters[requestIndex]));
    for (const closure of closures) this.#search(closure, []);
  }

  #search({ node: { body }, bindings }: Closure, callers: readonly ts.CallExpression[]): void {
    for (const call of findAll(body, ts.isCallExpression)) {
      const given = call.arguments.map((node) => ({ node, bindings }));
      const isJson = lastNameOf(call.expression) === 'json' && given.length > 0;
      const sources = isJson ? [{ node: call.expression, bindings }] : given;
      const kinds = [...new Set(sources.flatMap((source) => this.#kindsIn(source, new Set())))];
      if (kinds.length === 0) continue;
      const callees = this.#tracer.calleesOf({ node: call, bindings });
      if (callees.length === 0) {
        const run = this.#runOf({ node: call, bindings });
        if (run !== undefined) this.runs.push({ ...run, call, kinds, callers });
      } else if (callers.length < MAX_CALLS && !callers.includes(call)) {
        for (const callee of callees) this.#search(callee, [call, ...callers]);
      }
    }
  }

  #isRequest(value: Value): boolean {
    return this.#requests.has(this.#tracer.origin(value).node);
  }

  /** The inputs that a value is made from. The request as a whole has them all. */
  #kindsIn({ node, bindings }: Value, seen: Set<ts.Node>): readonly InputKind[] {
    if (seen.has(node) || ts.isTypeNode(node) || isImplementation(node)) return [];
    seen.add(node);
    const inner = (child: ts.Node | undefined): readonly InputKind[] =>
      child === undefined ? [] : this.#kindsIn({ node: child, bindings }, seen);
    const member = (owner: ts.Node, key: string | undefined): readonly InputKind[] =>
      this.#isRequest({ node: owner, bindings }) ? kindsReadBy(key) : inner(owner);
    if (ts.isPropertyAccessExpression(node)) return member(node.expression, node.name.text);
    if (ts.isElementAccessExpression(node)) {
      return member(node.expression, this.#tracer.textOf({ node: node.argumentExpression, bindings }));
    }
    if (ts.isBindingElement(node)) return member(node.parent.parent, keyOf(node.propertyName ?? node.name));
    if (ts.isParameter(node)) {
      const bound = bindings.get(node);
      if (bound !== undefined) return this.#kindsIn(bound, seen);
      // The parameter of a callback, as in `req.body.items.map((item) => ...)`.
      const { parent: call } = node.parent;
      return this.#requests.has(node) ? INPUT_KINDS : inner(ts.isCallExpression(call) ? call.expression : undefined);
    }
    if (ts.isVariableDeclaration(node)) {
      const { parent: loop } = node.parent;
      return inner(ts.isForOfStatement(loop) ? loop.expression : node.initializer);
    }
    if (ts.isPropertyAssignment(node)) return inner(node.initializer);
    if (ts.isIdentifier(node)) {
      const declaration = this.#tracer.declarationAt(node);
      const isLocal = declaration && isOwn(declaration) && ts.findAncestor(declaration, ts.isFunctionLike);
      return isLocal ? inner(declaration) : [];
    }
    const kinds: InputKind[] = [];
    ts.forEachChild(node, (child) => void kinds.push(...inner(child)));
    return kinds;
  }

  #runOf({ node, bindings }: Value<ts.CallExpression>): Pick<Run, 'operands' | 'throws'> | undefined {
    const tracer = this.#tracer;
    const callee = node.expression;
    const holdsSchema = (operand: ts.Node): boolean =>
      isSchema(tracer.checker.getTypeAtLocation(tracer.origin({ node: operand, bindings }).node));
    const operandsWith = (...nodes: ts.Node[]): Value[] =>
      [...nodes, ...node.arguments].map((operand) => ({ node: operand, bindings }));
    const compiledBy = (operand: ts.Node): string | undefined => {
      const { node: made } = tracer.origin({ node: operand, bindings });
      const maker = ts.isCallExpression(made) ? lastNameOf(made.expression) : '';
      return /^(compile|parser|safeParser)$/i.test(maker) ? maker : undefined;
    };
    // ArkType's schemas are called, and so is what Ajv and Valibot compile.
    if (holdsSchema(callee) || compiledBy(callee)) {
      return { operands: operandsWith(callee), throws: compiledBy(callee) === 'parser' };
    }
    const name = (tracer.symbolAt(callee)?.name ?? lastNameOf(callee)).toLowerCase();
    if (!THROWING_RUNS.has(name) && !REPORTING_RUNS.has(name)) return undefined;
    if (comesFrom(tracer.declarationAt(callee), CLASS_VALIDATOR)) {
      return { operands: operandsWith(), throws: name === 'validateorreject' };
    }
    const receiver = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined;
    if (receiver && ts.isElementAccessExpression(receiver) && keyOf(receiver.argumentExpression) === '~standard') {
      return { operands: operandsWith(receiver.expression), throws: false };
    }
    const throws = THROWING_RUNS.has(name);
    if (receiver && (holdsSchema(receiver) || compiledBy(receiver))) {
      // Only in Yup, whose schemas can be cast, does `validate` throw.
      const reports = name === 'validate' && !tracer.checker.getTypeAtLocation(receiver).getProperty('cast');
      return { operands: operandsWith(receiver), throws: throws && !reports };
    }
    if (!node.arguments.some(holdsSchema)) return undefined;
    return { operands: operandsWith(), throws: throws && name !== 'validate' };
  }
}
