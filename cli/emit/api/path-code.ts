import type { Segment } from '../../model/pattern.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { call, literal, member, named, template, token } from '../syntax/expressions.js';
import type { Expression, Node, TypeNode } from '../syntax/nodes.js';
import { NUMBER, objectType, STRING, typeMember, unionType } from '../syntax/type-nodes.js';
import { namesIn } from '../syntax/usage.js';
import type { PathParameter } from './operations.js';

/** The helpers of the `paths` partial. */
export const SEGMENT = named('segment');
const REST = named('rest');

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
  const hole = (helper: Expression): Expression => call(helper, member(params, remaining.shift()?.name ?? ''));
  const encode = (text: string): string => encodeURIComponent(text).replace(/%(3A|40)/g, decodeURIComponent);
  const parts = segments.flatMap((segment) => {
    if (segment.kind === 'literal') return ['/', encode(segment.text)];
    if (segment.kind === 'wildcard') return ['/', hole(REST)];
    return ['/', ...segment.literals.flatMap((text, index) => [index > 0 ? hole(SEGMENT) : '', encode(text)])];
  });
  return textOrTemplate(parts.length === 0 ? ['/'] : parts);
}

/** The type of a route's parameters, written out so that it needs no other declaration. */
export function parametersType(parameters: readonly PathParameter[]): TypeNode {
  const members = parameters.map(({ name, declared }) => {
    const choices = declared.slice(-1).flatMap(({ type }) => alternativesOf(type).map(resolved));
    const types = choices.flatMap((choice): TypeNode[] => {
      if (choice.kind === 'literal') return [literal(choice.value)];
      if (choice.kind === 'date') return [named('Date')];
      return ['string', 'number', 'boolean'].includes(choice.kind) ? [token(choice.kind)] : [];
    });
    return typeMember(name, unionType(...(types.length > 0 ? types : [STRING, NUMBER])));
  });
  return objectType(members);
}

/** Which helpers of the `paths` partial some code calls. An unused one would fail `noUnusedLocals`. */
export function pathHelpers(paths: readonly Node[]): { usesSegment: boolean; usesRest: boolean } {
  const used = namesIn(paths);
  return { usesRest: used.has(REST.name), usesSegment: used.has(REST.name) || used.has(SEGMENT.name) };
}
