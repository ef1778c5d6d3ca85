import { createHash } from 'node:crypto';
import { join } from 'node:path';
import {
  IndentationText,
  type OptionalKind,
  type ParameterDeclarationStructure,
  Project,
  QuoteKind,
  type StatementStructures,
  StructureKind,
  type WriterFunction,
} from 'ts-morph';
import type { AppModel, Export } from '../model/app.js';
import { portablePath, sortedBy } from '../text.js';
import { access, commentText, docComment, enclose, type Line, quote, render } from './code.js';
import type { Names } from './names.js';
import { renderTemplate } from './templates.js';

export const RUNTIME = 'feather-http/compiled';

export interface Declaration {
  readonly name: string;
  readonly doc?: string | undefined;
  readonly isExported?: boolean;
}

export interface FunctionDeclaration extends Declaration {
  readonly parameters: readonly OptionalKind<ParameterDeclarationStructure>[];
  readonly returnType?: string;
  readonly isAsync?: boolean;
  readonly body: readonly Line[];
}

const printer = new Project({
  useInMemoryFileSystem: true,
  skipLoadingLibFiles: true,
  manipulationSettings: { indentationText: IndentationText.TwoSpaces, quoteKind: QuoteKind.Single },
});

/** In watch mode most files come out as they did before, and printing was a third of a rebuild. Oldest first. */
const printed = new Map<string, string>();
const MAX_PRINTED = 16;

/**
 * ts-morph prints structures only on its way to parsing them, which is two thirds of the cost and of no use here. So
 * the text is taken from its writer, and the call is left there.
 */
function printStatements(statements: readonly (StatementStructures | WriterFunction)[]): string {
  let text: string | undefined;
  const takeText: WriterFunction = (writer) => {
    text = writer.toString();
    throw new Error('Printed');
  };
  try {
    printer.createSourceFile('module.ts', { statements: [...statements, takeText] });
  } catch (error) {
    if (text === undefined) throw error;
  }
  return (text as string).trimEnd();
}

function docsOf({ doc }: Declaration): string[] {
  return doc === undefined ? [] : [doc.includes('\n') ? `\n${commentText(doc)}` : commentText(doc)];
}

/** The specifier by which generated code imports a source file. */
export function specifierOf(model: AppModel, path: string): string {
  const relative = portablePath(model.config.output, path).replace(/^(?!\.\.?\/)/, './');
  if (model.importExtension === 'ts') return relative;
  if (model.importExtension === 'none' && /\.[jt]sx?$/.test(relative)) return relative.replace(/\.[jt]sx?$/, '');
  return relative.replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** One generated TypeScript file. It notes what its code uses, and imports exactly that. */
export class SourceModule {
  readonly #model: AppModel;
  readonly #names: Names;
  readonly #named = new Map<string, Set<string>>();
  readonly #namespaces = new Map<string, string>();
  readonly #statements: (StatementStructures | WriterFunction)[] = [];
  /** Of all that decides the text of the statements. */
  readonly #hash = createHash('sha256');
  #lastWasShort = false;

  constructor(model: AppModel, names: Names) {
    this.#model = model;
    this.#names = names;
  }

  get isEmpty(): boolean {
    return this.#statements.length === 0;
  }

  /** Imports a name, such as `segmentEnd` or `type Flow`, and gives it back for use in code. */
  use(name: string, from = RUNTIME): string {
    const specifier = from.startsWith('./') ? this.#sibling(from) : from;
    this.#named.set(specifier, (this.#named.get(specifier) ?? new Set()).add(name));
    return name.replace(/^type /, '');
  }

  /** An export of another generated file, through a namespace named after that file. */
  useSibling(file: string, name: string): string {
    this.#namespaces.set(this.#sibling(file), file);
    return `${file}.${name}`;
  }

  /** An export that routes.yaml names. */
  useExport(source: Export): string {
    if (source.from === 'built-in') return this.use(source.name, source.module);
    const namespace = this.#names.module(source);
    this.#namespaces.set(source.from === 'file' ? specifierOf(this.#model, source.module) : source.module, namespace);
    return access(namespace, source.name);
  }

  /** An entry of a record, in the notation that the project's tsconfig allows. */
  entry(record: string, name: string): string {
    return this.#model.bracketsOnRecords ? `${record}[${quote(name)}]` : access(record, name);
  }

  #sibling(file: string): string {
    return specifierOf(this.#model, join(this.#model.config.output, `${file}.ts`));
  }

  addFunction(declaration: FunctionDeclaration): void {
    const { name, isExported, isAsync, parameters, returnType, body } = declaration;
    const statements = render(body);
    const docs = docsOf(declaration);
    this.#lastWasShort = false;
    this.#statements.push({
      kind: StructureKind.Function,
      name,
      docs,
      isExported,
      isAsync,
      parameters: [...parameters],
      returnType,
      statements,
    });
    this.#hash.update(JSON.stringify(this.#statements.at(-1)));
  }

  addConstant(declaration: Declaration & { readonly type?: string; readonly value: string }): void {
    const { name, type, value } = declaration;
    this.#addVerbatim(declaration, `const ${name}${type === undefined ? '' : `: ${type}`} = ${value};`);
  }

  /** `type` is an object's members in braces for an interface, or any other type for an alias. */
  addType(declaration: Declaration & { readonly type: string; readonly isInterface?: boolean }): void {
    const { name, type, isInterface } = declaration;
    this.#addVerbatim(
      declaration,
      isInterface ? `interface ${name} ${type}` : `type ${name} =${type.startsWith('\n') ? '' : ' '}${type};`,
    );
  }

  /** As a structure, a value of several lines would get a hanging indent. Short private constants stand together. */
  #addVerbatim({ doc, isExported }: Declaration, code: string): void {
    const text = `${docComment(doc)}${isExported ? 'export ' : ''}${code}`;
    const isShort = !isExported && !text.includes('\n');
    const joinsPrevious = isShort && this.#lastWasShort;
    this.#lastWasShort = isShort;
    this.#hash.update(JSON.stringify(text));
    this.#statements.push((writer) => {
      if (writer.getLength() > 0 && !joinsPrevious) writer.blankLineIfLastNot();
      writer.writeLine(text);
    });
  }

  #imports(): string[] {
    const named = [...this.#named].map(([specifier, names]) => {
      const onlyTypes = [...names].every((name) => name.startsWith('type '));
      const sorted = sortedBy(names, (name) => name.replace(/^type /, '').toLowerCase());
      const clause = enclose('{', onlyTypes ? sorted.map((name) => name.slice('type '.length)) : sorted);
      return { specifier, clause: onlyTypes ? `type ${clause}` : clause };
    });
    const namespaces = [...this.#namespaces].map(([specifier, name]) => ({ specifier, clause: `* as ${name}` }));
    const ordered = sortedBy(
      [...named, ...namespaces],
      ({ specifier }) => `${Number(specifier.startsWith('.'))}${specifier}`,
    );
    return ordered.map(({ specifier, clause }) => `import ${clause} from ${quote(specifier)};`);
  }

  /** The declarations alone. They go to ts-morph as one structure, since each edit would parse the file again. */
  printBody(): string {
    const key = this.#hash.copy().digest('base64');
    const text = printed.get(key) ?? printStatements(this.#statements);
    printed.delete(key);
    printed.set(key, text);
    for (const old of [...printed.keys()].slice(0, -MAX_PRINTED)) printed.delete(old);
    return text;
  }

  print(purpose: string): string {
    return renderTemplate('generated/module.ts', { purpose, imports: this.#imports(), body: this.printBody() });
  }
}
