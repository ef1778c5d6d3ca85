import { ts } from 'ts-morph';
import type { Inspection } from './inspection.js';
import { type Trail, trailOf } from './paths.js';
import type { Finding } from './reporter.js';
import { isCall, nodesIn } from './syntax.js';
import { hasOutcome } from './values.js';

const REMEDY = 'Return the refusal, as in "return res.setStatus(401).finishText(...)", or throw an HttpError.';

/** The statements of a trail that run before the response is ended. */
function untilEnded({ statements }: Trail, { effects, frame }: Inspection): Trail['statements'] {
  const last = statements.findIndex(({ node }) => effects.ends(node, frame));
  return last === -1 ? statements : statements.slice(0, last + 1);
}

function returnsNext(node: ts.Node, { evaluator, frame }: Inspection): boolean {
  if (!ts.isReturnStatement(node) || node.expression === undefined) return false;
  const helpers = isCall(node.expression) ? evaluator.callAt(node.expression, frame).entered : [];
  const looksAtStatus = helpers.some((helper) => /\.status\b/.test(helper.frame.node.getText()));
  return !looksAtStatus && hasOutcome(evaluator.valuesOf(node.expression, frame), 'next');
}

/** FE307: a status or a body is set as a refusal, and the function goes on as if it had not been. */
export function* unendedRefusals(inspection: Inspection): Iterable<Finding> {
  const { nodes, frame, effects, role, isEntry } = inspection;
  for (const statement of nodes.filter(ts.isExpressionStatement)) {
    const set = effects.unended(statement, frame);
    if (set.size === 0) continue;
    const trail = trailOf(statement);
    const later = untilEnded(trail, inspection);
    // A helper decides for itself whether to refuse.
    const isByHelper = effects.direct(statement, frame).size === 0;
    const isConditional = trail.branches.length > 0 || isByHelper;
    const at = statement.expression;
    const siblings = ts.isBlock(statement.parent) ? statement.parent.statements : [];
    const earlier = siblings.filter(({ pos }) => pos < statement.pos).filter(ts.isExpressionStatement);
    if (trail.branches.length > 0 && earlier.some((other) => effects.direct(other, frame).has('status'))) continue;

    const hasBody =
      set.has('body') ||
      later.some(({ node, isShared }) => !isShared && !isByHelper && effects.unended(node, frame).has('body'));
    const replacing = later.find(
      ({ node, isShared }) => (isShared || isByHelper) && effects.deep(node, frame).has('body'),
    );
    const passing = later.flatMap(({ node }) => nodesIn(node)).find((node) => returnsNext(node, inspection));
    // From a handler, next() sends the response. But a guard that the handler calls sets no body of its own.
    const isGuard = (): boolean =>
      !isEntry &&
      set.has('status') &&
      later.some(({ isShared }) => isShared) &&
      !nodes.some(
        (node) =>
          ts.isExpressionStatement(node) &&
          (node.pos < statement.parent.pos || node.end > statement.parent.end || !ts.isBlock(statement.parent)) &&
          node !== statement &&
          effects.direct(node, frame).has('body'),
      );
    if (passing && (role === 'use' ? set.has('status') || isConditional : role === 'handler' && isGuard())) {
      const what = set.has('status') ? 'an error status' : 'a body';
      const message = `this sets ${what}, but next() is then returned, which lets the request through`;
      yield { at, message, remedy: REMEDY, related: [passing, 'lets it through'] };
    } else if (replacing && set.has('status') && hasBody && isConditional && role !== 'onError') {
      const message = 'this refusal does not stop the function, which goes on and replaces its body';
      yield { at, message, remedy: REMEDY, related: [replacing.node, 'still runs'] };
    }
  }
}
