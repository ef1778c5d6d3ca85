import { type AppModel, type Reply, repliesOf } from '../../model/app.js';
import { scopesOf } from '../../model/config.js';
import { groupBy } from '../../text.js';
import { pascalCase } from '../names/identifiers.js';
import { array, field, literal, named, object, token } from '../syntax/expressions.js';
import type { Expression, Field, Statement, TypeMember } from '../syntax/nodes.js';
import { constant } from '../syntax/statements.js';
import { arrayType, generic, objectType, typeMember, unionType } from '../syntax/type-nodes.js';
import { bodyType } from './client-results.js';
import type { ClientTypes } from './client-types.js';
import type { Operation } from './operations.js';
import type { Revivers } from './revivers.js';
import type { ShapeTests } from './shape-tests.js';

const keyOf = ({ status }: Reply): number | 'onError' => status ?? 'onError';

/** The error bodies that methods declare: their types, and the rules by which the client knows one when it comes. */
export class ClientErrors {
  readonly #model: AppModel;
  readonly #types: ClientTypes;
  readonly #revivers: Revivers;
  readonly #tests: ShapeTests;
  readonly #members: TypeMember[] = [];
  readonly #rules: Field[] = [];

  constructor(model: AppModel, types: ClientTypes, revivers: Revivers, tests: ShapeTests) {
    this.#model = model;
    this.#types = types;
    this.#revivers = revivers;
    this.#tests = tests;
  }

  /** Enters an operation's errors, and gives what `send` must know to find them. */
  add(operation: Operation): Field[] {
    const { id, method } = operation;
    const replies = method === 'HEAD' ? [] : this.#repliesOf(operation);
    if (replies.length === 0) return [];
    const members = [...groupBy(replies, keyOf)].map(([key, group]) =>
      typeMember(String(key), unionType(...group.map((reply) => bodyType(reply, this.#types)))),
    );
    this.#members.push(typeMember(id, objectType(members)));
    this.#rules.push(field(id, array(replies.map((reply) => this.#ruleFor(reply, id)))));
    return [field('errors', literal(id))];
  }

  /** Ask once every operation has been added. */
  declarations(): Statement[] {
    if (this.#members.length === 0) return [];
    const { name } = this.#types.own('DeclaredErrors');
    const doc = 'The error bodies that each method declares, by status. `isDeclaredError` narrows an error to them.';
    const type = generic(named('Record'), token(`keyof ${name}`), arrayType(this.#types.own('ErrorRule')));
    return [
      { kind: 'interface', name, doc, type: objectType(this.#members, true), isExported: true },
      constant('errorRules', object(this.#rules, true), { type }),
    ];
  }

  /** Those of the chain come first, so that a body that fits two is taken for the one with its status. */
  #repliesOf({ route, answers }: Operation): Reply[] {
    const { config, steps } = this.#model;
    const onError = [config.root, ...scopesOf(route)].findLast((scope) => scope.onError)?.onError;
    const step = onError && steps.get(onError);
    const replies = [...answers, ...(step ? repliesOf(step.call) : [])];
    // `fetch` follows a redirect, so the only 3xx to arrive is a 304.
    const arrives = ({ status = 500 }: Reply): boolean => status >= 400 || status === 304;
    return replies.filter((reply) => arrives(reply) && ['json', 'html', 'empty'].includes(reply.media));
  }

  #ruleFor(reply: Reply, id: string): Expression {
    const { media, type } = reply;
    const key = field('key', literal(keyOf(reply)));
    if (type === undefined) return object([key, field('media', literal(media))]);
    const holder = pascalCase(id, `error ${reply.status ?? ''}`);
    const revive = this.#revivers.applyTo(type) ? [field('revive', this.#revivers.functionFor(type, holder))] : [];
    return object([key, field('fits', this.#tests.functionFor(type, holder)), ...revive]);
  }
}
