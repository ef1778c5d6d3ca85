// Types alone. They hold generated code to what its functions declare now, so that tsc fails once it is out of date.
import type { Inputs } from '../core/request.js';

/** An input as its validator made it. Only `requestFor` looks inside. */
export interface Checked<T, IsOptional extends boolean = false> {
  readonly '~checked': T;
  readonly '~optional': IsOptional;
}

/** In a generated type, a part that is not compared with the declared one. */
export interface Opaque {
  readonly '~opaque': true;
}

/** False for `string`, templates and brands, and true for literals and the members of enums. */
type IsLiteral<T extends PropertyKey> = Record<never, never> extends Record<T, true> ? false : true;

/** Methods and symbols are not data, and all index signatures count as one. */
type DataKey<Key, Value> = Key extends string | number
  ? unknown extends Value
    ? KeyName<Key>
    : IsLiteral<Key> extends false
      ? [Value] extends [undefined]
        ? never
        : KeyName<Key>
      : [Value] extends [null | undefined]
        ? KeyName<Key>
        : [Value] extends [((...given: never) => unknown) | null | undefined]
          ? never
          : KeyName<Key>
  : never;

type KeyName<Key extends string | number> = IsLiteral<Key> extends true ? `.${Key}` : '[key]';

/** The keys of an index signature need not be there anyway, so `undefined` among its values says nothing. */
type DataValue<Key, Value> = Key extends PropertyKey
  ? IsLiteral<Key> extends true
    ? Value
    : Exclude<Value, undefined>
  : never;

/**
 * A type reduced to what can travel, with no optional property left. Two outlines fit each other only if they are the
 * same. `Anything` is what an `Opaque` part becomes.
 */
type Outline<T, Anything> = unknown extends T ? ['unknown'] : MemberOutline<T, Anything>;

type MemberOutline<T, Anything> = T extends null
  ? ['null']
  : T extends void
    ? ['absent']
    : T extends string | number | boolean
      ? ScalarOutline<T>
      : T extends Opaque
        ? Anything
        : ObjectOutline<T, Anything>;

type ScalarOutline<T> = T extends boolean
  ? ['boolean', `${T}`]
  : T extends string | number
    ? [T extends string ? 'string' : 'number', IsLiteral<T> extends true ? `${T}` : string]
    : never;

type ObjectOutline<T, Anything> = T extends Date
  ? ['date']
  : T extends { readonly size: number; arrayBuffer(): unknown }
    ? ['file']
    : T extends readonly unknown[]
      ? ListOutline<T, Anything>
      : T extends { toJSON(...given: never): infer Plain }
        ? Outline<Plain, Anything>
        : { [Key in keyof T as DataKey<Key, T[Key]>]-?: Outline<DataValue<Key, T[Key]>, Anything> };

type ListOutline<T extends readonly unknown[], Anything> = [T[number]] extends [never]
  ? ['empty']
  : { [Key in keyof T as ListKey<Key>]-?: Key extends 'length' ? T[Key] : Outline<T[Key], Anything> };

type ListKey<Key> = Key extends `${number}` | 'length' ? Key : number extends Key ? 'item' : never;

/** The compiler reads with `strictNullChecks`. Without it, one declaration can be another type, so none is compared. */
type IsSame<Declared, Generated> = undefined extends string ? true : HasSameOutline<Declared, Generated>;

type HasSameOutline<Declared, Generated> = [Outline<Declared, unknown>] extends [Outline<Generated, unknown>]
  ? [Outline<Generated, never>] extends [Outline<Declared, unknown>]
    ? true
    : false
  : false;

/** The parameters of a function's first signature, which is the one that the compiler reads. */
type ParametersOf<Called> = Called extends {
  (...given: infer First): unknown;
  (...given: infer _Second): unknown;
  (...given: infer _Third): unknown;
  (...given: infer _Fourth): unknown;
  (...given: infer _Fifth): unknown;
}
  ? First
  : never;

export type RequestOf<Called> = NonNullable<ParametersOf<Called>[0]>;

/** An `onError` takes its response third. */
export type ResponseOf<Called> = NonNullable<
  '~sends' extends keyof NonNullable<ParametersOf<Called>[1]> ? ParametersOf<Called>[1] : ParametersOf<Called>[2]
>;

type PropertyOf<Owner, Key> = Key extends keyof Owner ? Owner[Key] : unknown;

type IsRequired<Declared, Kind> = Kind extends keyof Declared
  ? Record<never, never> extends Pick<Declared, Kind>
    ? false
    : true
  : false;

/** Whether an input may be left out. Without `strictNullChecks`, `T | undefined` cannot be told from `T`. */
type MayBeOptional<Req, Kind> =
  unknown extends PropertyOf<Req, Kind>
    ? IsRequired<PropertyOf<Req, '~inputs'>, Kind> extends true
      ? false
      : true
    : undefined extends string
      ? boolean
      : undefined extends PropertyOf<Req, Kind>
        ? true
        : false;

type Present<T> = unknown extends T ? unknown : Exclude<T, undefined>;

type IsCurrent<Req, Kind, Given> =
  Given extends Checked<infer Generated, infer IsOptional>
    ? IsOptional extends (Kind extends 'params' ? boolean : MayBeOptional<Req, Kind>)
      ? IsSame<Present<PropertyOf<Req, Kind>>, Generated>
      : false
    : unknown extends PropertyOf<Req, Kind>
      ? MayBeOptional<Req, Kind>
      : false;

/** A property that no argument has, so that its name appears in tsc's message. */
type Stale<What extends string> = Record<`The declared ${What} has changed. Run "feather generate".`, never>;

type StaleInputs<Req, Given> = {
  [Kind in keyof Inputs]-?: IsCurrent<Req, Kind, PropertyOf<Given, Kind>> extends true ? never : Kind;
}[keyof Inputs];

/** Nothing further if the inputs are those that the function declares. */
export type CurrentInputs<Called, Given> = unknown extends Called
  ? unknown
  : Stale<StaleInputs<RequestOf<Called>, Given>>;

/** JSON has no `undefined`, so a response that may be that goes out as null. */
type Sent<T> = unknown extends T ? unknown : undefined extends T ? Exclude<T, void> | null : T;

export type CurrentResponse<Called, Generated> = unknown extends Called
  ? unknown
  : IsSame<Sent<PropertyOf<ResponseOf<Called>, '~sends'>>, Generated> extends true
    ? unknown
    : Stale<'response'>;
