import type { ts } from 'ts-morph';
import type { Diagnostics } from '../diagnostics/diagnostics.js';
import type { TypeModel } from '../model/types.js';
import type { Written } from './written-types.js';

/** What the readers of objects and lists need of the `TypeReader`, which keeps the state of a reading. */
export interface Reading {
  /** `owner` is the declaration whose type this is. */
  read(type: ts.Type, written: Written | undefined, owner?: ts.Node): TypeModel;
  /** What fits both. Nothing if no value does. */
  both(a: TypeModel, b: TypeModel): TypeModel | undefined;
  withTagsOf(node: ts.Node, model: TypeModel, faults?: Diagnostics): TypeModel;
  unfolded(model: TypeModel): TypeModel;
  searchOnce(node: ts.Node): void;
  faultsIn(node: ts.Node): Diagnostics;
  reportLost(written: Written | undefined): void;
}
