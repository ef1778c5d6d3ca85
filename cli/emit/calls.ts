import type { AppModel, Signature, Step } from '../model/app.js';
import type { Level } from '../model/config.js';
import type { Names } from './names.js';
import type { SourceModule } from './source-module.js';

/** What the emitters of chains and conditions work with. */
export interface ChainContext {
  readonly model: AppModel;
  readonly names: Names;
  readonly file: SourceModule;
}

/** The expression for a step's function or object: what was made at start-up, or else the export itself. */
export function instanceOf({ names, file }: ChainContext, step: Step): string {
  return step.make === undefined ? file.useExport(step.source) : `app.${names.instance(step)}`;
}

export function calleeOf(context: ChainContext, step: Step): string {
  return instanceOf(context, step) + (step.isObject ? '.handle' : '');
}

/** A direct call, with as many arguments as the function takes, awaited only if it may return a promise. */
export function callCode(
  context: ChainContext,
  callee: string,
  signature: Signature,
  level: Level,
  leading: readonly string[] = [],
): string {
  const all = [...leading, 'req', 'res', `app.${context.names.context(level)}`];
  return `${signature.isAsync ? 'await ' : ''}${callee}(${all.slice(0, signature.arity).join(', ')})`;
}
