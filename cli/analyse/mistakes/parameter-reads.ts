import { ts } from 'ts-morph';
import type { ParameterRead } from '../../model/conduct.js';
import type { Evaluator } from './evaluator.js';
import type { Body } from './reach.js';
import { type Place, positionOf } from './reporter.js';
import { choicesOf, enclosingFunction, isAccess, isLogical, nameOf, unwrap, wrapped } from './syntax.js';
import { areAll, type Frame } from './values.js';

interface Name {
  readonly text: string;
  readonly at: Place;
}

/** A closure is also read as if it were called with nothing, so its defaults may never be used. */
function isClosureDefault(at: Place): boolean {
  const owner = 'source' in at || !ts.isParameter(at.parent) ? undefined : at.parent.parent;
  return owner !== undefined && enclosingFunction(owner) !== undefined;
}

function isAppended(at: Place): boolean {
  const parent = 'source' in at ? undefined : at.parent;
  return !!parent && ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.PlusEqualsToken;
}

/** None unless all that it may be is known. */
function namesOf(key: ts.Node, frame: Frame, evaluator: Evaluator): readonly Name[] {
  if (ts.isStringLiteralLike(key)) return [{ text: key.text, at: key }];
  const values = evaluator.valuesOf(key, frame);
  const names = values.filter((value) => value.kind === 'text');
  return names.length === values.length && !names.some(({ at }) => isClosureDefault(at) || isAppended(at)) ? names : [];
}

/** As in `req.param('userId') ?? req.param('id')`, which is written for paths of either form. */
function hasFallback(read: ts.Node): boolean {
  let whole = wrapped(read);
  while (isLogical(whole.parent) && whole.parent.operatorToken.kind !== ts.SyntaxKind.AmpersandAmpersandToken) {
    whole = wrapped(whole.parent);
  }
  const isSource = (choice: ts.Node): boolean => ts.isCallExpression(choice) || isAccess(choice);
  return choicesOf(whole).some((choice) => choice !== read && isSource(choice));
}

/** The names that `req.params` is asked for and its type does not list. Those that it lists are checked as declared. */
function unlistedIn(node: ts.Node, frame: Frame, evaluator: Evaluator): readonly Name[] {
  const isBound = ts.isBindingElement(node) && !node.dotDotDotToken;
  const given = isAccess(node) ? node.expression : isBound ? node.parent.parent.initializer : undefined;
  const owner = given && unwrap(given);
  if (owner === undefined || !isAccess(owner) || nameOf(owner) !== 'params') return [];
  if (!areAll(evaluator.valuesOf(owner.expression, frame), 'request')) return [];
  if (ts.isCallExpression(node.parent) && node.parent.expression === node) return [];
  const text = nameOf(node);
  const written = text === undefined ? [] : [{ text, at: node }];
  const names = ts.isElementAccessExpression(node) ? namesOf(node.argumentExpression, frame, evaluator) : written;
  const type = evaluator.checker.getTypeAtLocation(owner);
  return names.some((name) => type.getProperty(name.text)) ? [] : names;
}

/** The path parameters that a function asks for by name. */
export function parameterReads(
  { frame, nodes, calls }: Body,
  evaluator: Evaluator,
  isDeclared: boolean,
): ParameterRead[] {
  const read = (node: ts.Node, names: readonly Name[]): ParameterRead[] =>
    names[0] === undefined || hasFallback(node)
      ? []
      : [{ names: names.map(({ text }) => text), at: positionOf(names[0].at), readAt: positionOf(node) }];
  const called = calls.flatMap(({ node, method, receiver }) => {
    const key = method === 'param' && areAll(receiver, 'request') ? node.arguments?.[0] : undefined;
    return key === undefined ? [] : read(node, namesOf(key, frame, evaluator));
  });
  return isDeclared ? [...called, ...nodes.flatMap((node) => read(node, unlistedIn(node, frame, evaluator)))] : called;
}
