import { ts } from 'ts-morph';
import {
  ARKTYPE,
  CLASS_TRANSFORMER,
  CLASS_VALIDATOR,
  comesFrom,
  isSchema,
  PLAIN_BUILDERS,
  PLAIN_DECORATORS,
  PLAIN_DEFINITION,
  PLAIN_LEAVES,
  PLAIN_OPTIONS,
  TAKES_DEFAULT,
} from './schema-libraries.js';
import { branchesOf, excerptOf, findAll, isImplementation, isOwn, keyOf, lastNameOf, returnedBy } from './syntax.js';
import { type Tracer, UNBOUND, type Value } from './tracer.js';

/** Something that a schema does, and its type cannot say. */
export interface Rule {
  readonly node: ts.Node;
  /** How it is written. Nothing for a schema whose source cannot be seen. */
  readonly text: string | undefined;
  /** The property of the schema under which it stands. */
  readonly field?: string | undefined;
}

/** Keeps the rules of some fields. One on the whole object may bear on any. */
export function onlyFor(rules: readonly Rule[], isKept: (field: string) => boolean): Rule[] {
  return rules.filter(({ field }) => field === undefined || isKept(field));
}

/** Reads what a schema's source says beyond its type. */
export class RuleReader {
  readonly #tracer: Tracer;
  readonly #open = new Set<ts.Node>();
  /** Those of the schemas that depend on no argument, as one may be a part of many others. */
  readonly #known = new Map<ts.Node, Rule[]>();

  constructor(tracer: Tracer) {
    this.#tracer = tracer;
  }

  /** `inArk` says that strings are ArkType's definitions. */
  rulesOf(value: Value, inArk = false): Rule[] {
    const origin = this.#tracer.origin(value);
    const { node } = origin;
    if (this.#open.has(node)) return [];
    const isShared = ts.isCallExpression(node) && ts.findAncestor(node, ts.isFunctionLike) === undefined;
    this.#open.add(node);
    const rules = (isShared && this.#known.get(node)) || this.#read(origin, inArk);
    this.#open.delete(node);
    const distinct = [...new Map(rules.map((rule) => [`${rule.field} ${placeOf(rule.node)}`, rule])).values()];
    if (isShared) this.#known.set(node, distinct);
    return distinct;
  }

  #read({ node, bindings }: Value, inArk: boolean): Rule[] {
    const all = (nodes: readonly ts.Node[]): Rule[] =>
      nodes.flatMap((child) => this.rulesOf({ node: child, bindings }, inArk));
    if (ts.isCallExpression(node)) return this.#readCall({ node, bindings });
    if (ts.isObjectLiteralExpression(node)) return this.#readObject({ node, bindings }, inArk);
    if (ts.isArrayLiteralExpression(node)) return all(node.elements);
    if (ts.isSpreadElement(node) || ts.isNewExpression(node)) return all([node.expression]);
    if (ts.isClassLike(node)) return this.#readClass(node);
    if (isImplementation(node)) return all(returnedBy(node));
    if (ts.isLiteralExpression(node) || ts.isTemplateExpression(node)) {
      const isPlain =
        !inArk || ts.isNumericLiteral(node) || (ts.isStringLiteralLike(node) && PLAIN_DEFINITION.test(node.text));
      return isPlain ? [] : [{ node, text: excerptOf(node) }];
    }
    const branches = branchesOf(node);
    if (branches !== undefined) return all(branches);
    const access = ts.isPropertyAccessExpression(node) ? this.#readAccess({ node, bindings }) : undefined;
    if (access !== undefined) return access;
    const type = this.#tracer.checker.getTypeAtLocation(node);
    const [signature] = type.getCallSignatures();
    return isSchema(type) || (signature && isSchema(signature.getReturnType())) ? [{ node, text: undefined }] : [];
  }

  /** `User.shape`, `User.shape.email`, and ArkType's `type.string`. */
  #readAccess({ node, bindings }: Value<ts.PropertyAccessExpression>): Rule[] | undefined {
    const name = node.name.text;
    const isShape = (word: string): boolean => /^(shape|entries|fields|properties|element|~standard)$/.test(word);
    const owner = (): Rule[] => this.rulesOf({ node: node.expression, bindings });
    if (isShape(lastNameOf(node.expression))) {
      return onlyFor(owner(), (field) => field === name).map((rule) => ({ ...rule, field: undefined }));
    }
    if (isShape(name)) return owner();
    const isKeyword = comesFrom(this.#tracer.declarationAt(node.expression), ARKTYPE);
    return isKeyword && PLAIN_BUILDERS.has(name) ? [] : undefined;
  }

  #readCall(call: Value<ts.CallExpression>): Rule[] {
    const { node, bindings } = call;
    const tracer = this.#tracer;
    const results = tracer.resultsOf(call);
    if (results.length > 0) return results.flatMap((result) => this.rulesOf(result));

    const callee = node.expression;
    const declaration = tracer.declarationAt(callee);
    const written = lastNameOf(callee);
    // An import may have renamed it.
    const names = [written, tracer.symbolAt(callee)?.name ?? ''].map((word) => word.toLowerCase());
    const isAmong = (known: ReadonlySet<string>): boolean => names.some((word) => known.has(word));
    const receiver = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined;
    const receiverType = receiver && tracer.checker.getTypeAtLocation(receiver);
    const isMethod = receiver !== undefined && receiverType !== undefined && isSchema(receiverType);
    const inherited = isMethod ? this.rulesOf({ node: receiver, bindings }) : [];
    if (isAmong(PLAIN_LEAVES)) return inherited;

    const given = node.arguments.map((argument) => ({ node: argument, bindings }));
    if (isAmong(new Set(['pick', 'omit']))) {
      const base = isMethod ? undefined : given[0];
      const masks = given.slice(isMethod ? 0 : 1);
      const keys = masks.flatMap((mask) => this.#keysOf(mask));
      const rules = base === undefined ? inherited : this.rulesOf(base);
      return onlyFor(rules, (field) => keys.length === 0 || keys.includes(field) === names.includes('pick'));
    }
    const inArk = comesFrom(declaration, ARKTYPE);
    const added = given.flatMap((argument) => this.rulesOf(argument, inArk));
    const replaced = written === 'extend' ? given.flatMap((argument) => this.#keysOf(argument)) : [];
    const isCoerced = receiver !== undefined && lastNameOf(receiver) === 'coerce';
    const isRule =
      !isAmong(PLAIN_BUILDERS) ||
      isCoerced ||
      (isAmong(TAKES_DEFAULT) && given.length > 1) ||
      // In Yup, this refuses empty text too.
      (written === 'required' && receiverType?.symbol?.name === 'StringSchema') ||
      // Here ArkType takes a function that changes the value.
      (written === 'pipe' && inArk);
    const place = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
    const text = `${isCoerced ? 'coerce.' : ''}${written || excerptOf(callee)}()`;
    const kept = onlyFor(inherited, (field) => !replaced.includes(field));
    return [...kept, ...(isRule ? [{ node: place, text }] : []), ...added];
  }

  #keysOf(value: Value): string[] {
    const { node, bindings } = this.#tracer.origin(value);
    if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(({ name }) => keyOf(name) ?? []);
    if (ts.isStringLiteralLike(node)) return [node.text];
    return ts.isArrayLiteralExpression(node)
      ? node.elements.flatMap((item) => this.#keysOf({ node: item, bindings }))
      : [];
  }

  /** The shape of an object, options such as TypeBox's, or a JSON Schema. */
  #readObject({ node, bindings }: Value<ts.ObjectLiteralExpression>, inArk: boolean): Rule[] {
    const { checker } = this.#tracer;
    let rules: Rule[] = [];
    for (const member of node.properties) {
      if (ts.isSpreadAssignment(member)) {
        rules.push(...this.rulesOf({ node: member.expression, bindings }, inArk));
        continue;
      }
      const key = keyOf(member.name) ?? member.name.getText();
      if (key === '~standard') return [{ node: member, text: undefined }];
      const type = checker.getTypeAtLocation(member);
      const isPart = inArk || isSchema(type) || (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Any)) !== 0;
      const isOption = !inArk && !isSchema(type) && (!isPart || (key === 'default' && !type.getProperty('type')));
      if (isOption && !PLAIN_OPTIONS.has(key.toLowerCase())) {
        rules.push({ node: member, text: excerptOf(member) });
      } else if (isPart) {
        const found = this.rulesOf({ node: member, bindings }, inArk);
        const isField = inArk ? key !== '...' && key !== '+' : key !== 'properties' || isSchema(type);
        const field = inArk ? key.replace(/\?$/, '') : key;
        rules = rules.filter((rule) => rule.field !== field);
        rules.push(...(isField ? found.map((rule) => ({ ...rule, field })) : found));
      }
    }
    return rules;
  }

  /** The decorators of a class, of those that it extends, and of those that it holds. */
  #readClass(node: ts.ClassLikeDeclaration): Rule[] {
    const read = (child: ts.Node): Rule[] => this.rulesOf({ node: child, bindings: UNBOUND });
    const bases = node.heritageClauses?.filter(({ token }) => token === ts.SyntaxKind.ExtendsKeyword) ?? [];
    const inherited = bases.flatMap(({ types }) => types.flatMap(({ expression }) => read(expression)));
    const own = node.members.filter(ts.isPropertyDeclaration).flatMap((member) => {
      const held = member.type ? findAll(member.type, ts.isTypeReferenceNode) : [];
      const classes = held.flatMap(({ typeName }) => this.#tracer.declarationAt(typeName) ?? []).filter(ts.isClassLike);
      return [...this.decoratorsOf(member), ...classes.filter(isOwn).flatMap(read)];
    });
    return [...inherited, ...own];
  }

  decoratorsOf(member: ts.PropertyDeclaration): Rule[] {
    return (ts.getDecorators(member) ?? [])
      .filter(({ expression }) => this.#validates(expression))
      .map((node) => ({ node, text: excerptOf(node), field: keyOf(member.name) }));
  }

  /** Whether a decorator is a check of class-validator, or is made with one. */
  #validates(expression: ts.Node, seen = new Set<ts.Node>()): boolean {
    return findAll(expression, ts.isCallExpression).some(({ expression: callee }) => {
      const declaration = this.#tracer.declarationAt(callee);
      if (declaration === undefined || seen.has(declaration)) return false;
      if (isOwn(declaration)) return this.#validates(declaration, seen.add(declaration));
      const isOfLibrary = comesFrom(declaration, CLASS_VALIDATOR) || comesFrom(declaration, CLASS_TRANSFORMER);
      return isOfLibrary && !PLAIN_DECORATORS.has(this.#tracer.symbolAt(callee)?.name.toLowerCase() ?? '');
    });
  }
}

function placeOf(node: ts.Node): string {
  return `${node.getSourceFile().fileName}:${node.pos}`;
}
