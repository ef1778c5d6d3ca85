import { ts } from 'ts-morph';
import { type FunctionNode, isAssignment, isFunction, isLogical, nameOf, nodesIn, unwrap } from './syntax.js';

/** What may run after a node, within its function. */
export interface Trail {
  /** In order. A statement is `shared` if it also runs when the node does not. */
  readonly statements: readonly { readonly node: ts.Statement; readonly isShared: boolean }[];
  /** The `if`, `case`, `catch` or operator that decides whether the node runs, innermost first. */
  readonly branches: readonly ts.Node[];
  /** `unsure`: it stops at a test that may be there to notice that the node has run. */
  readonly exit: 'return' | 'throw' | 'unsure';
}

/** Whether control never passes from a statement to the one after it. */
function leaves(node: ts.Statement | undefined): boolean {
  if (node === undefined) return false;
  if (ts.isBlock(node)) return node.statements.some(leaves);
  if (ts.isIfStatement(node)) return leaves(node.thenStatement) && leaves(node.elseStatement);
  if (ts.isTryStatement(node)) return leaves(node.tryBlock) && (!node.catchClause || leaves(node.catchClause.block));
  if (ts.isSwitchStatement(node)) {
    const { clauses } = node.caseBlock;
    const isWhole = clauses.some(ts.isDefaultClause) && !nodesIn(node).some(ts.isBreakStatement);
    return isWhole && (clauses.at(-1)?.statements.some(leaves) ?? false);
  }
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}

/** Whether a function may return without a value. */
export function fallsThrough({ body }: FunctionNode): boolean {
  return (
    ts.isBlock(body) && (!leaves(body) || nodesIn(body).some((node) => ts.isReturnStatement(node) && !node.expression))
  );
}

/** The expression that a statement or an operator branches on. */
export function conditionOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isIfStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node)) return node.expression;
  if (ts.isConditionalExpression(node) || ts.isForStatement(node)) return node.condition;
  if (ts.isCaseClause(node) || ts.isDefaultClause(node)) return node.parent.parent.expression;
  return isLogical(node) ? node.left : undefined;
}

/** The variables that an expression reads, but for the request, whose tests have nothing to do with one another. */
function subjectsOf(node: ts.Node): string[] {
  const variables = nodesIn(node).filter(
    (part) =>
      ts.isIdentifier(part) &&
      !/^(_?req(uest)?|undefined|[A-Z].*)$/.test(part.text) &&
      !(ts.isPropertyAccessExpression(part.parent) && part.parent.name === part) &&
      !(ts.isCallExpression(part.parent) && part.parent.expression === part),
  );
  return [
    unwrap(node)
      .getText()
      .replace(/^!+|[!=]==?/g, ''),
    ...variables.map((part) => part.getText()),
  ];
}

/** Whether a statement may leave the function on account of one of these subjects, or of the response's status. */
function dependsOn(statement: ts.Statement, subjects: ReadonlySet<string>): boolean {
  const nodes = nodesIn(statement);
  const tests = nodes.flatMap((node) => {
    const isVerdict = ts.isReturnStatement(node) && node.expression && ts.isIdentifier(node.expression);
    return (isVerdict ? node.expression : conditionOf(node)) ?? [];
  });
  return tests.some(
    (test) => /\bres\w*\.(status|body)\b/.test(test.getText()) || subjectsOf(test).some((one) => subjects.has(one)),
  );
}

export function trailOf(start: ts.Node): Trail {
  const statements: Trail['statements'][number][] = [];
  const branches: ts.Node[] = [];
  const subjects = new Set<string>();
  let jump: ts.Node | undefined;
  for (let node = start; !isFunction(node.parent) && !ts.isSourceFile(node.parent); node = node.parent) {
    const { parent } = node;
    if (ts.isThrowStatement(node)) return { statements, branches, exit: 'throw' };
    if (ts.isReturnStatement(node)) break;
    if (jump && (ts.isIterationStatement(node, false) || (ts.isSwitchStatement(node) && ts.isBreakStatement(jump)))) {
      jump = undefined;
    }
    const siblings: readonly ts.Node[] = 'statements' in parent ? (parent as ts.Block).statements : [];
    if (branches.length === 0 && !isFunction(parent.parent)) {
      for (const part of siblings.flatMap(nodesIn)) if (isAssignment(part)) subjects.add(nameOf(part.left) ?? '');
    }
    const later = ts.isCaseBlock(parent)
      ? parent.clauses.filter(({ pos }) => pos > node.pos).flatMap((clause) => [...clause.statements])
      : (siblings.slice(siblings.indexOf(node) + 1) as ts.Statement[]);
    for (const statement of jump ? [] : later) {
      if (dependsOn(statement, subjects)) {
        if (nodesIn(statement).some((part) => ts.isReturnStatement(part) || ts.isThrowStatement(part))) {
          return { statements, branches, exit: 'unsure' };
        }
        continue;
      }
      if (ts.isBreakOrContinueStatement(statement)) jump = statement;
      else statements.push({ node: statement, isShared: branches.length > 0 });
      if (jump) break;
      if (leaves(statement)) {
        return {
          statements,
          branches: [...branches, ...outerBranches(node)],
          exit: ts.isThrowStatement(statement) ? 'throw' : 'return',
        };
      }
    }
    if (isBranch(node)) {
      branches.push(parent);
      const condition = conditionOf(parent);
      for (const subject of condition === undefined ? [] : subjectsOf(condition)) subjects.add(subject);
    }
  }
  return { statements, branches, exit: 'return' };
}

/** Whether a node's parent decides if it runs. */
function isBranch(node: ts.Node): boolean {
  const condition = conditionOf(node.parent);
  return (
    ts.isCatchClause(node.parent) ||
    (condition !== undefined && condition !== node && !ts.isIterationStatement(node.parent, false))
  );
}

function outerBranches(node: ts.Node): ts.Node[] {
  if (isFunction(node) || ts.isSourceFile(node)) return [];
  return [...(isBranch(node) ? [node.parent] : []), ...outerBranches(node.parent)];
}
