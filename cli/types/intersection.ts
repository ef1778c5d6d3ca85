import type { Definition, IndexSignature, ListModel, ObjectModel, Property, TypeModel } from '../model/types.js';
import { lengthRulesOf, ruleFault } from './constraints.js';
import { disjointIndexes } from './index-signatures.js';
import { mergeRules } from './merge-rules.js';
import { alternativesOf, indexFor, resolved } from './parts.js';
import { unionOrOnly } from './unions.js';

function itemAt(list: ListModel, index: number): TypeModel | undefined {
  return list.kind === 'array' ? list.item : (list.items[index] ?? list.rest);
}

function isList(type: TypeModel): type is ListModel {
  return type.kind === 'array' || type.kind === 'tuple';
}

/** Works out the type of the values that fit two types, where TypeScript has no one type for them. */
export class Intersection {
  readonly #known = new Map<TypeModel, Map<TypeModel, TypeModel | undefined>>();

  /** Nothing if no value fits both. Both must have been read to their end. */
  of(a: TypeModel, b: TypeModel): TypeModel | undefined {
    const [left, right] = [resolved(a), resolved(b)];
    if (left === right || right.kind === 'unknown' || left.kind === 'unusable') return a;
    if (left.kind === 'unknown' || right.kind === 'unusable') return b;
    const known = this.#known.get(left) ?? new Map<TypeModel, TypeModel | undefined>();
    this.#known.set(left, known);
    if (known.has(right)) return known.get(right);

    // Entered first, for recursive types meet themselves.
    const definition: Definition = { name: undefined, module: undefined, description: undefined, type: left };
    const reference: TypeModel = { kind: 'ref', definition };
    known.set(right, reference);
    const both = this.#combine(left, right);
    definition.type = both === undefined ? left : resolved(both);
    const result = both && (['object', 'array', 'tuple', 'union'].includes(both.kind) ? reference : both);
    known.set(right, result);
    return result;
  }

  #combine(a: TypeModel, b: TypeModel): TypeModel | undefined {
    if (a.kind === 'union' || b.kind === 'union') {
      const members = alternativesOf(a).flatMap((left) =>
        alternativesOf(b).flatMap((right) => this.of(left, right) ?? []),
      );
      return members.length === 0 ? undefined : unionOrOnly([...new Set(members)]);
    }
    if (a.kind === 'literal' || b.kind === 'literal')
      return a.kind === 'literal' ? this.#literal(a, b) : this.#combine(b, a);
    if (isList(a) && isList(b)) return this.#lists(a, b);
    if (a.kind === 'object' && b.kind === 'object') return this.#objects(a, b);
    if (a.kind !== b.kind)
      return [a, b].some((type) => type.kind === 'object' && type.isBare) ? (a.kind === 'object' ? b : a) : undefined;
    return 'rules' in a && 'rules' in b ? { ...a, ...b, rules: mergeRules(a.rules, b.rules) } : a;
  }

  #literal(literal: Extract<TypeModel, { kind: 'literal' }>, other: TypeModel): TypeModel | undefined {
    const { value } = literal;
    if (other.kind === 'literal') return other.value === value ? literal : undefined;
    if (other.kind === 'object' && other.isBare) return literal;
    if (other.kind !== typeof value) return undefined;
    return typeof value === 'boolean' || !('rules' in other) || !ruleFault(value, other.rules) ? literal : undefined;
  }

  #lists(a: ListModel, b: ListModel): TypeModel | undefined {
    const rules = mergeRules(lengthRulesOf(a), lengthRulesOf(b));
    const { minItems = 0, maxItems = Infinity } = rules;
    const both = (index: number): TypeModel | undefined => {
      const [left, right] = [itemAt(a, index), itemAt(b, index)];
      return left && right && index < maxItems ? this.of(left, right) : undefined;
    };
    if (a.kind === 'array' && b.kind === 'array') {
      const item = both(0);
      if (item !== undefined) return { kind: 'array', item, rules };
    }
    const placed = [a, b].map((list) => (list.kind === 'tuple' ? list.items.length : 0));
    const length = Math.max(...placed, minItems, Number.isFinite(maxItems) ? maxItems : 0);
    const items = Array.from({ length: length + 1 }, (_, index) => both(index));
    const end = items.indexOf(undefined);
    if (end !== -1 && end < minItems) return undefined;
    const rest = end === -1 ? items.at(-1) : undefined;
    return { kind: 'tuple', items: items.slice(0, end) as TypeModel[], required: minItems, rest };
  }

  #objects(a: ObjectModel, b: ObjectModel): TypeModel | undefined {
    const absent = new Set([...(a.absent ?? []), ...(b.absent ?? [])]);
    const properties: Property[] = [];
    for (const [own, other] of [
      [a, b],
      [b, a],
    ] as const) {
      for (const property of own.properties) {
        const namesake = other.properties.find(({ name }) => name === property.name);
        if (namesake !== undefined && own === b) continue;
        const bound = namesake?.type ?? indexFor(other, property.name)?.value;
        const type = bound === undefined ? property.type : this.of(property.type, bound);
        const optional = property.optional && (namesake?.optional ?? true);
        if (type !== undefined && !absent.has(property.name))
          properties.push({ ...namesake, ...property, type, optional });
        else if (optional) absent.add(property.name);
        else return undefined;
      }
    }
    const all: IndexSignature[] = [...a.indexes, ...b.indexes];
    const indexes = disjointIndexes(all, (left, right) => this.of(left, right));
    return { kind: 'object', properties, indexes, absent: [...absent], behaviour: a.behaviour ?? b.behaviour };
  }
}
