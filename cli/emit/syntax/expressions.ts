import type { Expression, Field, Method, Name, Operator, Origin, Token, TypeNode } from './nodes.js';
import { isIdentifier, quote, regexText } from './text.js';

export function named(name: string, origin?: Origin): Name {
  return { kind: 'name', name, origin };
}

export function token(text: string): Token {
  return { kind: 'token', text };
}

export function literal(value: string | number | boolean | null | undefined): Token {
  return token(typeof value === 'string' ? quote(value) : String(value));
}

export const TRUE = literal(true);
export const FALSE = literal(false);
export const NULL = literal(null);
export const UNDEFINED = literal(undefined);

/** A string that may be long, where its literal type does not matter. */
export function prose(text: string): Expression {
  return { kind: 'prose', text };
}

export function regex(expression: RegExp): Token {
  return token(regexText(expression));
}

export function template(...parts: (string | Expression)[]): Expression {
  return { kind: 'template', parts };
}

export function element(object: Expression, index: Expression): Expression {
  return { kind: 'element', object, index };
}

export function member(object: Expression, name: string): Expression {
  return isIdentifier(name) ? { kind: 'member', object, name } : element(object, literal(name));
}

export function call(callee: Expression, ...given: Expression[]): Expression {
  return { kind: 'call', callee, given };
}

export function callMethod(object: Expression, name: string, ...given: Expression[]): Expression {
  return call(member(object, name), ...given);
}

export function construct(callee: Expression, ...given: Expression[]): Expression {
  return { kind: 'call', callee, given, form: 'new' };
}

export function awaited(operand: Expression, isAsync = true): Expression {
  return isAsync ? { kind: 'prefix', operator: 'await ', operand } : operand;
}

export function not(operand: Expression): Expression {
  return { kind: 'prefix', operator: '!', operand };
}

export function binary(left: Expression, operator: Operator, right: Expression): Expression {
  return { kind: 'binary', operator, operands: [left, right] };
}

export function isOfType(operand: Expression, type: string, operator: '===' | '!==' = '==='): Expression {
  return binary({ kind: 'prefix', operator: 'typeof ', operand }, operator, literal(type));
}

function joinedBy(operator: '&&' | '||', tests: readonly Expression[], empty: Expression): Expression {
  const operands = tests.flatMap((test) =>
    test.kind === 'binary' && test.operator === operator ? test.operands : [test],
  );
  return operands.length > 1 ? { kind: 'binary', operator, operands } : (operands[0] ?? empty);
}

export function and(...tests: Expression[]): Expression {
  return joinedBy('&&', tests, TRUE);
}

export function or(...tests: Expression[]): Expression {
  return joinedBy('||', tests, FALSE);
}

export function conditional(test: Expression, yes: Expression, no: Expression): Expression {
  return { kind: 'conditional', test, yes, no };
}

export function cast(value: Expression, type: TypeNode): Expression {
  return { kind: 'cast', value, type };
}

export function array(items: readonly Expression[]): Expression {
  return { kind: 'array', items };
}

export function field(name: string, value: Expression): Field {
  return { kind: 'field', name, value };
}

/** A tall one has a line for each member, so that adding one changes no other line. */
export function object(members: readonly (Field | Method)[], isTall = false): Expression {
  return { kind: 'object', members, isTall };
}

export function arrow(parameters: readonly string[], result: Expression): Expression {
  return { kind: 'arrow', parameters, result };
}

export function json(value: unknown): Expression {
  if (Array.isArray(value)) return array(value.map(json));
  if (typeof value === 'string') return prose(value);
  if (typeof value !== 'object' || value === null) return literal(value as number | boolean | null);
  return object(Object.entries(value).map(([key, inner]) => field(key, json(inner))));
}
