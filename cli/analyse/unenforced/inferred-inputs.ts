import { ts } from 'ts-morph';
import type { InputKind } from '../../model/app.js';
import { isThirdParty } from '../positions.js';
import { isReference, NO_SCOPE, type Reference, type Scope } from '../written-types.js';
import type { Routed } from './routed.js';
import { isSchema } from './schema-libraries.js';
import { onlyFor, type Rule, type RuleReader } from './schema-rules.js';
import { excerptOf, findAll, keyOf } from './syntax.js';
import { type Tracer, UNBOUND, type Value } from './tracer.js';

/** A schema, or a class with decorators, from which some of an input's type comes. */
export interface Inference {
  readonly name: string;
  /** The schema's own type. A class has none. */
  readonly type: ts.Type | undefined;
  readonly rules: readonly Rule[];
}

/** The properties of the type at hand that end up in the input. Nothing stands for all. */
type Keys = readonly string[] | undefined;

/** Follows the type of one input through its syntax. The checker's type for `z.infer<typeof S>` does not lead to S. */
class Search {
  readonly found: Inference[] = [];
  readonly #routed: Routed;
  readonly #kind: InputKind;
  readonly #tracer: Tracer;
  readonly #rules: RuleReader;
  readonly #seen = new Map<ts.Node, Set<string>>();
  readonly #open = new Set<ts.Node>();

  constructor(routed: Routed, kind: InputKind, tracer: Tracer, rules: RuleReader) {
    this.#routed = routed;
    this.#kind = kind;
    this.#tracer = tracer;
    this.#rules = rules;
  }

  visit(node: ts.Node | undefined, scope: Scope, keys: Keys): void {
    if (node === undefined) return;
    if (ts.isTypeQueryNode(node)) this.#visitValue(node.exprName, keys);
    else if (isReference(node)) this.#visitReference(node, scope, keys);
    else if (ts.isIndexedAccessTypeNode(node)) this.#visitAccess(node, scope, keys);
    else if (ts.isFunctionLike(node) && !ts.isIndexSignatureDeclaration(node)) {
      if (!ts.isClassElement(node)) this.visit(node.parameters[0]?.type, scope, keys);
    } else if (ts.isPropertySignature(node) || ts.isPropertyDeclaration(node)) this.#visitProperty(node, scope, keys);
    else if (ts.isConditionalTypeNode(node)) {
      for (const part of [node.checkType, node.trueType, node.falseType]) this.visit(part, scope, keys);
    } else if (!ts.isTypeParameterDeclaration(node) && !isKeyOf(node) && !isImplements(node)) {
      ts.forEachChild(node, (child) => this.visit(child, scope, keys));
    }
  }

  #visitProperty(node: ts.PropertySignature | ts.PropertyDeclaration, scope: Scope, keys: Keys): void {
    if (keys !== undefined && !keys.includes(keyOf(node.name) ?? '')) return;
    if (ts.isPropertyDeclaration(node)) {
      this.found.push({
        name: node.parent.name?.text ?? 'a class',
        type: undefined,
        rules: this.#rules.decoratorsOf(node),
      });
    }
    this.visit(node.type, scope, undefined);
  }

  #visitAccess(node: ts.IndexedAccessTypeNode, scope: Scope, keys: Keys): void {
    const { checker } = this.#tracer;
    const owner = checker.getTypeFromTypeNode(node.objectType);
    const index = checker.getTypeFromTypeNode(node.indexType);
    const key = index.isStringLiteral() && !isSchema(owner) ? index.value : undefined;
    // As in `(typeof schemas)['create']`.
    const member = key === undefined ? undefined : owner.getProperty(key)?.valueDeclaration;
    if (member !== undefined && isSchema(checker.getTypeFromTypeNode(node))) {
      this.#add(excerptOf(node), { node: member, bindings: UNBOUND }, keys);
    } else {
      this.visit(node.objectType, scope, key === undefined ? keys : [key]);
    }
  }

  /** `typeof S`, and longer names such as `typeof S.infer`. */
  #visitValue(name: ts.EntityName, keys: Keys): void {
    const { checker } = this.#tracer;
    const type = checker.getTypeAtLocation(name);
    const makesSchema = type.getCallSignatures().some((signature) => isSchema(signature.getReturnType()));
    if (isSchema(type) || makesSchema) {
      const isField = ts.isQualifiedName(name) && ts.isQualifiedName(name.left) && name.left.right.text === 'shape';
      if (isField) this.#visitValue((name.left as ts.QualifiedName).left, [name.right.text]);
      else this.#add(name.getText(), { node: name, bindings: UNBOUND }, keys);
    } else if (ts.isQualifiedName(name)) {
      this.#visitValue(name.left, keys);
    }
  }

  #visitReference(node: Reference, scope: Scope, keys: Keys): void {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isImportTypeNode(node)
        ? node.qualifier
        : node.expression;
    if (name === undefined) return;
    if (ts.isImportTypeNode(node) && node.isTypeOf) this.#visitValue(name as ts.EntityName, keys);
    else if (ts.isCallExpression(name)) this.#addSchemas(name.arguments.map(unbound), keys);
    else {
      const symbol = this.#tracer.symbolAt(name);
      if (symbol && symbol.flags & ts.SymbolFlags.TypeParameter) this.#visitParameter(symbol, scope, keys);
      else if (symbol) this.#visitNamed(node, symbol, scope, keys);
    }
  }

  #visitParameter(symbol: ts.Symbol, scope: Scope, keys: Keys): void {
    const written = scope.get(symbol);
    if (written !== undefined) {
      this.visit(written.node, written.scope, keys);
      return;
    }
    // A wrapper's type parameter is inferred from the arguments whose parameters mention it.
    const wrapper = symbol.declarations?.[0]?.parent;
    if (wrapper === undefined || !ts.isFunctionLike(wrapper)) return;
    for (const argument of this.#routed.wrapperArguments) {
      const { arguments: given } = argument.node.parent as ts.CallExpression;
      const type = wrapper.parameters[given.indexOf(argument.node as ts.Expression)]?.type;
      if (!type || !findAll(type, ts.isIdentifier).some(({ text }) => text === symbol.name)) continue;
      // As in `route({ body: NewUser }, handler)`.
      const { node, bindings } = this.#tracer.origin(argument);
      const member =
        ts.isObjectLiteralExpression(node) && node.properties.find(({ name }) => keyOf(name) === this.#kind);
      if (member && ts.isPropertyAssignment(member))
        this.#addSchemas([{ node: member.initializer, bindings }], undefined);
      else this.#addSchemas([argument], keys);
    }
  }

  #visitNamed(node: Reference, symbol: ts.Symbol, scope: Scope, keys: Keys): void {
    const given = node.typeArguments ?? [];
    const [first] = given;
    if (symbol.name === 'FromSchema' && first !== undefined && ts.isTypeQueryNode(first)) {
      this.#add(first.exprName.getText(), unbound(first.exprName), keys);
      return;
    }
    const narrowed = keys ?? this.#keysLeftBy(node);
    const declarations = (symbol.declarations ?? []).filter(isTypeDeclaration);
    const isRequest = symbol.members?.has('~inputs' as ts.__String) ?? false;
    if (isRequest || (given.length > 0 && declarations.some(isLibraryHelper))) {
      for (const argument of given) this.visit(argument, scope, narrowed);
    } else {
      for (const declaration of declarations) this.#visitDeclaration(declaration, given, scope, narrowed);
    }
  }

  /** What `Pick`, `Omit` and their like leave. */
  #keysLeftBy(node: Reference): Keys {
    const { checker } = this.#tracer;
    const mask = node.typeArguments?.[1];
    if (mask === undefined || findAll(mask, ts.isStringLiteral).length === 0) return undefined;
    const isPickOrOmit = /^\w*(Pick|Omit|Except)\w*</.test(node.getText());
    const names = isPickOrOmit
      ? checker
          .getTypeAtLocation(node)
          .getProperties()
          .map(({ name }) => name)
      : [];
    return names.length > 0 ? names : undefined;
  }

  #visitDeclaration(declaration: TypeDeclaration, given: readonly ts.TypeNode[], outer: Scope, keys: Keys): void {
    const scope = new Map(NO_SCOPE);
    for (const [index, parameter] of (declaration.typeParameters ?? []).entries()) {
      const node = given[index] ?? parameter.default;
      const symbol = this.#tracer.symbolAt(parameter.name);
      if (node && symbol) scope.set(symbol, { node, scope: given[index] ? outer : new Map(scope) });
    }
    // `Page<Page<T>>` meets a declaration within itself, and a recursive type would do so without end.
    if (this.#open.has(declaration)) {
      for (const argument of given) this.visit(argument, outer, keys);
      return;
    }
    const seen = this.#seen.get(declaration) ?? new Set();
    if (scope.size === 0 && seen.has(String(keys))) return;
    this.#seen.set(declaration, seen.add(String(keys)));
    this.#open.add(declaration);
    this.visit(declaration, scope, keys);
    this.#open.delete(declaration);
  }

  /** Adds those of some arguments that are schemas. */
  #addSchemas(values: readonly Value[], keys: Keys): void {
    for (const value of values) {
      if (isSchema(this.#tracer.checker.getTypeAtLocation(value.node))) this.#add(excerptOf(value.node), value, keys);
    }
  }

  #add(name: string, schema: Value, keys: Keys): void {
    const rules = onlyFor(this.#rules.rulesOf(schema), (field) => keys?.includes(field) ?? true);
    this.found.push({ name, type: this.#tracer.checker.getTypeAtLocation(schema.node), rules });
  }
}

type TypeDeclaration = ts.TypeAliasDeclaration | ts.InterfaceDeclaration | ts.ClassDeclaration;

function isTypeDeclaration(node: ts.Node): node is TypeDeclaration {
  return ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node);
}

/** `Partial` or `z.infer`, whose arguments tell all. The type of a function must be entered, to find its request. */
function isLibraryHelper(node: TypeDeclaration): boolean {
  return isThirdParty(node) && !(ts.isTypeAliasDeclaration(node) && ts.isFunctionTypeNode(node.type));
}

function isKeyOf(node: ts.Node): boolean {
  return ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.KeyOfKeyword;
}

function isImplements(node: ts.Node): boolean {
  return ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword;
}

function unbound(node: ts.Node): Value {
  return { node, bindings: UNBOUND };
}

/** The schemas with rules that give one of a function's inputs its type. */
export function inferencesOf(routed: Routed, kind: InputKind, tracer: Tracer, rules: RuleReader): Inference[] {
  const search = new Search(routed, kind, tracer, rules);
  const { closures, signature, annotations } = routed;
  const functions = [...closures.map(({ node }) => node), ...(signature?.declaration ? [signature.declaration] : [])];
  const parameters = functions.flatMap(
    ({ parameters: [first] }) => (first && ts.isParameter(first) && first.type) || [],
  );
  const scope = new Map(NO_SCOPE);
  for (const call of routed.explicitCalls) {
    const wrapper = tracer.checker.getResolvedSignature(call)?.declaration;
    for (const [index, node] of call.typeArguments?.entries() ?? []) {
      const parameter = wrapper?.typeParameters?.[index];
      const symbol = parameter && ts.isTypeParameterDeclaration(parameter) && tracer.symbolAt(parameter.name);
      if (symbol) scope.set(symbol, { node, scope: NO_SCOPE });
    }
  }
  for (const root of new Set([...parameters, ...annotations])) search.visit(root, scope, [kind]);
  return search.found.filter((inference) => inference.rules.length > 0);
}
