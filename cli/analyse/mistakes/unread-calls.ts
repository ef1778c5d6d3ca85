import { ts } from 'ts-morph';
import type { Evaluator } from './evaluator.js';
import { nameOf, receiverOf, unwrap } from './syntax.js';
import {
  awaited,
  type Call,
  contentsOf,
  type Frame,
  type FunctionValue,
  functionsIn,
  has,
  type Invocation,
  lazy,
  memberOf,
  opaque,
  UNKNOWN,
  type Values,
} from './values.js';

/** Methods of arrays that call back at once, with each element. */
export const ITERATES = /^(forEach|map|flatMap|filter|find|findLast|findIndex|some|every|reduce|reduceRight)$/;
export const CONTINUES = /^(then|catch|finally)$/;

/** Calls of the language's library and of packages, whose code is not read. */
export class UnreadCalls {
  readonly #evaluator: Evaluator;

  constructor(evaluator: Evaluator) {
    this.#evaluator = evaluator;
  }

  at(call: Call, frame: Frame | undefined): Invocation {
    const { calls } = this.#evaluator;
    const { method = '', receiver, callee, args } = call;
    const elements = (): Values => memberOf(receiver, undefined);
    const given = (): Values[] => {
      if (method === 'then') return [awaited(receiver)];
      if (!ITERATES.test(method)) return [];
      return method.startsWith('reduce') ? [args[1] ?? elements(), elements()] : [elements()];
    };
    const passed = args.flat();
    const callbacks = passed.flatMap((value) => (value.kind === 'function' ? calls.enter(value, given(), frame) : []));
    const isOnward = has(callee, 'opaque') || callbacks.length > 0;
    const entered = isOnward
      ? this.through(
          functionsIn([...callee, ...passed]),
          contentsOf(passed, 1).map((one) => [one]),
          frame,
        ).entered
      : [];
    const returned = (): Values => [
      ...callbacks.flatMap((callback) => calls.resultOf(callback.frame)),
      ...calls
        .invoke(
          passed.filter(({ kind }) => kind === 'runtime'),
          [],
          frame,
        )
        .result(),
    ];
    const result = lazy(() => [
      ...this.#result(call, returned),
      ...entered.flatMap((one) => awaited(calls.resultOf(one.frame)).filter(({ kind }) => kind === 'outcome')),
    ]);
    return { entered, callbacks, result };
  }

  /** A package that is given functions and a request is taken to give the request to those that ask for one. */
  through(holds: Values, args: readonly Values[], caller: Frame | undefined): Invocation {
    const { calls, declarations } = this.#evaluator;
    const request = args.find((values) => has(values, 'request'));
    const response = args.find((values) => has(values, 'response'));
    const entered = (request || response ? functionsIn(holds) : []).flatMap((target) => {
      const given = target.node.parameters.slice(target.bound?.length).map((parameter) => {
        const type = declarations.typeAt(parameter);
        const name = type.flags & ts.TypeFlags.Any ? (nameOf(parameter) ?? '') : '';
        if (type.getProperty('~inputs') || /^_?req(uest)?$/.test(name)) return request ?? UNKNOWN;
        return type.getProperty('~sends') || /^_?res(ponse)?$/.test(name) ? (response ?? UNKNOWN) : UNKNOWN;
      });
      const isWrapper = target.node.parameters[0]?.dotDotDotToken !== undefined;
      if (isWrapper) return calls.enter(target, args, caller);
      return given.some((values) => values !== UNKNOWN) ? calls.enter(target, given, caller) : [];
    });
    return { entered, callbacks: [], result: () => UNKNOWN };
  }

  #result(call: Call, returned: () => Values): Values {
    const { node, method = '', receiver, callee, args } = call;
    const [first = UNKNOWN] = args;
    const owner = receiverOf(node);
    const promise = (of: () => Values): Values => [{ kind: 'promise', of: lazy(of) }];
    switch (`${owner && ts.isIdentifier(owner) ? owner.text : ''}.${method}`) {
      case 'Object.freeze':
      case 'Object.create':
      case 'Array.from':
      case '.Proxy':
        return first;
      case 'Object.assign':
        return has(first, 'request') ? first : args.flat();
      case 'Object.values':
        return [{ kind: 'list', items: [memberOf(first, undefined)] }];
      case 'Object.entries':
        return [{ kind: 'list', items: [[{ kind: 'list', items: [UNKNOWN, memberOf(first, undefined)] }]] }];
      case 'Promise.resolve':
        return promise(() => first);
      case '.Promise':
        return promise(() => UNKNOWN);
    }
    // On a variable, `then` may stand behind a test of whether it is a promise.
    if (CONTINUES.test(method) && owner && (has(receiver, 'promise') || !ts.isIdentifier(unwrap(owner)))) {
      if (method === 'finally') return promise(() => receiver);
      return promise(() => (method === 'then' ? returned() : [...receiver, ...returned()]));
    }
    if (has(receiver, 'list')) {
      if (/^(map|flatMap)$/.test(method)) return [{ kind: 'list', items: [returned()] }];
      if (/^(filter|slice|reverse|toReversed|sort|toSorted|values)$/.test(method)) {
        return [{ kind: 'list', items: [memberOf(receiver, undefined)] }];
      }
      if (/^(find|findLast|at|get|shift|pop)$/.test(method)) {
        return [
          ...memberOf(
            receiver.filter(({ kind }) => kind === 'list'),
            undefined,
          ),
          ...opaque(callee),
          ...UNKNOWN,
        ];
      }
      if (method.startsWith('reduce')) return [...returned(), ...opaque(receiver)];
    }
    const outcomes = ITERATES.test(method) ? [] : awaited(returned()).filter(({ kind }) => kind === 'outcome');
    return [
      ...opaque([...callee, ...receiver.filter(({ kind }) => kind === 'list'), ...this.#handedOver(call)]),
      ...outcomes,
    ];
  }

  /** A package that asks for a function with some input, and makes one without it, is taken to supply that input. */
  #handedOver({ node, args }: Call): FunctionValue[] {
    const { checker, declarations } = this.#evaluator;
    return args.flatMap((values, index) =>
      functionsIn(values).map((target) => {
        const argument = node.arguments?.[index];
        const supplied = (): string[] => {
          const kept = declarations.ofFunction(checker.getTypeAtLocation(node));
          const asked = declarations.ofFunction(argument && checker.getContextualType(argument));
          return asked.filter((kind) => !kept.includes(kind));
        };
        return has(values, 'function') && ts.isCallExpression(node) ? { ...target, supplied } : target;
      }),
    );
  }
}
