import { type AppModel, type Input, schemaKey } from '../../model/app.js';
import { sortedBy } from '../../text.js';
import type { Published } from '../names/published.js';
import { type Schema, SchemaWriter } from './json-schema.js';
import { adopt, rootOf } from './library-schemas.js';

const TEXT = { type: 'string' };
const PROBLEM: Schema = {
  description: 'An error, as RFC 9457 describes it.',
  type: 'object',
  properties: {
    type: TEXT,
    title: TEXT,
    status: { type: 'integer' },
    detail: TEXT,
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: { in: TEXT, path: TEXT, message: TEXT },
        required: ['in', 'path', 'message'],
      },
    },
  },
  required: ['title', 'status'],
};

/** The schemas that the document refers to by name. Only those that are asked for are written. */
export class Components {
  readonly types: SchemaWriter;
  readonly #schemas = new Map<string, Schema>();
  /** Which schema of the user's has each name. */
  readonly #owners = new Map<string, string>();
  readonly #model: AppModel;
  readonly #published: Published;

  constructor(model: AppModel, published: Published) {
    this.#model = model;
    this.#published = published;
    this.types = new SchemaWriter((definition, direction) => {
      const name = published.nameOf(definition, direction);
      if (name === undefined) return undefined;
      const { description, type, examples } = definition;
      return this.#refer(name, () => ({ description, ...this.types.schemaOf(type, direction), examples }));
    });
  }

  get schemas(): Schema {
    return Object.fromEntries(sortedBy(this.#schemas, ([name]) => name));
  }

  #refer(wish: string, write: () => Schema): string {
    const name = wish.replace(/[^\w.-]/gu, (odd) => (odd === '$' ? '-' : `-${odd.codePointAt(0)?.toString(16)}`));
    if (!this.#schemas.has(name)) {
      // It may refer to itself.
      this.#schemas.set(name, {});
      this.#schemas.set(name, write());
    }
    return `#/components/schemas/${name}`;
  }

  problem(): Schema {
    return { $ref: this.#refer('Problem', () => PROBLEM) };
  }

  /** An input as a whole: what its schema gave when it was run, or else its type. */
  input(input: Input): Schema {
    const given = this.#given(input);
    return given === undefined ? this.types.schemaOf(input.type, 'in') : { $ref: this.#adopt(input, given, undefined) };
  }

  /** One field of an input, if its schema was run. */
  field(input: Input, name: string): { schema: Schema; isRequired: boolean } | undefined {
    const given = this.#given(input);
    const { properties = {}, required = [] } = rootOf(given ?? {}) as { properties?: Schema; required?: string[] };
    if (given === undefined || !Object.hasOwn(properties, name)) return undefined;
    const schema = adopt(properties[name] as Schema, (key) => this.#adopt(input, given, key));
    return { schema, isRequired: required.includes(name) };
  }

  #given({ schema }: Input): Schema | undefined {
    return schema && this.#model.jsonSchemas?.get(schemaKey(schema));
  }

  /** The reference for what a schema gave, or for one of its `$defs`. No type's name has a dot. */
  #adopt(input: Input, given: Schema, key: string | undefined): string {
    const name = this.#nameOf(input);
    const refer = (other: string | undefined): string => this.#adopt(input, given, other);
    if (key !== undefined)
      return this.#refer(`${name}.${key}`, () => adopt((given.$defs as Schema)[key] as Schema, refer));
    const description = input.type.kind === 'ref' ? input.type.definition.description : undefined;
    return this.#refer(name, () => ({ description, ...adopt(given, refer) }));
  }

  /** A type that has a name of its own may be used elsewhere too, without this schema's constraints. */
  #nameOf({ type, schema }: Input): string {
    const own = type.kind === 'ref' && type.definition.isOfSchema && this.#published.nameOf(type.definition, 'in');
    if (own || schema === undefined) return own || '';
    const wish = [schema.source.name, ...schema.path, 'input'].join('.');
    for (let count = 1; ; count++) {
      const name = count === 1 ? wish : `${wish}${count}`;
      if (!this.#owners.has(name)) this.#owners.set(name, schemaKey(schema));
      if (this.#owners.get(name) === schemaKey(schema)) return name;
    }
  }
}
