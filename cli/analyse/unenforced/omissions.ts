import { ts } from 'ts-morph';
import { isThirdParty } from '../positions.js';
import { isReference, type Reference } from '../written-types.js';
import type { Routed } from './routed.js';
import { findAll, isImplementation, lastNameOf } from './syntax.js';
import type { Tracer } from './tracer.js';

/** An `Omit<T, K>` or an `Exclude<keyof T, K>`, with T and K as they are written where the two are put together. */
export interface Omission {
  readonly node: ts.Node;
  readonly from: ts.TypeNode;
  readonly keys: ts.TypeNode;
}

interface Argument {
  readonly node: ts.TypeNode;
  /** A generic type on the way has other uses for it, so as keys it may be meant for more than one type. */
  readonly isReused: boolean;
}

type Arguments = ReadonlyMap<ts.Symbol | undefined, Argument>;

const NO_ARGUMENTS: Arguments = new Map();
const KEEPS_KEYS = /^(Partial|Required|Readonly|NonNullable)$/;

function nameOf(node: Reference): ts.Node | undefined {
  if (ts.isImportTypeNode(node)) return node.qualifier;
  return ts.isTypeReferenceNode(node) ? node.typeName : node.expression;
}

/** The T and the K of what is written as an omission. */
export function operandsOf(node: Reference): [from: ts.TypeNode, keys: ts.TypeNode] | undefined {
  const [first, keys] = node.typeArguments ?? [];
  if (first === undefined || keys === undefined) return undefined;
  const name = lastNameOf(nameOf(node) ?? node);
  if (name === 'Omit') return [first, keys];
  const isKeyOf = ts.isTypeOperatorNode(first) && first.operator === ts.SyntaxKind.KeyOfKeyword;
  return name === 'Exclude' && isKeyOf ? [first.type, keys] : undefined;
}

export function hasOmissions(program: ts.Program): boolean {
  const isWrittenByUser = (file: ts.SourceFile): boolean =>
    !isThirdParty(file) && !program.isSourceFileDefaultLibrary(file);
  return program.getSourceFiles().some((file) => isWrittenByUser(file) && /\b(Omit|Exclude)\s*</.test(file.text));
}

/** Finds the omissions in declared types by their syntax, as the checker's type keeps no key that was not there. */
export class OmissionFinder {
  readonly found: Omission[] = [];
  readonly #tracer: Tracer;
  /** The lists of arguments with which each declaration has been entered. */
  readonly #entered = new Map<ts.Node, Argument[][]>();

  constructor(tracer: Tracer) {
    this.#tracer = tracer;
  }

  search({ closures, signature, annotations, explicitCalls, requestIndex }: Routed): void {
    const functions = [...closures.map(({ node }) => node), ...(signature?.declaration ? [signature.declaration] : [])];
    for (const { parameters, type } of functions) {
      this.#visit(type, NO_ARGUMENTS);
      for (const parameter of parameters.slice(requestIndex, requestIndex + 2)) {
        if (ts.isParameter(parameter)) this.#visit(parameter.type, NO_ARGUMENTS);
      }
    }
    for (const node of [...annotations, ...explicitCalls.flatMap(({ typeArguments = [] }) => typeArguments)]) {
      this.#visit(node, NO_ARGUMENTS);
    }
  }

  #visit(node: ts.Node | undefined, given: Arguments): void {
    if (node === undefined || ts.isMethodSignature(node)) return;
    if (isImplementation(node)) {
      if (!ts.isClassElement(node) || lastNameOf(node.name ?? node) === 'toJSON') this.#visit(node.type, given);
    } else if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) {
      const { type, initializer } = node;
      this.#visit(type ?? (initializer && isImplementation(initializer) ? initializer : undefined), given);
    } else if (ts.isTypeQueryNode(node)) {
      const declaration = this.#tracer.declarationAt(node.exprName);
      if (declaration !== undefined) this.#enter(declaration, [], given);
    } else {
      if (isReference(node)) this.#visitReference(node, given);
      ts.forEachChild(node, (child) => this.#visit(child, given));
    }
  }

  #visitReference(node: Reference, given: Arguments): void {
    const name = nameOf(node);
    const declarations = (name && this.#tracer.symbolAt(name)?.declarations) ?? [];
    const operands = operandsOf(node);
    if (operands !== undefined && declarations.some((one) => !ts.isExternalModule(one.getSourceFile()))) {
      this.#add(node, operands, given);
      return;
    }
    for (const declaration of declarations) {
      if (
        ts.isTypeAliasDeclaration(declaration) ||
        ts.isInterfaceDeclaration(declaration) ||
        ts.isClassLike(declaration)
      )
        this.#enter(declaration, node.typeArguments ?? [], given);
    }
  }

  #enter(declaration: ts.Node, written: readonly ts.TypeNode[], outer: Arguments): void {
    if (isThirdParty(declaration)) return;
    const { typeParameters = [] } = declaration as Partial<ts.TypeAliasDeclaration>;
    const list = written.map((node) => this.#resolve(node, outer));
    const isSame = (other: Argument[]): boolean =>
      other.length === list.length &&
      other.every(({ node, isReused }, index) => node === list[index]?.node && isReused === list[index].isReused);
    const earlier = this.#entered.get(declaration) ?? [];
    if (earlier.some(isSame)) return;
    this.#entered.set(declaration, [...earlier, list]);

    const given = new Map(NO_ARGUMENTS);
    for (const [index, { name }] of typeParameters.entries()) {
      const argument = list[index];
      if (argument === undefined) continue;
      const uses = findAll(declaration, ts.isTypeReferenceNode).filter((use) => lastNameOf(use.typeName) === name.text);
      given.set(this.#tracer.symbolAt(name), { ...argument, isReused: argument.isReused || uses.length > 1 });
    }
    this.#visit(declaration, given);
  }

  #resolve(node: ts.TypeNode, given: Arguments): Argument {
    if (given.size === 0 || !ts.isTypeReferenceNode(node)) return { node, isReused: false };
    const inner = KEEPS_KEYS.test(lastNameOf(node.typeName)) ? node.typeArguments?.[0] : undefined;
    if (inner !== undefined) return this.#resolve(inner, given);
    return given.get(this.#tracer.symbolAt(node.typeName)) ?? { node, isReused: false };
  }

  #add(node: Reference, [target, mask]: [ts.TypeNode, ts.TypeNode], given: Arguments): void {
    const from = this.#resolve(target, given).node;
    const { node: keys, isReused } = this.#resolve(mask, given);
    // Keys that a generic type lists are for whichever of its arguments have them.
    const helper = ts.findAncestor(
      keys,
      (outer) => (outer as Partial<ts.TypeAliasDeclaration>).typeParameters !== undefined,
    );
    const isGeneric = helper !== undefined && ts.findAncestor(from, (outer) => outer === helper) === undefined;
    const isOpen = findAll(from, ts.isTypeReferenceNode).some(
      ({ typeName }) => (this.#tracer.symbolAt(typeName)?.flags ?? 0) & ts.SymbolFlags.TypeParameter,
    );
    const isConditional = keys !== mask && ts.findAncestor(node, isSelective) !== undefined;
    if (!(isReused || isGeneric || isOpen || isConditional)) this.found.push({ node, from, keys });
  }
}

/** A conditional type that tells types apart, unlike `T extends unknown ? ...`, which only goes through a union. */
function isSelective(node: ts.Node): boolean {
  return ts.isConditionalTypeNode(node) && !/^(any|unknown|object)$/.test(node.extendsType.getText());
}
