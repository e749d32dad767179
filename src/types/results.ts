import type { Data } from "ndarray";
import type { ArrayOfDType, BigIntArray, DType, NumberArray, TypedArray } from "../input/dtypes.js";
import type { MissingValue } from "../input/missing.js";
import type { AxesOf, Joined, NdArrayWith, UnknownAxes } from "./axes.js";
import type { ElementwiseName, Func, NamesWith, OwnOptions, Unset } from "./funcs.js";
import type {
  ElementOf,
  HoldsOnly,
  IsShaped,
  ItemOf,
  Known,
  NumberLike,
  Numbers,
  StorageOf,
} from "./inputs.js";

export type Quantiles = number | readonly number[];

/** The options that every function takes, and whose types do not depend on the rest of the call. */
export interface CommonOptions {
  /** The number of groups, or one length per array of codes. Default: the largest code + 1. */
  size?: number | readonly number[] | undefined;
  /** Rounds each result to an integer `dtype`, with ties to even. Without `round`, a fraction is an error. */
  round?: boolean | undefined;
  /** The memory layout of an N-d result. Default: `"C"`. */
  order?: "C" | "F" | undefined;
  /** The axis or axes of `values` that `groupIdx` runs along. Negative counts from the end. */
  axis?: number | readonly number[] | undefined;
  /**
   * The array to write a single typed result into. `out` must have the result's type and length, and overlap no input. A
   * `Uint8ClampedArray` serves for `"uint8"`.
   */
  out?: TypedArray | undefined;
  /**
   * Values equal to this value, or to one of a list, are read as NaN. Values are compared in their own type. `null`
   * means none.
   */
  missingValue?: MissingValue | undefined;
  /** An element whose `where` is false, 0 or missing does not count. Takes the same shapes as `weights`. */
  where?: Numbers | undefined;
  /** One index per code. The call is the one on `values[take]`, along `axis`, so a value may be in several groups. */
  take?: Numbers | undefined;
  /** A group with fewer values than this gets `fillValue`. */
  minCount?: number | undefined;
  /** A negative code means "in no group" and is no error. */
  dropNegative?: boolean | undefined;
  /** Which kernels run. Both give the same bits. Default: `"auto"`. */
  engine?: "auto" | "js" | "wasm" | undefined;
}

/**
 * The options of `aggregate`. The type parameters are those that decide the type of the result.
 *
 * @example
 * const options: AggregateOptions<"nanmean"> = { func: "nanmean", size: 12, minCount: 3 };
 */
export interface AggregateOptions<
  F = Func,
  D extends DType | undefined = Func extends F ? DType | undefined : undefined,
  Q extends Quantiles = Func extends F ? Quantiles : number,
  Fill = number | bigint | boolean,
> extends CommonOptions,
    OwnOptions {
  /** A name, a callback, a custom reduction, or a list of names and custom reductions. Default: `"sum"`. */
  func?: F | undefined;
  /** The result for an empty group. The default depends on the function. */
  fillValue?: Fill | undefined;
  /** The element type of the result. The default depends on the function and the values. */
  dtype?: D | undefined;
  /** `quantile`: a number from 0 to 1, or a list of them, which adds a leading axis. */
  q?: Q | undefined;
}

export type Apply = "subtract" | "divide" | "fill";

export interface ApplyOption<A> {
  /** Combines each value with its group's result, as floats. `"fill"` replaces only a NaN. */
  apply?: A | undefined;
}

/** The `dtype` that `apply` implies. */
export type Applied<V, D, A> = A extends Apply ? (D extends DType ? D : FloatOf<StorageOf<Known<V>>>) : D;
type FloatOf<Storage> = Storage extends Float32Array ? "float32" : "float64";

type Keep<Storage, Kept> = Storage extends Kept ? Storage : Float64Array;
type Filled<T, Fill> = (T | ([Fill] extends [never] ? undefined : Fill))[];

type ValueData<V> = Keep<StorageOf<V>, Float32Array | BigInt64Array | BigUint64Array>;

type OrStrings<V, Fill, Otherwise> =
  HoldsOnly<V, string> extends true ? (string | undefined | Fill)[] : Otherwise;

// A mix of strings and other keys gives those keys, unless no string is among the values.
type OrKeys<V, Fill, Otherwise> = [Extract<ElementOf<V>, string>] extends [never]
  ? Otherwise
  : HoldsOnly<V, string> extends true
    ? Otherwise
    : (NonNullable<ItemOf<V>> | undefined | Fill)[] | Otherwise;

/** The flat array for each `type` that a declaration may have. */
interface DataByType<V, Name, Fill> {
  lists: (ItemOf<V>[] | Fill)[];
  int32: Int32Array;
  uint8: Uint8Array;
  float64: Float64Array;
  input: OrStrings<V, Fill, StorageOf<V>>;
  float: Keep<StorageOf<V>, Float32Array>;
  value: Name extends NamesWith<{ takes: readonly ["objects"] }>
    ? [ElementOf<V>] extends [NumberLike]
      ? ValueData<V>
      : Filled<ItemOf<V>, Fill>
    : Name extends NamesWith<{ takes: readonly ["strings"] }>
      ? Name extends NamesWith<{ takesKeys: true }>
        ? OrKeys<V, Fill, OrStrings<V, Fill, ValueData<V>>>
        : OrStrings<V, Fill, ValueData<V>>
      : ValueData<V>;
}

type TypeOf<Name, Type = keyof DataByType<never, never, never>> = Type extends unknown
  ? Name extends NamesWith<{ type: Type }>
    ? Type
    : never
  : never;
type NamedData<V, Name, Fill> = DataByType<V, Name, Fill>[TypeOf<Name> & keyof DataByType<V, Name, Fill>];

/** The flat array that holds one function's results. */
export type DataOf<V, F, D, Fill> = D extends DType
  ? ArrayOfDType[D]
  : F extends string
    ? NamedData<V, F, Fill>
    : F extends ArrayConstructor
      ? NamedData<V, "array", Fill>
      : F extends (...args: infer Args) => infer R
        ? [number[], Args] extends [Args, number[]]
          ? NamedData<V, "max", Fill>
          : Filled<R, Fill>
        : Float64Array;

/** A flat array, or if `Shaped` an ndarray over that array, with as many axes as `Axes` has entries. */
export type Wrapped<Flat, Shaped, Axes = UnknownAxes> = Shaped extends true
  ? // ndarray's types take 64-bit arrays only over an unshared buffer, which is what `slice` returns.
    Flat extends BigIntArray
    ? NdArrayWith<Extract<ReturnType<Flat["slice"]>, Data<bigint>>, Axes>
    : NdArrayWith<Extract<Flat, NumberArray | unknown[]>, Axes>
  : Flat;

type HasLeadingAxis<F, Q> =
  F extends NamesWith<{ leadingLength: object }>
    ? F extends NamesWith<{ options: { q: unknown } }>
      ? Q extends number
        ? false
        : true
      : true
    : false;

type OneResult<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes> = F extends ElementwiseName
  ? Wrapped<DataOf<V, F, D, Fill>, Shaped, IsShaped<V> extends true ? AxesOf<V> : UnknownAxes>
  : WithLeadingAxis<DataOf<V, F, D, Fill>, Either<GroupsShaped, Shaped>, Axes, HasLeadingAxis<F, Q>>;

type WithLeadingAxis<Flat, Shaped, Axes, Leads> = Leads extends true
  ? Wrapped<Flat, true, Joined<[0], Axes>>
  : Wrapped<Flat, Shaped, Axes>;

/**
 * One result, or for a list of functions a record of results. `Shaped` says that the arguments make each result an
 * ndarray, and `GroupsShaped` that the groups do. `Axes` has an entry for each axis of a reduction's result.
 */
export type Results<Shaped, V, F, D, Q, Fill, GroupsShaped = false, Axes = UnknownAxes> = Unset extends F
  ? KnownResults<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes>
  : Func extends F
    ? AnyResult
    : KnownResults<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes>;

type KnownResults<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes> = ResultsOf<
  Shaped,
  Known<V>,
  Unset extends F ? "sum" : Likely<F>,
  D,
  Q,
  Fill,
  GroupsShaped,
  Axes
>;

// A name that is only known to be some `FuncName` is taken to add no leading axis, like an absent `q`. `Likely` takes a
// union with both `"topk"` and `"sem"` for such a name.
type TopK = NamesWith<{ name: "topk" }>;
type Likely<F> = [TopK | "sem"] extends [F] ? Exclude<F, TopK> : F;

type AnyArray = ArrayOfDType[DType] | unknown[];
type NoArray = { readonly length?: undefined } & Readonly<Record<number, undefined>>;
type AnyGrid = Wrapped<AnyArray, true> & NoArray;
type AnyRecord = Record<string, AnyArray | AnyGrid> & NoArray & { readonly shape?: undefined };

/**
 * The result for options that are unknown at compile time. `length` identifies an array, and `shape` then tells an
 * ndarray from a record.
 */
type AnyResult = (AnyArray & { readonly shape?: undefined }) | AnyGrid | AnyRecord;

type NameOf<F> = F extends string ? F : F extends { name: infer Name extends string } ? Name : never;

type ResultsOf<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes> = F extends readonly (infer One)[]
  ? { [E in Likely<One> as NameOf<E>]: OneResult<Shaped, V, E, D, Q, Fill, GroupsShaped, Axes> }
  : OneResult<Shaped, V, F, D, Q, Fill, GroupsShaped, Axes>;

export type Either<A, B> = A extends true ? true : B;

/**
 * What `aggregate` returns for codes `G`, values `V` and function `F`.
 *
 * @example
 * type Means = AggregateResult<number[], Float32Array, "mean">; // Float32Array
 */
export type AggregateResult<G, V, F = "sum", D = undefined, Q = number, Fill = never> = Results<
  Either<IsShaped<G>, IsShaped<V>>,
  V,
  F,
  D,
  Q,
  Fill,
  false,
  IsShaped<G> extends true ? UnknownAxes : AxesOf<V>
>;
