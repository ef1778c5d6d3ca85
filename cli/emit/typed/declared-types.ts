import type { Definition, ObjectModel, TypeModel } from '../../model/types.js';
import { resolved } from '../../types/parts.js';
import { runtimeType } from '../imports.js';
import { named } from '../syntax/expressions.js';
import type { TypeNode } from '../syntax/nodes.js';
import { generic, intersectionType, NEVER, objectType, STRING, typeMember, unionType } from '../syntax/type-nodes.js';
import { plainTypeNode } from '../type-node.js';

const OPAQUE = runtimeType('Opaque');

function isInstalled({ name, module }: Definition): boolean {
  return name !== undefined && module?.includes('/node_modules/') === true;
}

/**
 * Writes a type as it was declared when the code was generated, for tsc to compare with what is declared now. What
 * cannot be written alike is `Opaque`, and so is what a package's types hold of its other types, which can be vast.
 */
export class DeclaredTypes {
  readonly #refer: (reference: TypeModel & { kind: 'ref' }) => TypeNode;

  constructor(refer: (reference: TypeModel & { kind: 'ref' }) => TypeNode) {
    this.#refer = refer;
  }

  ofDefinition(definition: Definition): TypeNode {
    const { type } = definition;
    return type.kind === 'object' && !type.isRewritten
      ? this.#object(type, isInstalled(definition), true)
      : this.of(type);
  }

  of(type: TypeModel, isInPackage = false): TypeNode {
    if (type.isRewritten) return OPAQUE;
    if (type.kind === 'object') return this.#object(type, isInPackage, false);
    if (type.kind === 'ref') return isInPackage && isInstalled(type.definition) ? OPAQUE : this.#refer(type);
    // A class that extends Date is a string to the compiler and a date to tsc.
    if (type.kind === 'toJSON' && resolved(type.result).kind === 'string') return OPAQUE;
    return plainTypeNode(type, (part) => this.of(part, isInPackage));
  }

  #object({ properties, indexes, absent = [] }: ObjectModel, isInPackage: boolean, isTall: boolean): TypeNode {
    const members = [
      ...properties.map(({ name, type, optional, isRequiredByTag }) =>
        typeMember(name, this.of(type, isInPackage), optional || isRequiredByTag),
      ),
      ...absent.map((name) => typeMember(name, NEVER, true)),
    ];
    const values = unionType(...indexes.map(({ value }) => this.of(value, isInPackage)));
    const parts = [
      ...(members.length > 0 ? [objectType(members, isTall)] : []),
      ...(indexes.length > 0 ? [objectType([typeMember(undefined, values)])] : []),
    ];
    return parts.length === 0 ? generic(named('Record'), STRING, NEVER) : intersectionType(...parts);
  }
}
