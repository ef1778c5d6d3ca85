import type { Segment } from '../../model/pattern.js';
import { alternativesOf, resolved } from '../../types/parts.js';
import { access, literal, propertyKey, quote, templateText } from '../code.js';
import type { PathParameter } from './operations.js';
import { objectType } from './type-text.js';

/** The expression for a route's path, given its parameters in `params`. It calls the helpers of the `paths` partial. */
export function pathCode(segments: readonly Segment[], parameters: readonly PathParameter[], params: string): string {
  const remaining = [...parameters];
  const hole = (helper: string): string => `\${${helper}(${access(params, remaining.shift()?.name ?? '')})}`;
  const encode = (text: string): string => encodeURIComponent(text).replace(/%(3A|40)/g, decodeURIComponent);
  if (parameters.length === 0) {
    return quote(`/${segments.map((segment) => (segment.kind === 'literal' ? encode(segment.text) : '')).join('/')}`);
  }
  const parts = segments.map((segment) => {
    if (segment.kind === 'literal') return templateText(encode(segment.text));
    if (segment.kind === 'wildcard') return hole('rest');
    return segment.literals
      .map((text, index) => (index > 0 ? hole('segment') : '') + templateText(encode(text)))
      .join('');
  });
  return `\`/${parts.join('/')}\``;
}

/** The type of a route's parameters, written out so that it needs no other declaration. */
export function parametersType(parameters: readonly PathParameter[]): string {
  const members = parameters.map(({ name, declared }) => {
    const choices = declared.slice(-1).flatMap(({ type }) => alternativesOf(type).map(resolved));
    const texts = choices.flatMap((choice) => {
      if (choice.kind === 'literal') return [literal(choice.value)];
      return choice.kind === 'date' ? ['Date'] : ['string', 'number', 'boolean'].filter((kind) => kind === choice.kind);
    });
    return `${propertyKey(name)}: ${[...new Set(texts)].join(' | ') || 'string | number'}`;
  });
  return objectType(members);
}

/** Which helpers of the `paths` partial some code calls. An unused one would fail `noUnusedLocals`. */
export function pathHelpers(code: string): { usesSegment: boolean; usesRest: boolean } {
  const usesRest = code.includes('${rest(');
  return { usesRest, usesSegment: usesRest || code.includes('${segment(') };
}
