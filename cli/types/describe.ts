import type { TypeModel } from '../model/types.js';
import { alternativesOf, resolved } from './parts.js';

/** A type in the words of an error message. */
export function describeType(type: TypeModel): string {
  const words = alternativesOf(type).map(resolved).map(describeOne);
  const distinct = [...new Set(words)];
  const shown = distinct.length > 12 ? [...distinct.slice(0, 11), `one of ${distinct.length - 11} more`] : distinct;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}`;
}

function describeOne(type: TypeModel): string {
  switch (type.kind) {
    case 'literal':
      return JSON.stringify(type.value);
    case 'null':
      return 'null';
    case 'number':
      return type.rules.integer ? 'an integer' : 'a number';
    case 'bigint':
      return 'a whole number';
    case 'date':
      return 'a date and time';
    case 'array':
    case 'tuple':
      return 'an array';
    case 'string':
    case 'boolean':
    case 'file':
    case 'function':
      return `a ${type.kind}`;
    case 'object':
    case 'toJSON':
    case 'unknown':
    case 'unusable':
      return 'an object';
    case 'ref':
    case 'union':
      return describeType(type);
  }
}
