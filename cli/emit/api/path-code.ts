import type { Segment } from '../../model/pattern.js';
import type { TypeModel } from '../../model/types.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { call, literal, member, named, template, token } from '../syntax/expressions.js';
import type { Expression, Node, TypeNode } from '../syntax/nodes.js';
import { arrayType, NUMBER, objectType, STRING, typeMember, unionType } from '../syntax/type-nodes.js';
import { namesIn } from '../syntax/usage.js';
import type { PathParameter } from './operations.js';

/** The helpers of the `paths` partial. */
export const SEGMENT = named('segment');
export const LIST_TEXT = named('listText');
const REST = named('rest');

function choicesOf({ declared }: PathParameter): TypeModel[] {
  return declared.slice(-1).flatMap(({ type }) => alternativesOf(type).map(resolved));
}

export function textOrTemplate(parts: readonly (string | Expression)[]): Expression {
  return parts.every((part) => typeof part === 'string') ? literal(parts.join('')) : template(...parts);
}

/** The expression for a route's path, given its parameters in `params`. */
export function pathCode(
  segments: readonly Segment[],
  parameters: readonly PathParameter[],
  params: Expression,
): Expression {
  const remaining = [...parameters];
  const hole = (helper: Expression): Expression => {
    const parameter = remaining.shift() as PathParameter;
    const value = member(params, parameter.name);
    const separator = choicesOf(parameter).find((choice) => choice.kind === 'array')?.rules.separator;
    return call(helper, separator === undefined ? value : call(LIST_TEXT, value, literal(separator)));
  };
  const encode = (text: string): string => encodeURIComponent(text).replace(/%(3A|40)/g, decodeURIComponent);
  const parts = segments.flatMap((segment) => {
    if (segment.kind === 'literal') return ['/', encode(segment.text)];
    if (segment.kind === 'wildcard') return ['/', hole(REST)];
    return ['/', ...segment.literals.flatMap((text, index) => [index > 0 ? hole(SEGMENT) : '', encode(text)])];
  });
  return textOrTemplate(parts.length === 0 ? ['/'] : parts);
}

function textTypes(type: TypeModel): TypeNode[] {
  if (type.kind === 'literal') return [literal(type.value)];
  if (type.kind === 'date') return [named('Date')];
  if (type.kind === 'array') return [arrayType(anyText(alternativesOf(type.item).map(resolved)))];
  return ['string', 'number', 'bigint', 'boolean'].includes(type.kind) ? [token(type.kind)] : [];
}

function anyText(choices: readonly TypeModel[]): TypeNode {
  const types = choices.flatMap(textTypes);
  return unionType(...(types.length > 0 ? types : [STRING, NUMBER]));
}

/** The type of a route's parameters, written out so that it needs no other declaration. */
export function parametersType(parameters: readonly PathParameter[]): TypeNode {
  return objectType(parameters.map((parameter) => typeMember(parameter.name, anyText(choicesOf(parameter)))));
}

/** Which helpers of the `paths` partial some code calls. An unused one would fail `noUnusedLocals`. */
export function pathHelpers(code: readonly Node[]): { usesSegment: boolean; usesRest: boolean; usesLists: boolean } {
  const used = namesIn(code);
  return {
    usesRest: used.has(REST.name),
    usesSegment: used.has(REST.name) || used.has(SEGMENT.name),
    usesLists: used.has(LIST_TEXT.name),
  };
}
