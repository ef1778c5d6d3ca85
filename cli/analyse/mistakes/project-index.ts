import { ts } from 'ts-morph';
import { isThirdParty } from '../positions.js';
import { functionName, isAccess, isAssignment, isFunction, nameOf, receiverOf, unwrap } from './syntax.js';

/** `target = value`, or a value put into the target: `target.key = value`, `target.push(value)`. */
export interface Write {
  readonly target: ts.Node;
  readonly value: ts.Expression;
  readonly isInto: boolean;
  readonly key?: string | undefined;
}

interface FileIndex {
  readonly writes: Map<string, Write[]>;
  readonly calls: Map<string, ts.CallExpression[]>;
  readonly functions: Set<string | undefined>;
}

const ADDERS = ['push', 'unshift', 'set', 'add'];

/** A file that has not changed keeps its syntax tree from one compilation to the next. */
const indexes = new WeakMap<ts.SourceFile, FileIndex>();

export function isOwn(node: ts.Node): boolean {
  return !node.getSourceFile().isDeclarationFile && !isThirdParty(node);
}

function add<Item>(table: Map<string, Item[]>, named: ts.Node, item: Item): void {
  const name = nameOf(named);
  if (name !== undefined && table.get(name)?.push(item) === undefined) table.set(name, [item]);
}

function indexOf(file: ts.SourceFile): FileIndex {
  const known = indexes.get(file);
  if (known !== undefined) return known;
  const index: FileIndex = { writes: new Map(), calls: new Map(), functions: new Set() };
  const write = (found: Write): void => add(index.writes, found.target, found);
  const visit = (node: ts.Node): void => {
    if (ts.isTypeNode(node) || ts.isInterfaceDeclaration(node) || ts.isImportDeclaration(node)) return;
    if (isAssignment(node)) {
      const target = unwrap(node.left);
      const value = node.right;
      write({ target, value, isInto: false });
      if (isAccess(target)) write({ target: unwrap(target.expression), value, isInto: true, key: nameOf(target) });
    } else if (ts.isCallExpression(node)) {
      add(index.calls, node.expression, node);
      const receiver = ADDERS.includes(nameOf(node.expression) ?? '') && receiverOf(node);
      if (receiver) for (const value of node.arguments) write({ target: unwrap(receiver), value, isInto: true });
    } else if (isFunction(node)) {
      index.functions.add(functionName(node));
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  indexes.set(file, index);
  return index;
}

/** Finds by name, in the user's own files, what a declaration does not lead to. */
export class ProjectIndex {
  readonly #files: readonly ts.SourceFile[];
  #functions: Set<string | undefined> | undefined;

  constructor(program: ts.Program) {
    this.#files = program.getSourceFiles().filter(isOwn);
  }

  /** Within one node, or anywhere. */
  writesTo(name: string, within?: ts.Node): Write[] {
    const files = within === undefined ? this.#files : [within.getSourceFile()];
    const writes = files.flatMap((file) => indexOf(file).writes.get(name) ?? []);
    return writes.filter(({ target }) => !within || (target.pos >= within.pos && target.end <= within.end));
  }

  callsOf(name: string): ts.CallExpression[] {
    return this.#files.flatMap((file) => indexOf(file).calls.get(name) ?? []);
  }

  hasFunction(name: string): boolean {
    this.#functions ??= new Set(this.#files.flatMap((file) => [...indexOf(file).functions]));
    return this.#functions.has(name);
  }
}
