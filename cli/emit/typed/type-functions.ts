import { compileExpression } from '../../model/pattern.js';
import type { Literal, TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { enclose, type Line, literal, member, quote, regexLiteral } from '../code.js';
import { constantCase, Identifiers, pascalCase } from '../identifiers.js';
import type { SourceModule } from '../source-module.js';
import type { Catalog } from './catalog.js';

export interface TypeFunction {
  readonly name: string;
  readonly body: readonly Line[];
  readonly isExported: boolean;
}

/** One generated function for each type that needs one, such as its validator. */
export abstract class TypeFunctions {
  protected readonly file: SourceModule;
  protected readonly catalog: Catalog;
  readonly #verb: string;
  readonly #identifiers = new Identifiers();
  readonly #functions = new Map<string, { name: string; body: readonly Line[]; isExported: boolean }>();
  readonly #constants = new Map<string, string>();

  constructor(verb: string, file: SourceModule, catalog: Catalog) {
    this.#verb = verb;
    this.file = file;
    this.catalog = catalog;
  }

  /** `title` is the type's name, for messages and for naming constants. */
  protected abstract bodyOf(type: TypeModel, title: string): Line[];

  /** The name of a type's function, which is written on first demand. */
  functionFor(type: TypeModel, isExported = false): string {
    const key = this.catalog.keyOf(type);
    let entry = this.#functions.get(key);
    if (entry === undefined) {
      const title = this.catalog.describe(type);
      entry = { name: this.#identifiers.claim(this.#verb + pascalCase(title)), body: [], isExported };
      // Entered first, for a recursive type meets itself.
      this.#functions.set(key, entry);
      entry.body = this.bodyOf(type.kind === 'ref' ? type.definition.type : type, title);
    }
    entry.isExported ||= isExported;
    return entry.name;
  }

  /** Sorted by name, so that a new type moves no other. */
  protected get functions(): TypeFunction[] {
    return sortedBy(this.#functions.values(), ({ name }) => name);
  }

  protected constant(value: string, title: string, noun: string): string {
    const name = this.#constants.get(value) ?? this.#identifiers.claim(constantCase(title, noun));
    this.#constants.set(value, name);
    return name;
  }

  protected choices(values: readonly Literal[], title: string): string {
    return this.constant(`${enclose('[', values.map(literal))} as const`, title, 'values');
  }

  protected pattern(source: string, title: string): string {
    return this.constant(regexLiteral(compileExpression(source)), title, 'pattern');
  }

  protected addConstants(): void {
    for (const [value, name] of sortedBy(this.#constants, ([, constant]) => constant)) {
      this.file.addConstant({ name, value });
    }
  }

  /** Reads a property, but never one that every object inherits. */
  protected field(object: string, name: string): string {
    return name in Object.prototype
      ? `${this.file.use('own')}(${object}, ${quote(name)})`
      : this.file.entry(object, name);
  }

  /** Sets a property. TypeScript gives an inherited name, such as `toString`, the type of what is inherited. */
  protected assignment(object: string, name: string, value: string): string {
    return name in Object.prototype
      ? `Object.assign(${object}, { ${member(name, value)} });`
      : `${this.file.entry(object, name)} = ${value};`;
  }

  /** The keys that an index signature covers. */
  protected otherKeys(
    object: string,
    declared: readonly string[],
    keyPattern: string | undefined,
    title: string,
  ): string {
    const pattern = keyPattern === undefined ? [] : [this.pattern(keyPattern, `${title} key`)];
    const skipped = declared.length > 0 || pattern.length > 0 ? [`[${declared.map(quote).join(', ')}]`] : [];
    return `${this.file.use('otherKeys')}(${[object, ...skipped, ...pattern].join(', ')})`;
  }
}
