import { ts } from 'ts-morph';
import type { Fault } from '../diagnostics/codes.js';
import type { Diagnostics, Position, Related } from '../diagnostics/diagnostics.js';
import { suggest } from '../diagnostics/suggest.js';
import { INPUT_KINDS, type InputKind, type Role, type Signature } from '../model/app.js';
import type { TypeModel } from '../model/types.js';
import { alternativesOf } from '../types/parts.js';
import { unionOrOnly } from '../types/unions.js';
import { mayBeUndefined, membersOf } from './nullability.js';
import { isThirdParty, positionOf } from './positions.js';
import type { TypeReader } from './type-reader.js';

const { TypeFlags } = ts;

export type RuntimeTypes = Record<'Request' | 'Response' | 'AppContext', ts.Type>;
type Argument = keyof RuntimeTypes | 'error' | 'WebSocket';

const CHAIN: readonly Argument[] = ['Request', 'Response', 'AppContext'];
const ARGUMENTS: Record<Role, readonly Argument[]> = {
  use: CHAIN,
  handler: CHAIN,
  socket: ['Request', 'WebSocket', 'AppContext'],
  onError: ['error', ...CHAIN],
  setup: ['AppContext'],
  predicate: ['Request'],
};

export const EXPECTED: Record<Role, string> = {
  use: '(req: Request, res: Response, ctx: AppContext) => Outcome',
  handler: '(req: Request, res: Response, ctx: AppContext) => Outcome | void',
  socket: '(req: Request, socket: WebSocket, ctx: AppContext) => void',
  onError: '(error: unknown, req: Request, res: Response, ctx: AppContext) => Outcome',
  setup: '(ctx: AppContext) => void',
  predicate: '(req: Request) => boolean',
};

/** Why a function cannot have its role. `problem` follows the function's name. */
export interface Misfit {
  readonly fault: Fault;
  readonly problem: string;
  readonly remedy?: string | undefined;
  readonly related?: Related;
}

export interface Parameter {
  readonly type: ts.Type;
  readonly written: ts.TypeNode | undefined;
  readonly isRequired: boolean;
}

/** Only a body can be an array, so elsewhere `object` is just the fields. */
function asFields(type: TypeModel): TypeModel {
  const choices = alternativesOf(type);
  const fields = choices.filter(({ kind, isRewritten }) => !(kind === 'array' && isRewritten));
  return fields.length > 0 && fields.length < choices.length ? unionOrOnly(fields) : type;
}

/** Judges functions against what their role in routes.yaml calls them with, and reads what they declare. */
export class SignatureReader {
  readonly #checker: ts.TypeChecker;
  readonly #runtime: RuntimeTypes;
  readonly #types: TypeReader;
  readonly #diagnostics: Diagnostics;

  constructor(checker: ts.TypeChecker, runtime: RuntimeTypes, types: TypeReader, diagnostics: Diagnostics) {
    this.#checker = checker;
    this.#runtime = runtime;
    this.#types = types;
    this.#diagnostics = diagnostics;
  }

  /** The parameters, with a rest parameter spread over as many places as any role has. */
  parametersOf(signature: ts.Signature): Parameter[] {
    return signature.parameters.flatMap((symbol, index): Parameter[] => {
      const declaration = symbol.valueDeclaration;
      const node = declaration !== undefined && ts.isParameter(declaration) ? declaration : undefined;
      const type = this.#checker.getTypeOfSymbol(symbol);
      if (node?.dotDotDotToken === undefined) {
        const isRequired = node === undefined || !this.#checker.isOptionalParameter(node);
        return [
          {
            type:
              this.#checker.getBaseConstraintOfType(type) ??
              (type.isTypeParameter() ? this.#checker.getUnknownType() : type),
            written: node?.type,
            isRequired,
          },
        ];
      }
      const count = this.#checker.isTupleType(type)
        ? this.#checker.getTypeArguments(type as ts.TypeReference).length
        : 4 - index;
      return Array.from({ length: Math.max(0, count) }, (_, offset) => ({
        type: signature.getTypeParameterAtPosition(index + offset),
        written: undefined,
        isRequired: false,
      }));
    });
  }

  /** What a call gives once it is awaited, and whether it has to be. With `any`, it may. */
  resultOf(signature: ts.Signature): { type: ts.Type; isAsync: boolean } {
    const returned = signature.getReturnType();
    const isAsync = membersOf(returned).some(
      (member) => member.flags & (TypeFlags.Any | TypeFlags.Unknown) || member.getProperty('then') !== undefined,
    );
    return { type: isAsync ? (this.#checker.getAwaitedType(returned) ?? returned) : returned, isAsync };
  }

  read(signature: ts.Signature, role: Role, at: Position, isOptional = false): Signature | Misfit {
    const given = ARGUMENTS[role];
    const parameters = this.parametersOf(signature);
    const result = this.resultOf(signature);
    const misfit = this.#checkParameters(parameters, role) ?? this.#checkResult(result.type, result.isAsync, role);
    if (misfit !== undefined) return misfit;

    const inputs = this.#readInputs(parameters[given.indexOf('Request')], at);
    if (Object.keys(inputs).length > 0 && !['use', 'handler', 'socket'].includes(role)) {
      const remedy = 'Only a handler or a middleware can declare inputs. Use a plain Request here.';
      return { fault: 'badDeclaration', problem: 'declares inputs, which are not read for it', remedy };
    }
    return {
      at,
      arity: Math.min(parameters.length, given.length),
      isAsync: result.isAsync && role !== 'predicate',
      isOptional,
      inputs,
      sends: this.#readSends(parameters[given.indexOf('Response')]),
      wantsError:
        role === 'onError' &&
        parameters[0] !== undefined &&
        !(parameters[0].type.flags & (TypeFlags.Any | TypeFlags.Unknown)),
    };
  }

  #checkParameters(parameters: readonly Parameter[], role: Role): Misfit | undefined {
    const given = ARGUMENTS[role];
    for (const [index, { type, isRequired, written }] of parameters.entries()) {
      const argument = given[index];
      if (argument === undefined) {
        if (isRequired) {
          return { fault: 'wrongSignature', problem: `needs ${index + 1} arguments, but is given ${given.length}` };
        }
      } else if (type.flags & TypeFlags.Any && type !== this.#checker.getAnyType()) {
        // Whatever it declares would go unchecked, claims included.
        const problem = `has a parameter of type ${written?.getText().split('<')[0] ?? 'unknown'}, which cannot be resolved`;
        return { fault: 'wrongSignature', problem, remedy: 'Mend or add the import of that type.' };
      } else if (!this.#accepts(type, argument)) {
        const isGlobalNamesake = type.symbol?.name === argument && type.symbol.declarations?.some(isThirdParty);
        const expected = argument === 'error' ? 'whatever was thrown' : `Feather's ${argument}`;
        const problem = `takes ${isGlobalNamesake ? `another ${argument}` : this.#checker.typeToString(type)} as parameter ${index + 1}, but is given ${expected}`;
        return {
          fault: 'wrongSignature',
          problem,
          remedy: isGlobalNamesake
            ? `Import ${argument} from "feather-http${argument === 'WebSocket' ? '/websocket' : ''}".`
            : undefined,
        };
      }
    }
    return undefined;
  }

  #accepts(declared: ts.Type, argument: Argument): boolean {
    if (declared.flags & (TypeFlags.Any | TypeFlags.Unknown)) return true;
    const type = this.#checker.getNonNullableType(declared);
    if (argument === 'error') return type.symbol?.name === 'Error';
    // The platform's own WebSocket has no `ping`.
    if (argument === 'WebSocket') {
      return type.getProperty('ping') !== undefined && type.getProperty('terminate') !== undefined;
    }
    const actual = this.#runtime[argument];
    const marker = { Request: '~inputs', Response: '~sends', AppContext: undefined }[argument];
    if (marker === undefined || type.getProperty(marker) === undefined) {
      return this.#checker.isTypeAssignableTo(actual, type);
    }
    // Its type arguments are made true by generated code. Anything added beside them would be missing.
    return (
      type.symbol === actual.symbol ||
      type
        .getProperties()
        .every(({ name, flags }) => flags & ts.SymbolFlags.Optional || name.startsWith('#') || actual.getProperty(name))
    );
  }

  #checkResult(type: ts.Type, isAsync: boolean, role: Role): Misfit | undefined {
    if (role === 'setup' || role === 'socket' || type.flags & (TypeFlags.Any | TypeFlags.Never)) return undefined;
    const wrong = (what: ts.Type, remedy?: string): Misfit => ({
      fault: 'wrongSignature',
      problem: `returns ${this.#checker.typeToString(what)}`,
      remedy,
    });
    if (role === 'predicate') {
      if (isAsync) {
        return {
          fault: 'wrongSignature',
          problem: 'is async',
          remedy: 'To wait for something, use a middleware that returns nextRoute().',
        };
      }
      return membersOf(type).every(({ flags }) => flags & TypeFlags.BooleanLike) ? undefined : wrong(type);
    }
    const others = membersOf(type).filter((member) => member.getProperty('~outcome') === undefined);
    const isNothing = (member: ts.Type): boolean =>
      mayBeUndefined(member) || member.getProperty('~sends') !== undefined;
    if (others.some((member) => !isNothing(member))) {
      if (role === 'handler')
        return wrong(type, 'To send a value, return res.finishJson(value) or res.finishText(text).');
      const isVerdict = role === 'use' && others.some(({ flags }) => flags & TypeFlags.BooleanLike);
      const remedy =
        'Return next() to let the request in, or a refusal such as res.setStatus(403).finishText("Forbidden").';
      return wrong(type, isVerdict ? remedy : undefined);
    }
    return others.length > 0 && role !== 'handler'
      ? { fault: 'mayReturnNothing', problem: 'may return no outcome' }
      : undefined;
  }

  #marked(parameter: Parameter | undefined, marker: string): ts.Type | undefined {
    const symbol = parameter && this.#checker.getNonNullableType(parameter.type).getProperty(marker);
    return symbol && this.#checker.getTypeOfSymbol(symbol);
  }

  #readSends(parameter: Parameter | undefined): TypeModel | undefined {
    const type = this.#marked(parameter, '~sends');
    if (
      type === undefined ||
      type.flags & (TypeFlags.Unknown | TypeFlags.Void | TypeFlags.Undefined | TypeFlags.Never)
    ) {
      return undefined;
    }
    // JSON has no undefined, so it goes out as null.
    const sent = mayBeUndefined(type) ? this.#checker.getNullableType(type, TypeFlags.Null) : type;
    return this.#types.readArgument(sent, parameter?.written);
  }

  #isRuntimeMember({ parent }: ts.Node): boolean {
    return this.#runtime.Request.symbol.declarations?.some((declaration) => declaration === parent) === true;
  }

  /** An input that is declared as a property, as in `interface Authed extends Request { claims: Claims }`. */
  #overriding(request: ts.Type, kind: InputKind): ts.Symbol | undefined {
    const symbol = request.getProperty(kind);
    if (!symbol?.declarations?.some((declaration) => !this.#isRuntimeMember(declaration))) return undefined;
    return this.#checker.getTypeOfSymbol(symbol).flags & (TypeFlags.Any | TypeFlags.Unknown) ? undefined : symbol;
  }

  #readInputs(parameter: Parameter | undefined, at: Position): Signature['inputs'] {
    const declared = this.#marked(parameter, '~inputs');
    const inputs: Signature['inputs'] = {};
    if (declared === undefined) return inputs;
    if (declared.flags & (TypeFlags.Any | TypeFlags.Union | TypeFlags.TypeParameter)) {
      const message = `Request<${this.#checker.typeToString(declared)}> does not say for certain what to check`;
      this.#diagnostics.report('badDeclaration', parameter?.written ? positionOf(parameter.written) : at, message);
      return inputs;
    }
    const request = this.#checker.getNonNullableType((parameter as Parameter).type);
    const overriding = INPUT_KINDS.flatMap((kind) => this.#overriding(request, kind) ?? []);
    const given = declared.getProperties().filter(({ name }) => !overriding.some((symbol) => symbol.name === name));
    for (const symbol of [...given, ...overriding]) {
      const declaration = symbol.declarations?.find((node) => !this.#isRuntimeMember(node)) ?? symbol.declarations?.[0];
      const place =
        declaration === undefined || declaration.getSourceFile().isDeclarationFile ? at : positionOf(declaration);
      const type = this.#checker.getTypeOfSymbol(symbol);
      const optional = (symbol.flags & ts.SymbolFlags.Optional) !== 0 || mayBeUndefined(type);
      if (!INPUT_KINDS.includes(symbol.name as InputKind)) {
        const remedy = suggest(symbol.name, INPUT_KINDS, 'inputs');
        this.#diagnostics.report('badDeclaration', place, `a request has no input "${symbol.name}"`, { remedy });
      } else if (!(optional && type.flags & TypeFlags.Unknown && declaration?.getSourceFile().isDeclarationFile)) {
        // What is left out above is the default of a plain Request.
        const read = this.#types.readArgument(type, parameter?.written, symbol, overriding.includes(symbol));
        inputs[symbol.name as InputKind] = {
          type: symbol.name === 'body' ? read : asFields(read),
          optional,
          at: place,
        };
      }
    }
    return inputs;
  }
}
