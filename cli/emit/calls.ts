import { type AppModel, INPUT_KINDS, type Signature, type Step } from '../model/app.js';
import type { Level } from '../model/config.js';
import { contains } from '../types/parts.js';
import { enclose, type Line, member } from './code.js';
import { Identifiers, pascalCase } from './identifiers.js';
import type { Names } from './names.js';
import { RUNTIME, type SourceModule } from './source-module.js';
import type { Serializers } from './typed/serializers.js';
import type { Validators } from './typed/validators.js';

/** What the emitters of chains and conditions work with. */
export interface ChainContext {
  readonly model: AppModel;
  readonly names: Names;
  readonly file: SourceModule;
  readonly validators: Validators;
  readonly serializers: Serializers;
}

/** The expression for a step's function or object: what was made at start-up, or else the export itself. */
export function instanceOf({ names, file }: ChainContext, step: Step): string {
  return step.make === undefined ? file.useExport(step.source) : `app.${names.instance(step)}`;
}

export function calleeOf(context: ChainContext, step: Step): string {
  return instanceOf(context, step) + (step.isObject ? '.handle' : '');
}

/** The statements that validate what a function declares. Claims come first, so no body is read for a stranger. */
function readInputs(
  context: ChainContext,
  { inputs }: Signature,
  appContext: string,
  locals: Identifiers,
): { lines: Line[]; members: string[] } {
  const { file, validators } = context;
  const lines: Line[] = [];
  const members: string[] = [];
  for (const kind of INPUT_KINDS) {
    const input = inputs[kind];
    if (input === undefined) continue;
    const hasFiles = kind === 'body' && contains(input.type, (part) => part.kind === 'file');
    const options = [
      ...(input.optional && kind !== 'params' ? ['optional: true'] : []),
      ...(hasFiles ? [`multipart: ${file.use('readMultipart', `${RUNTIME}/multipart`)}`] : []),
    ];
    const reader =
      kind === 'claims' ? file.use('readClaims', `${RUNTIME}/claims`) : file.use(`read${pascalCase(kind)}`);
    const given = [
      ...(kind === 'claims' ? ['req', appContext] : ['req']),
      file.useSibling('validators', validators.functionFor(input.type, true)),
      ...(options.length > 0 ? [enclose('{', options)] : []),
    ];
    const name = locals.claim(kind);
    lines.push(`const ${name} = ${kind === 'body' ? 'await ' : ''}${reader}(${given.join(', ')});`);
    members.push(member(kind, name));
  }
  return { lines, members };
}

export interface Call {
  /** Statements that must come before it. */
  readonly before: readonly Line[];
  readonly code: string;
  /** Whether either of them awaits. */
  readonly isAsync: boolean;
}

/** A direct call, with as many arguments as the function takes, awaited only if it may return a promise. */
export function callOf(
  context: ChainContext,
  callee: string,
  signature: Signature,
  level: Level,
  {
    locals = new Identifiers(),
    leading = [],
    second = 'res',
  }: { locals?: Identifiers; leading?: readonly string[]; second?: string } = {},
): Call {
  const { file, names, serializers } = context;
  const appContext = `app.${names.context(level)}`;
  const { lines, members } = readInputs(context, signature, appContext, locals);
  const req = members.length === 0 ? 'req' : `${file.use('withInputs')}(req, res, ${enclose('{', members)})`;
  const serializer = signature.sends && file.useSibling('serializers', serializers.functionFor(signature.sends, true));
  const res = serializer === undefined ? second : `${file.use('sending')}(res, ${serializer})`;
  const given = [...leading, req, res, appContext].slice(0, signature.arity);
  const list =
    callee.length + given.join(', ').length > 85
      ? `\n${given.map((code) => `  ${code},\n`).join('')}`
      : given.join(', ');
  return {
    before: lines,
    code: `${signature.isAsync ? 'await ' : ''}${callee}(${list})`,
    isAsync: signature.isAsync || signature.inputs.body !== undefined,
  };
}
