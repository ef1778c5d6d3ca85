import type { Definition, ObjectModel, TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { docComment, enclose, literal, propertyKey } from '../code.js';
import type { SourceModule } from '../source-module.js';
import type { Catalog, Direction } from '../typed/catalog.js';
import { isRequired } from './json-schema.js';

/** Members in braces. Unlike `enclose`, it can be told to give each a line. */
export function objectType(members: readonly string[], isTall = false): string {
  if (!isTall || members.length === 0) return enclose('{', members, ';');
  return `{\n${members.map((text) => `  ${text.replaceAll('\n', '\n  ')};`).join('\n')}\n}`;
}

/** Writes types as plain TypeScript that needs nothing of the server's code. */
export class TypeText {
  readonly #catalog: Catalog;
  readonly #declared = new Map<string, { definition: Definition; text: string }>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  of(type: TypeModel, direction: Direction): string {
    switch (type.kind) {
      case 'date':
        return 'Date';
      case 'file':
        return 'Blob';
      case 'literal':
        return literal(type.value);
      case 'array':
        return `${this.operand(type.item, direction)}[]`;
      case 'tuple': {
        const items = type.items.map((item, index) =>
          index < type.required ? this.of(item, direction) : `${this.operand(item, direction)}?`,
        );
        return `[${[...items, ...(type.rest ? [`...${this.operand(type.rest, direction)}[]`] : [])].join(', ')}]`;
      }
      case 'union':
        return [...new Set(type.members.map((member) => this.of(member, direction)))].join(' | ');
      case 'object':
        return this.#object(type, direction, false);
      case 'ref':
        return this.#reference(type.definition, direction);
      case 'toJSON':
        return this.of(type.result, direction);
      default:
        return type.kind;
    }
  }

  /** In parentheses where `[]` or `&` would bind to only a part of it. */
  operand(type: TypeModel, direction: Direction): string {
    const text = this.of(type, direction);
    const isUnion = (candidate: TypeModel): boolean => {
      if (candidate.kind === 'toJSON') return isUnion(candidate.result);
      if (candidate.kind === 'ref') {
        return !this.#catalog.isNamed(candidate.definition) && isUnion(candidate.definition.type);
      }
      return candidate.kind === 'union';
    };
    return isUnion(type) ? `(${text})` : text;
  }

  /** Declares every named type that has been written so far. */
  declareIn(file: SourceModule): void {
    for (const [name, { definition, text }] of sortedBy(this.#declared, ([key]) => key)) {
      const isInterface = definition.type.kind === 'object' && text.startsWith('{');
      file.addType({ name, doc: definition.description, type: text, isInterface, isExported: true });
    }
  }

  #reference(definition: Definition, direction: Direction): string {
    if (!this.#catalog.isNamed(definition)) return this.of(definition.type, direction);
    const name = this.#catalog.definitionName(definition, direction);
    if (!this.#declared.has(name)) {
      const entry = { definition, text: '' };
      this.#declared.set(name, entry);
      entry.text =
        definition.type.kind === 'object'
          ? this.#object(definition.type, direction, true)
          : this.of(definition.type, direction);
    }
    return name;
  }

  #object({ properties, extra }: ObjectModel, direction: Direction, isTall: boolean): string {
    const members = properties.map((property) => {
      const doc = [property.description, property.deprecated && '@deprecated'].filter(Boolean).join('\n');
      const type = this.of(property.type, direction);
      return `${docComment(doc || undefined)}${propertyKey(property.name)}${isRequired(property, direction) ? `: ${type}` : `?: ${type}`}`;
    });
    // An index signature must admit the named properties too.
    if (extra !== undefined) {
      members.push(`[key: string]: ${properties.length > 0 ? 'unknown' : this.of(extra.value, direction)}`);
    }
    return members.length === 0 ? 'Record<string, never>' : objectType(members, isTall);
  }
}
