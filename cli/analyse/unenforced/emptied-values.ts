import { ts } from 'ts-morph';
import { membersOf } from '../nullability.js';
import { isThirdParty } from '../positions.js';
import { type Declared, fieldOf, isOpen, itemsOf } from './declared-parts.js';
import { mentionsOf } from './mentions.js';
import { type Field, type Shape, ShapeReader } from './shapes.js';
import { choosesResult, isOwn, keyOf } from './syntax.js';
import type { Tracer, Value } from './tracer.js';

/** A value in a body whose content `JSON.stringify` does not see. */
export interface Emptied {
  readonly path: string;
  readonly name: string;
  readonly remedy: string;
}

/** By the name of the platform's type. */
const REMEDIES: readonly [RegExp, string][] = [
  [/^((Readonly)?Map|Headers|FormData|URLSearchParams)$/, 'Send Object.fromEntries(value).'],
  [/^((Readonly)?Set|(Map|Set|Array|Iterable)Iterator|Generator)$/, 'Send an array: [...value].'],
  [/^RegExp$/, 'Send value.source.'],
  [/^(Type|Range|Syntax)?Error$/, 'Send the fields that the client needs, such as value.message.'],
  [/^(ArrayBuffer|Blob)$/, 'Send it as base64 text, or with res.finishBytes().'],
  [/^Weak(Map|Set)$/, 'Leave it out: its entries cannot be listed.'],
];
const NODE_TYPES = /\/node_modules\/(@types\/node|undici-types)\//;
const MAX_DEPTH = 8;

/** Finds the Maps, Sets and their like in the parts of a body that no declared type filters. */
export class EmptiedFinder {
  readonly #tracer: Tracer;
  readonly #program: ts.Program;
  readonly #shapes: ShapeReader;
  readonly #plain = new Map<ts.Node, boolean>();

  constructor(tracer: Tracer, program: ts.Program) {
    this.#tracer = tracer;
    this.#program = program;
    this.#shapes = new ShapeReader(tracer, program, (declaration) => {
      const isPlain = this.#plain.get(declaration) ?? this.#isPlain(declaration);
      this.#plain.set(declaration, isPlain);
      return isPlain;
    });
  }

  /** With nothing declared, all of the body is unfiltered. */
  find(body: Value, whole: ts.Type | undefined): Emptied[] {
    const { checker } = this.#tracer;
    const found: Emptied[] = [];
    const seen = new Set<object>();
    const visit = (shapes: readonly Shape[], declared: Declared, path: string, depth: number): void => {
      const isUnfiltered = isOpen(declared);
      for (const shape of shapes) {
        if (shape.kind === 'scalar' || depth > MAX_DEPTH || seen.has(shape.source)) continue;
        const emptied = isUnfiltered && shape.kind === 'object' && shape.type ? this.#emptied(shape.type) : undefined;
        if (emptied !== undefined) {
          found.push({ path, ...emptied });
          continue;
        }
        if (isUnfiltered) seen.add(shape.source);
        const parts: [Declared, string, () => Shape[]][] =
          shape.kind === 'list'
            ? [[itemsOf(declared), '[]', shape.items]]
            : [...shape.fields]
                .filter(([, field]) => isData(field))
                .map(([key, field]) => [fieldOf(declared, key, checker), `.${key}`, field.shapes]);
        for (const [type, step, inner] of parts) {
          if (isUnfiltered || type.length > 0) visit(inner(), isUnfiltered ? declared : type, path + step, depth + 1);
        }
      }
    };
    const declared = membersOf(whole ?? checker.getUnknownType());
    visit(this.#shapes.of(body), declared, 'response', 0);
    return [...found, ...this.#promisesIn(body.node, declared, 'response')];
  }

  #emptied(type: ts.Type): Omit<Emptied, 'path'> | undefined {
    const { name = '', declarations = [] } = type.getSymbol() ?? {};
    const remedy = REMEDIES.find(([names]) => names.test(name))?.[1];
    const isPlatform = (file: ts.SourceFile): boolean =>
      this.#program.isSourceFileDefaultLibrary(file) || NODE_TYPES.test(file.fileName);
    return remedy && declarations.some((node) => isPlatform(node.getSourceFile())) ? { name, remedy } : undefined;
  }

  /** A shape is of the awaited value, so a promise is looked for only where it is written in the body. */
  #promisesIn(node: ts.Node, declared: Declared, path: string): Emptied[] {
    const { checker } = this.#tracer;
    if (ts.isObjectLiteralExpression(node)) {
      return node.properties.flatMap((member) => {
        const key = keyOf(member.name);
        const given = ts.isPropertyAssignment(member) ? member.initializer : member.name;
        if (key === undefined || given === undefined) return [];
        return this.#promisesIn(given, isOpen(declared) ? declared : fieldOf(declared, key, checker), `${path}.${key}`);
      });
    }
    if (!isOpen(declared) || !(ts.isCallExpression(node) || ts.isIdentifier(node))) return [];
    const type = checker.getTypeAtLocation(node);
    const item = checker.isArrayType(type) ? type.getNumberIndexType() : undefined;
    if ((item ?? type).getSymbol()?.name !== 'Promise') return [];
    return item
      ? [{ path: `${path}[]`, name: 'Promise', remedy: 'Send await Promise.all(value).' }]
      : [{ path, name: 'Promise', remedy: 'Await it.' }];
  }

  /** Whether values pass through a variable or a function as they are. One that tests or assigns may convert them. */
  #isPlain(declaration: ts.Node): boolean {
    if (choosesResult(declaration)) return false;
    const isVariable =
      ts.isVariableDeclaration(declaration) || ts.isParameter(declaration) || ts.isBindingElement(declaration);
    return !isVariable || !isOwn(declaration) || !mentionsOf(declaration, this.#tracer).some(mayConvert);
  }
}

function mayConvert(mention: ts.Node): boolean {
  const { parent } = mention;
  if (
    ts.isPropertyAccessExpression(parent) ||
    ts.isElementAccessExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    ts.isParenthesizedExpression(parent)
  ) {
    return parent.expression === mention && mayConvert(parent);
  }
  if (ts.isCallExpression(parent)) {
    return parent.expression !== mention && /(^|\.)(is[A-Z]\w*|assign)$/.test(parent.expression.getText());
  }
  if (!ts.isBinaryExpression(parent) || parent.left !== mention) return false;
  const operator = parent.operatorToken.getText();
  // An error is sent as it is after `instanceof Error`, which is the mistake rather than its cure.
  return operator === '=' || (operator === 'instanceof' && !parent.right.getText().endsWith('Error'));
}

/** A private member is not meant to be sent, and a package's may not be a field at all. */
function isData({ declaration }: Field): boolean {
  if (declaration === undefined) return true;
  const isHidden = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return !isHidden && !isThirdParty(declaration);
}
