import type { AppModel } from '../../model/app.js';
import { compileExpression } from '../../model/pattern.js';
import type { Literal, TypeModel } from '../../model/types.js';
import { sortedBy } from '../../text.js';
import { Constants } from '../constants.js';
import { runtime } from '../imports.js';
import { capitalised, digestOf, Identifiers, shortened } from '../names/identifiers.js';
import type { TypeTitles } from '../names/type-titles.js';
import {
  array,
  call,
  callMethod,
  cast,
  element,
  field,
  literal,
  member,
  named,
  object,
  regex,
  token,
} from '../syntax/expressions.js';
import type { Callable, Expression, Name, Statement, TypeNode } from '../syntax/nodes.js';
import { assign, evaluate } from '../syntax/statements.js';
import { DeclaredTypes } from './declared-types.js';

export const VALUE = named('value');

/** The types that these files import, or take from the language. */
const TYPE_NAMES = 'Blob Check Date Fields JsonWriter Key Number Opaque Record Union Writes'.split(' ');

interface TypeFunction {
  readonly name: string;
  readonly type: TypeModel;
  body: readonly Statement[];
}

/** One generated function for each type that needs one, such as its validator. */
export abstract class TypeFunctions {
  protected readonly model: AppModel;
  protected readonly titles: TypeTitles;
  readonly #verb: string;
  readonly #identifiers = new Identifiers(TYPE_NAMES);
  /** The declaration of each type that a signature names, by the name of its function. */
  readonly #aliases = new Map<string, Statement & { readonly name: string }>();
  readonly #declared = new DeclaredTypes((reference) => this.#aliasOf(reference));
  readonly #functions = new Map<string, TypeFunction>();
  protected readonly constants = new Constants(this.#identifiers);

  constructor(verb: string, model: AppModel, titles: TypeTitles) {
    this.#verb = verb;
    this.model = model;
    this.titles = titles;
  }

  /** `title` is the type's name, for messages and for naming its parts. */
  protected abstract bodyOf(type: TypeModel, title: string): Statement[];

  protected abstract signatureOf(
    type: TypeModel,
    body: readonly Statement[],
  ): Pick<Callable, 'parameters' | 'returns' | 'isExported'>;

  /** A type's function, which is written on first demand. `holder` names it if the type has no title of its own. */
  functionFor(type: TypeModel, holder: string): Name {
    const title = this.titles.titleOf(type) ?? holder;
    const key = `${title} ${this.titles.keyOf(type)}`;
    let entry = this.#functions.get(key);
    if (entry === undefined) {
      const wish = shortened(this.#verb + capitalised(title));
      entry = { name: this.#identifiers.claim(wish, wish + digestOf(key)), type, body: [] };
      // Entered first, for a recursive type meets itself.
      this.#functions.set(key, entry);
      entry.body = this.bodyOf(type.kind === 'ref' ? type.definition.type : type, title);
    }
    return named(entry.name);
  }

  /** Each function below its type. They are sorted by name, so that a new type moves no other. */
  *declarations(): Iterable<Statement> {
    const functions: (Statement & { readonly name: string })[] = [];
    // A signature may name a type that has no function yet.
    for (const { name, type, body } of this.#functions.values()) {
      functions.push({ kind: 'function', name, body, ...this.signatureOf(type, body) });
    }
    yield* this.constants.declarations;
    for (const declaration of sortedBy(functions, ({ name }) => name)) {
      const alias = this.#aliases.get(declaration.name);
      if (alias !== undefined) yield alias;
      yield declaration;
    }
  }

  /** A type as it is declared now, for a signature. */
  protected declared(type: TypeModel): TypeNode {
    return this.#declared.of(type);
  }

  #aliasOf(reference: TypeModel & { kind: 'ref' }): Name {
    const owner = this.functionFor(reference, '').name;
    let name = this.#aliases.get(owner)?.name;
    if (name === undefined) {
      const title = owner.slice(this.#verb.length);
      name = this.#identifiers.claim(title, `${title}Type`);
      // Entered first, for a recursive type meets itself.
      this.#aliases.set(owner, { kind: 'alias', name, type: named(name) });
      const type = this.#declared.ofDefinition(reference.definition);
      this.#aliases.set(owner, {
        kind: type.kind === 'objectType' ? 'interface' : 'alias',
        name,
        type,
        isExported: true,
      });
    }
    return named(name);
  }

  protected choices(values: readonly Literal[], title: string): Name {
    return this.constants.add(cast(array(values.map(literal)), token('const')), title, 'values');
  }

  protected pattern(source: string, title: string): Name {
    return this.constants.add(regex(compileExpression(source)), title, 'pattern');
  }

  /** An entry of a record, in the notation that the project's tsconfig allows. */
  protected entry(record: Expression, name: string): Expression {
    return this.model.bracketsOnRecords ? element(record, literal(name)) : member(record, name);
  }

  /** Reads a property, but never one that every object inherits. */
  protected field(record: Expression, name: string): Expression {
    return name in Object.prototype ? call(runtime('own'), record, literal(name)) : this.entry(record, name);
  }

  /** Sets a property. TypeScript gives an inherited name, such as `toString`, the type of what is inherited. */
  protected assignment(record: Expression, name: string, value: Expression): Statement {
    return name in Object.prototype
      ? evaluate(callMethod(named('Object'), 'assign', record, object([field(name, value)])))
      : assign(this.entry(record, name), value);
  }

  /** The keys that an index signature covers. */
  protected otherKeys(
    record: Expression,
    declared: readonly string[],
    keyPattern: string | undefined,
    title: string,
  ): Expression {
    const pattern = keyPattern === undefined ? [] : [this.pattern(keyPattern, `${title} key`)];
    const skipped = declared.length > 0 || pattern.length > 0 ? [array(declared.map(literal))] : [];
    return call(runtime('otherKeys'), record, ...skipped, ...pattern);
  }
}
