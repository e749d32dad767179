import { DROPPED, type RawResult } from "../functions/result.js";
import { expectResultsOf } from "../input/allocation.js";
import { describe, TEXT_REMEDY } from "../input/describe.js";
import {
  type BigIntArray,
  type ElementType,
  isBigInt,
  isFloat,
  type NumberArray,
  newArray,
  type TypedArray,
} from "../input/dtypes.js";
import { toNumber } from "../input/plain.js";
import { joinIntegers, wordsOf } from "../input/typed.js";

type Numeric = number | bigint;

const ROUNDING_REMEDY = 'dtype: "float64" if the results may be rounded';

/** How one function's raw result becomes a typed array. */
export interface Conversion {
  readonly key: string;
  readonly type: ElementType;
  /** The fill for an empty group, and the fill for an element in no group. */
  readonly fill: Numeric;
  readonly dropped: Numeric;
  /** The user chose the fill, so the fill must fit the type even if no cell needs a fill. */
  readonly explicit: boolean;
  /** The function works in float64, so the last digits of a large result may be rounded. */
  readonly rounds: boolean;
  /** A NaN among the results may be the default fill. */
  readonly pads: boolean;
  /** No result may be rounded, even to a float type. */
  readonly keepsBits?: boolean | undefined;
  /** The caller may pass `fillValue: null`. */
  readonly takesNull?: boolean;
  /** Names the group behind an index of the result. */
  place(index: number): string;
}

/** Stores a number or a bigint, and returns whether the array's type holds the value exactly. Float types may round. */
function tryStore(array: TypedArray, type: ElementType, index: number, value: Numeric): boolean {
  if (!isBigInt(type)) {
    (array as NumberArray)[index] = Number(value);
    return isFloat(type) || array[index] === Number(value);
  }
  if (typeof value === "number" && !Number.isInteger(value)) return false;
  (array as BigIntArray)[index] = BigInt(value);
  return array[index] === BigInt(value);
}

// The result at an index, with the exact digits if a double cannot hold them.
function resultAt({ values, rest, items }: RawResult, index: number, conversion: Conversion): Numeric {
  if (items) {
    const item = items[index];
    const number = typeof item === "bigint" ? item : toNumber(item);
    if (number !== undefined) return number;
    const name = `with dtype ${conversion.type}, what func returns for ${conversion.place(index)}`;
    throw new TypeError(
      `${name} must be a number; got ${describe(item)}${typeof item === "string" ? TEXT_REMEDY : ""}`,
    );
  }
  const value = values[index];
  if (conversion.rounds && Math.abs(value) >= 2 ** 52) throw resultError(conversion, `about ${value}`, index);
  if (!rest || !Number.isInteger(value)) return value;
  const whole = Math.round(rest[index]);
  // A tiny fraction comes from rounded inputs such as 0.1. A larger fraction belongs to the result.
  if (Math.abs(rest[index] - whole) > 2 ** -20)
    throw resultError(conversion, `${value} + ${rest[index]}`, index);
  return whole === 0 ? value : BigInt(value) + BigInt(whole);
}

function resultError(
  { key, type, place, keepsBits }: Conversion,
  value: Numeric | string,
  index: number,
): RangeError {
  const inexact = isBigInt(type) ? ROUNDING_REMEDY : 'a wider dtype, such as "float64"';
  const needsBits = keepsBits && !Number.isSafeInteger(Number(value));
  const exact = Number.isNaN(value)
    ? `func: "nan${key}" to skip missing values`
    : 'whichever of dtype "bigint64" and "biguint64" holds it';
  const wider = needsBits ? exact : inexact;
  const hasFraction = typeof value === "string" ? value.includes(" + ") : Math.abs(Number(value) % 1) > 0;
  const remedy = hasFraction
    ? `${wider}, or round: true beside a dtype that holds the rounded result`
    : wider;
  const digits = Number.isInteger(value) && Math.abs(value as number) < 1e21 ? BigInt(value) : value;
  return new RangeError(
    `the ${key} of ${place(index)} is ${digits}, which dtype ${type} cannot hold exactly; pass ${remedy}`,
  );
}

function fillError(
  { key, type, explicit, place, takesNull, keepsBits }: Conversion,
  fill: Numeric,
  index: number,
): RangeError {
  const need = index < 0 ? "" : `, and ${place(index)} needs it`;
  const orFloats = !isBigInt(type) ? ', or dtype: "float64"' : keepsBits ? "" : `, or ${ROUNDING_REMEDY}`;
  return new RangeError(
    `${explicit ? "fillValue" : "the default fillValue"} ${describe(fill)} does not fit the ${type} result ` +
      `of ${key}${need}; pass ${takesNull ? "fillValue: null, " : ""}a fillValue that fits${orFloats}`,
  );
}

/** Fills a raw result's empty cells, and converts to the final type. Nothing wraps or truncates. */
export function convert(raw: RawResult, conversion: Conversion): TypedArray {
  const { values, items, empty } = raw;
  const { type, fill, dropped } = conversion;
  if (conversion.explicit && !isFloat(type) && !tryStore(newArray(type, 1), type, 0, fill)) {
    throw fillError(conversion, fill, empty?.findIndex(Boolean) ?? -1);
  }
  if (raw.typed) return fillTyped(raw.typed, empty, conversion);
  expectResultsOf(values.length);
  if (isFloat(type) && !items) {
    if (conversion.keepsBits) refuseRounding(raw, conversion);
    if (empty) fillFloats(values, empty, Number(fill), Number(dropped));
    if (type === "float64") return values;
    const rounded = newArray(type, values.length) as NumberArray;
    rounded.set(values);
    return rounded;
  }
  if (!items && !isBigInt(type) && typeof fill === "number" && typeof dropped === "number") {
    if (empty) fillFloats(values, empty, fill, dropped);
    const narrowed = narrowAll(values, type);
    if (narrowed) return narrowed;
  }

  const array = newArray(type, (items ?? values).length);
  if (
    !items &&
    isBigInt(type) &&
    !conversion.rounds &&
    joinIntegers(values, raw.rest, values.length, type === "bigint64", wordsOf(array))
  )
    return fillTyped(array, empty, conversion);
  for (let index = 0; index < array.length; index++) {
    const flag = empty?.[index];
    const value = flag ? (flag === DROPPED ? dropped : fill) : resultAt(raw, index, conversion);
    if (tryStore(array, type, index, value)) continue;
    const isFill = flag || (conversion.pads && !conversion.explicit && Number.isNaN(value));
    throw (isFill ? fillError : resultError)(conversion, value, index);
  }
  return array;
}

function refuseRounding(raw: RawResult, conversion: Conversion): void {
  const round = conversion.type === "float32" ? Math.fround : Number;
  raw.values.forEach((value, index) => {
    if (!raw.empty?.[index] && (raw.rest?.[index] || Math.abs(round(value) - value) > 0))
      throw resultError(conversion, resultAt(raw, index, conversion), index);
  });
}

function fillTyped(array: TypedArray, empty: Uint8Array | undefined, conversion: Conversion): TypedArray {
  for (let index = 0; empty && index < empty.length; index++) {
    if (empty[index] === 0) continue;
    const fill = empty[index] === DROPPED ? conversion.dropped : conversion.fill;
    if (!tryStore(array, conversion.type, index, fill)) throw fillError(conversion, fill, index);
  }
  return array;
}

function fillFloats(values: Float64Array, empty: Uint8Array, fill: number, dropped: number): void {
  for (let i = 0; i < empty.length; i++)
    if (empty[i] !== 0) values[i] = empty[i] === DROPPED ? dropped : fill;
}

// Converts in bulk, then checks that no value changed. `undefined` if a value did.
function narrowAll(values: Float64Array, type: ElementType): NumberArray | undefined {
  if (type === "int32") {
    // Counts and positions are int32, so that type has a loop of its own, which is faster than `set`.
    const integers = new Int32Array(values.length);
    for (let i = 0; i < values.length; i++) {
      integers[i] = values[i];
      if (integers[i] !== values[i]) return undefined;
    }
    return integers;
  }
  const array = newArray(type, values.length) as NumberArray;
  array.set(values);
  for (let i = 0; i < values.length; i++) if (array[i] !== values[i]) return undefined;
  return array;
}
