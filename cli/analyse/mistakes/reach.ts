import type { ts } from 'ts-morph';
import type { Evaluator } from './evaluator.js';
import { isCall, isFunction, nodesIn, wrapped } from './syntax.js';
import type { Call, Entered, Frame } from './values.js';

/** A frame's code, with its calls resolved. */
export interface Body {
  readonly frame: Frame;
  readonly nodes: readonly ts.Node[];
  readonly calls: readonly Call[];
  /** The functions that it calls, hands over or defines. */
  readonly onward: readonly Entered[];
}

/** Finds all the code that a function may run. */
export class Reach {
  readonly #evaluator: Evaluator;
  readonly #bodies = new Map<Frame, Body>();

  constructor(evaluator: Evaluator) {
    this.#evaluator = evaluator;
  }

  /** Callers come before what they call. */
  from(roots: readonly Entered[]): Body[] {
    const frames = new Set(roots.map(({ frame }) => frame));
    for (const frame of frames) for (const next of this.bodyOf(frame).onward) frames.add(next.frame);
    return [...frames].map((frame) => this.bodyOf(frame));
  }

  bodyOf(frame: Frame): Body {
    const known = this.#bodies.get(frame);
    if (known !== undefined) return known;
    const evaluator = this.#evaluator;
    const nodes = [...frame.node.parameters.flatMap(nodesIn), ...nodesIn(frame.node.body)];
    const calls = nodes.filter(isCall).map((node) => evaluator.callAt(node, frame));
    const called = calls.flatMap(({ entered, callbacks }) => [...entered, ...callbacks]);
    // A closure that nothing is seen to call can still reach the request.
    const defined = nodes
      .filter(isFunction)
      .filter((node) => !isCall(wrapped(node).parent) || !called.some((one) => one.frame.node === node))
      .map((node) => evaluator.calls.enter({ kind: 'function', node, closure: frame }, [], frame));
    const body = { frame, nodes, calls, onward: [...called, ...defined] };
    this.#bodies.set(frame, body);
    return body;
  }
}
