import { ts } from 'ts-morph';
import type { Sighting } from '../model/app.js';
import { BODY_METHODS, bare, mediaTypeOf, responseOf, rootOf, statusesOf } from './response-calls.js';

/** What the response may hold at some point of a function. */
interface Draft extends Partial<Sighting> {
  /** A `Content-Type` that was set as a header, which outranks the body's own. */
  readonly header?: string;
}

type Closure = ts.ArrowFunction | ts.FunctionExpression | ts.FunctionDeclaration;

/** Bounds the work on closures that call one another. */
const MAX_CALLS = 200;

function distinct<T>(...lists: (readonly T[])[]): T[] {
  const keyOf = (item: T): string => JSON.stringify(item, ['status', 'body', 'mediaType', 'header']);
  return [...new Map(lists.flat().map((item) => [keyOf(item), item])).values()];
}

function isClosure(node: ts.Node | undefined): node is Closure {
  return node !== undefined && (ts.isArrowFunction(node) || ts.isFunctionExpression(node));
}

/** A function that was lent the response may have set a body, but that is only likely where nothing else is sent. */
function withoutGuess({ body, ...draft }: Draft): Draft {
  return body === undefined || body === 'any' ? draft : { ...draft, body };
}

/** Follows each path through one function, to see which status goes out with which body. */
class Follower {
  readonly found: Sighting[] = [];
  readonly #response: string;
  readonly #closures = new Map<string, Closure>();
  /** For each closure that is being followed, what its `return`s have left. */
  readonly #returned: Draft[][] = [];
  #calls = 0;

  constructor(response: string) {
    this.#response = response;
  }

  follow(body: ts.Node): void {
    if (ts.isBlock(body)) this.#send(this.#walk(body, [{}]), 'empty');
    else this.#return(body, [{}]);
  }

  /** `otherwise` is for a draft with no body. No path goes on from here. */
  #send(drafts: readonly Draft[], otherwise: Sighting['body']): Draft[] {
    for (const { status, body = otherwise, mediaType, header } of drafts) {
      this.found.push({ status, body, mediaType: header ?? mediaType });
    }
    return [];
  }

  #return(expression: ts.Node | undefined, drafts: Draft[]): Draft[] {
    const node = expression && bare(expression);
    if (node && ts.isConditionalExpression(node)) {
      const tested = this.#walk(node.condition, drafts);
      return [node.whenTrue, node.whenFalse].flatMap((branch) => this.#return(branch, tested));
    }
    const called = node && ts.isCallExpression(node) ? node.expression.getText() : undefined;
    if (called === 'next' || called === 'nextRoute') return this.#send(drafts.map(withoutGuess), called);
    const before = this.found.length;
    const left = node ? this.#walk(node, drafts) : drafts;
    // In `return load().then((user) => res.finishJson(user))`, it is the callback that answers.
    if (called?.endsWith('.then') && this.found.length > before) return [];
    this.#returned.at(-1)?.push(...left);
    if (this.#returned.length > 0) return [];
    if (node === undefined || rootOf(node) === this.#response) return this.#send(left, 'empty');
    return this.#send(left.map(withoutGuess), 'result');
  }

  #enter({ body }: Closure, drafts: Draft[]): Draft[] {
    if (body === undefined || this.#calls++ > MAX_CALLS) return drafts;
    this.#returned.push([]);
    const left = ts.isBlock(body) ? this.#walk(body, drafts) : this.#return(body, drafts);
    return distinct(left, this.#returned.pop() ?? []);
  }

  #walk(node: ts.Node | undefined, drafts: Draft[]): Draft[] {
    if (node === undefined || drafts.length === 0 || ts.isTypeNode(node)) return drafts;
    if (ts.isReturnStatement(node)) return this.#return(node.expression, drafts);
    if (ts.isThrowStatement(node)) return this.#send([{}], 'thrown');
    if (ts.isIfStatement(node)) return this.#either(node.expression, node.thenStatement, node.elseStatement, drafts);
    if (ts.isConditionalExpression(node)) return this.#either(node.condition, node.whenTrue, node.whenFalse, drafts);
    if (ts.isBinaryExpression(node)) return this.#binary(node, drafts);
    if (ts.isCaseBlock(node)) return this.#cases(node, drafts);
    if (ts.isTryStatement(node)) {
      const tried = this.#walk(node.tryBlock, drafts);
      const caught = node.catchClause ? this.#walk(node.catchClause.block, distinct(drafts, tried)) : [];
      return this.#walk(node.finallyBlock, distinct(tried, caught));
    }
    if (ts.isVariableDeclaration(node) && isClosure(node.initializer)) {
      this.#closures.set(node.name.getText(), node.initializer);
      return drafts;
    }
    // A callback may or may not run.
    if (isClosure(node)) return this.#mentions(node) ? distinct(drafts, this.#enter(node, drafts)) : drafts;
    if (ts.isFunctionLike(node) || ts.isClassLike(node)) return drafts;
    for (const inner of ts.isBlock(node) ? node.statements.filter(ts.isFunctionDeclaration) : []) {
      this.#closures.set(inner.name?.text ?? '', inner);
    }
    let left = drafts;
    ts.forEachChild(node, (child) => {
      left = this.#walk(child, left);
    });
    if (ts.isCallExpression(node)) return distinct(this.#call(node, left));
    const named = ts.isIdentifier(node) && ts.isCallExpression(node.parent) && node.parent.expression !== node;
    if (named) return distinct(left, this.#walk(this.#closures.get(node.text), left));
    return ts.isIterationStatement(node, false) ? distinct(drafts, left) : left;
  }

  /** Whether a callback could touch the response. Its `next()` or `return` is otherwise none of our business. */
  #mentions(closure: Closure): boolean {
    const words = closure.body?.getText().split(/[^\w$]+/) ?? [];
    return words.some((word) => word === this.#response || this.#closures.has(word));
  }

  #either(test: ts.Node, one: ts.Node, other: ts.Node | undefined, drafts: Draft[]): Draft[] {
    const tested = this.#walk(test, drafts);
    return distinct(this.#walk(one, tested), this.#walk(other, tested));
  }

  #binary({ left, operatorToken, right }: ts.BinaryExpression, drafts: Draft[]): Draft[] {
    const operator = operatorToken.getText();
    if (['&&', '||', '??'].includes(operator)) return this.#either(left, right, undefined, drafts);
    const after = this.#walk(right, this.#walk(left, drafts));
    return operator === '=' && left.getText() === `${this.#response}.status` ? withStatus(after, right) : after;
  }

  #cases({ clauses }: ts.CaseBlock, drafts: Draft[]): Draft[] {
    const ends = clauses.some(ts.isDefaultClause) ? [] : [...drafts];
    let falling: Draft[] = [];
    for (const clause of clauses) {
      falling = this.#walk(clause, distinct(drafts, falling));
      if (/\bbreak\b/.test(clause.getText())) ends.push(...falling);
      if (clause.statements.some(ts.isBreakStatement)) falling = [];
    }
    return distinct(ends, falling);
  }

  #call(node: ts.CallExpression, drafts: Draft[]): Draft[] {
    const callee = node.expression;
    const isMethod = ts.isPropertyAccessExpression(callee);
    const name = isMethod ? callee.name.text : callee.getText();
    if (isMethod && rootOf(callee) === this.#response) return this.#method(name, node.arguments, drafts);
    if (name === 'end' && !isMethod) return this.#send(drafts, 'empty');
    const closure = isMethod ? undefined : this.#closures.get(name);
    if (closure !== undefined) return this.#enter(closure, drafts);
    const isHandedOn = node.arguments.some(
      (given) =>
        rootOf(given) === this.#response &&
        !ts.isPropertyAccessExpression(given) &&
        !given.getText().includes('.headers'),
    );
    if (!isHandedOn) return drafts;
    if (name === 'sendEvents') {
      return this.#send(
        drafts.map(({ status }) => ({ status })),
        'events',
      );
    }
    // A function whose result is used gives an outcome, and so may have answered with anything.
    const user = ts.isAwaitExpression(node.parent) ? node.parent.parent : node.parent;
    if (!ts.isExpressionStatement(user)) this.#send([{ status: 'other' }], 'handed');
    return drafts.map((draft) => ({ body: 'any', ...draft }));
  }

  #method(name: string, [first, second]: readonly ts.Expression[], drafts: Draft[]): Draft[] {
    if (name === 'setStatus') return withStatus(drafts, first);
    if (name === 'end') return this.#send(drafts, 'empty');
    if (name === 'redirect') return this.#send(second ? withStatus([{}], second) : [{ status: 302 }], 'redirect');
    const header = first && ts.isStringLiteralLike(first) ? first.text.toLowerCase() : undefined;
    if (['addHeader', 'set', 'append'].includes(name) && header === 'content-type') {
      return drafts.map((draft) => ({ ...draft, header: mediaTypeOf(second) }));
    }
    const body = BODY_METHODS.get(name);
    if (body === undefined) return drafts;
    const mediaType = body === 'bytes' && second ? mediaTypeOf(second) : undefined;
    const filled = drafts.map((draft) => ({ ...draft, body, mediaType }));
    return name.startsWith('finish') ? this.#send(filled, body) : filled;
  }
}

function withStatus(drafts: readonly Draft[], expression: ts.Node | undefined): Draft[] {
  return statusesOf(expression).flatMap((status) => drafts.map((draft) => ({ ...draft, status })));
}

/** What the functions in some code that take a response are seen to answer with. */
export function sightingsIn(node: ts.Node): Sighting[] {
  const body = ts.isFunctionLike(node) && 'body' in node ? node.body : undefined;
  const response = body && responseOf(node as ts.SignatureDeclaration);
  if (body !== undefined && response !== undefined) {
    const follower = new Follower(response);
    follower.follow(body);
    return distinct(follower.found);
  }
  const found: Sighting[] = [];
  ts.forEachChild(node, (child) => void found.push(...sightingsIn(child)));
  return distinct(found);
}
