import type { TypedArray } from "../input/dtypes.js";

/** An apache-arrow `Vector` or a flechette `Column`. */
export interface ArrowLike<T = unknown> {
  readonly type: unknown;
  readonly data: readonly unknown[];
  readonly length: number;
  get(index: number): T;
}

/** A scijs, stdlib, zarrita, npyjs or numpy-ts array, or an ONNX tensor. */
export type Strided<D = unknown> = { readonly data: D } & {
  // Libraries type these fields in many ways, and an object that is written in place may have only declared fields.
  readonly [Field in "stride" | "strides" | "offset" | "dtype" | "fortranOrder"]?: unknown;
} & ({ readonly shape: ArrayLike<number> } | { readonly dims: ArrayLike<number> });

/** Any other object with a length and elements, such as an Arquero column. */
type Sequence<T> = object & (ArrayLike<T> | { readonly length: number; at(index: number): T });

/** What a plain array may hold where numbers are needed. */
export type NumberLike = number | bigint | boolean | Date | null | undefined;

export type Scalar = number | bigint | boolean;

type Nested<T> = readonly (T | TypedArray | Nested<T>)[];

/**
 * Numbers in any container that the library reads.
 *
 * @example
 * const weights: Numbers = new Float32Array([1, 2]);
 */
export type Numbers = TypedArray | Nested<NumberLike> | ArrowLike | Strided | Sequence<NumberLike>;

/**
 * Group codes: one array, or a list of arrays for a result with several axes.
 *
 * @example
 * const cells: Labels = [[0, 1, 1], [2, 0, 2]];
 */
export type Labels = Numbers | readonly Numbers[];

/**
 * Groups that are segments of the values: group `g` is the positions from `offsets[g]` up to `offsets[g + 1]`.
 *
 * @example
 * const rows: Segments = { offsets: [0, 2, 2, 5] };
 */
export interface Segments {
  readonly offsets: Numbers;
  /** Indices into the values are the option `take`. */
  readonly indices?: never;
}

/**
 * What can be reduced: numbers in any container, a scalar, or a plain array of anything.
 *
 * @example
 * const values: Values = [1.5, null, 3];
 */
export type Values = Numbers | Scalar | readonly unknown[];

/**
 * One key that is not missing, and so one label.
 *
 * @example
 * const label: Key = new Date(0);
 */
export type Key = string | number | bigint | boolean | Date;

/**
 * Keys to group by, in any container.
 *
 * @example
 * const origin: Keys = ["ATL", "ORD", null];
 */
export type Keys =
  TypedArray | Nested<Key | null | undefined> | ArrowLike | Strided | Sequence<Key | null | undefined>;

type TimeObject =
  | { toMillis(): number }
  | { toDate(): Date }
  | { readonly epochMilliseconds: number }
  | { readonly monthCode: string };
export type Time = Exclude<Key, boolean> | TimeObject | null | undefined;

/**
 * Dates, numbers, strings, or objects of Temporal, Luxon, Day.js or moment, in any container.
 *
 * @example
 * const times: Times = [new Date(0), 86_400_000, "1970-01-03"];
 */
export type Times = TypedArray | Nested<Time> | ArrowLike | Strided | Sequence<Time>;

/**
 * A flat list of keys. The list has an overload of its own, since conditions on a generic key would stay unresolved.
 */
export type KeyList<Item> = readonly Item[] & readonly (Key | null | undefined)[];

/** The type of the labels that keys give. */
export type KeyOf<K> = 0 extends 1 & K
  ? Key
  : K extends ArrowLike<infer T>
    ? 0 extends 1 & T
      ? Key
      : T extends string | boolean
        ? T
        : T extends number | bigint | Date
          ? number
          : never
    : 0 extends 1 & ElementOf<K>
      ? Key
      : NonNullable<ElementOf<K>>;

/** Untyped data is taken for a flat list of numbers. */
export type Known<V> = 0 extends 1 & V
  ? number[]
  : V extends readonly (infer E)[]
    ? 0 extends 1 & E
      ? number[]
      : V
    : V;

/** The element type of a container, through any nesting. */
export type ElementOf<V, Depth extends unknown[] = []> = Depth["length"] extends 8
  ? unknown
  : V extends BigInt64Array | BigUint64Array
    ? bigint
    : V extends TypedArray | ArrowLike
      ? TextOr<V, number>
      : V extends readonly (infer E)[]
        ? E extends TypedArray | readonly unknown[]
          ? ElementOf<E, [...Depth, 0]>
          : E
        : V extends Strided<infer D>
          ? D extends TypedArray | readonly unknown[]
            ? ElementOf<D, [...Depth, 0]>
            : number
          : V extends Sequence<infer E>
            ? E
            : V;

// The strings of an Arrow column. Untyped columns, and columns of any other type, give numbers.
type TextOr<V, Otherwise> =
  V extends ArrowLike<infer T>
    ? 0 extends 1 & T
      ? Otherwise
      : [NonNullable<T>] extends [never]
        ? Otherwise
        : [NonNullable<T>] extends [string]
          ? string | undefined
          : Otherwise
    : Otherwise;

/** A value as callbacks and `array` hand it out. */
export type ItemOf<V> = [ElementOf<V>] extends [NumberLike]
  ? [ElementOf<V>] extends [bigint]
    ? [ElementOf<V>] extends [never]
      ? number
      : bigint
    : number
  : unknown extends ElementOf<V>
    ? unknown
    : Widened<ElementOf<V>>;

/** Whether a container has values, and all that are not missing are of one type. */
export type HoldsOnly<V, Item> = [NonNullable<ElementOf<V>>] extends [never]
  ? false
  : [NonNullable<ElementOf<V>>] extends [Item]
    ? true
    : false;

type Widened<T> = T extends string ? string : T;

/** Whether an argument makes the result an ndarray. */
export type IsShaped<V> = HasShape<Known<V>>;

type HasShape<V> = V extends TypedArray | ArrowLike | Scalar
  ? false
  : V extends readonly (infer E)[]
    ? [E] extends [never]
      ? false
      : [E] extends [TypedArray | readonly unknown[] | ArrowLike | Strided]
        ? true
        : false
    : V extends Strided
      ? true
      : V extends Sequence<unknown>
        ? false
        : V extends Segments
          ? false
          : true;

/** The typed array that holds a container's elements. */
export type StorageOf<V> = V extends Uint8Array
  ? Uint8Array
  : V extends Float32Array
    ? Float32Array
    : V extends TypedArray
      ? V
      : V extends ArrowLike
        ? V extends { toArray(): infer Stored }
          ? 0 extends 1 & Stored
            ? Float32Array | Float64Array
            : [Stored] extends [Float32Array]
              ? Float32Array
              : Float64Array
          : Float64Array
        : V extends Strided<infer D>
          ? StorageOf<D>
          : [RowsOf<V>] extends [never]
            ? Float64Array
            : [RowsOf<V>] extends [TypedArray]
              ? RowsOf<V>
              : HoldsOnly<V, bigint> extends true
                ? BigInt64Array
                : Float64Array;

type RowsOf<V, Depth extends unknown[] = []> = Depth["length"] extends 8
  ? unknown
  : V extends readonly (infer E)[]
    ? RowsOf<E, [...Depth, 0]>
    : V;
