import { withWorkspace } from "../engines/lending.js";
import type { Workspace } from "../engines/workspace.js";
import { expectResultsOf, listFrom } from "../input/allocation.js";
import { holdsArrow } from "../input/arrow/column.js";
import { arrowStrings } from "../input/arrow/strings.js";
import { forEachBlock } from "../input/blocks.js";
import { describe } from "../input/describe.js";
import { isBigInt } from "../input/dtypes.js";
import { withMissingValues } from "../input/missing.js";
import { isList, toNumber } from "../input/plain.js";
import { toView } from "../input/read.js";
import { checkOptions, oneOf, oneOrList, type Rule, refusal } from "../input/rules.js";
import type { View } from "../input/view.js";
import { keyView } from "../keys/sources.js";
import { shapedAs } from "../output/ndarray.js";
import { readValues } from "../run/blocks.js";
import type { AxesOf } from "../types/axes.js";
import type { IsShaped, Keys } from "../types/inputs.js";
import type { Wrapped } from "../types/results.js";
import { type DecimalMark, type Notation, parseDecimal } from "./decimal.js";
import { MISSING_NUMBERS_OR_TEXT, type MissingValueOrText, NoData } from "./no-data.js";

type FloatType = "float64" | "float32";
/** A file's attribute, as readers give one: a number, an array of one number, or `null` for none. */
type Attribute = number | bigint | ArrayLike<number | bigint> | null;

/**
 * The options of `toNumbers`.
 *
 * @example
 * const packed: ToNumbersOptions = { missingValue: -32768, scaleFactor: 0.01, addOffset: 273.15 };
 */
export interface ToNumbersOptions<D extends FloatType = FloatType> {
  /** These values become NaN. They are compared before scaling. */
  missingValue?: MissingValueOrText | undefined;
  /** Unpacks as in CF: value × `scaleFactor` + `addOffset`. Default: 1. */
  scaleFactor?: Attribute | undefined;
  /** Default: 0. */
  addOffset?: Attribute | undefined;
  /** The decimal mark of text. Only with this option may text have thousands separators. */
  decimal?: DecimalMark | undefined;
  /**
   * A text, or a list of them, that may stand before or after a number, such as `"$"` or `"%"`. With it, brackets and a
   * trailing minus mean negative.
   */
  symbol?: string | readonly string[] | undefined;
  /** `"float32"` halves the memory. Default: `"float64"`. */
  dtype?: D | undefined;
}

function numberIn(attribute: unknown): unknown {
  const value = isList(attribute) && attribute.length === 1 ? attribute[0] : attribute;
  return typeof value === "bigint" ? Number(value) : value;
}

const attribute: Rule = (value, name) => {
  const number = numberIn(value);
  if (value !== null && !Number.isFinite(number))
    throw refusal(name, number, "a finite number, an array of one, or null", typeof number === "number");
};

const symbol: Rule = (value, name) => {
  if (typeof value !== "string" || /\d|^[\s.,'’()+−\p{Pd}]*$/u.test(value))
    throw refusal(
      name,
      value,
      'a text with no digit that is more than signs and marks, such as "$"',
      typeof value === "string",
    );
};

export const NUMBER_RULES: Readonly<Record<keyof ToNumbersOptions, Rule>> = {
  missingValue: MISSING_NUMBERS_OR_TEXT,
  scaleFactor: attribute,
  addOffset: attribute,
  decimal: oneOf([".", ","]),
  symbol: oneOrList(symbol),
  dtype: oneOf(["float64", "float32"]),
};

/** Fills a workspace's block with `count` numbers from position `start`. No-data is NaN already. Returns the factor that is still to apply. */
type ReadBlock = (workspace: Workspace, start: number, count: number) => number;

function noEqualNumber(view: View, position: number): RangeError {
  return new RangeError(
    `${view.locate(position)} is ${describe(view.get(position))}, which no number equals; keep such integers as bigints, or list it in missingValue`,
  );
}

/** Reads an input one JavaScript value at a time, so that strings, numbers and bigints may mix. */
function itemReader(
  input: unknown,
  view: View,
  noData: NoData,
  notation: Notation,
  factor: number,
): ReadBlock {
  const { isEmpty } = noData;
  // A power of ten moves the point of a text, which rounds once where multiplying would round twice.
  const power = Math.round(Math.log10(factor));
  const shift = Number(`1e${power}`) === factor ? power : 0;
  const [shifted, ofOthers, left] = [{ ...notation, shift }, shift ? factor : 1, shift ? 1 : factor];
  const fromOther = (item: unknown, position: number): number => {
    if (typeof item === "bigint") {
      if (noData.hasBigint(item)) return NaN;
      if (Number.isFinite(Number(item)) && BigInt(Number(item)) === item) return Number(item);
      throw noEqualNumber(view, position);
    }
    const number = toNumber(item);
    if (number === undefined)
      throw new TypeError(
        `${view.locate(position)} is ${describe(item)}, but must be a number, a string or missing`,
      );
    return noData.hasNumber(number) ? NaN : number;
  };
  const convert = (
    items: ArrayLike<unknown>,
    first: number,
    values: Float64Array,
    start: number,
    count: number,
  ): number => {
    for (let i = 0; i < count; i++) {
      const item = items[first + i];
      if (typeof item !== "string") values[i] = fromOther(item, start + i) * ofOthers;
      else if (!isEmpty && noData.hasText(item)) values[i] = NaN;
      else {
        const number = parseDecimal(item, shifted);
        if (typeof number === "string")
          throw new RangeError(`${view.locate(start + i)} is ${describe(item)}, which ${number}`);
        values[i] =
          !isEmpty && noData.hasNumber(shift ? (parseDecimal(item, notation) as number) : number)
            ? NaN
            : number;
      }
    }
    return left;
  };
  if (view.origin.flat && Array.isArray(input))
    return ({ block }, start, count) => convert(input, start, block.values, start, count);
  const fetch = holdsArrow(input, "text")
    ? arrowStrings(input as never, view.origin.name)
    : (start: number, count: number) => listFrom(count, (i) => view.get(start + i));
  return ({ block }, start, count) => convert(fetch(start, count), 0, block.values, start, count);
}

/** Reads an input in bulk, until an element proves to need `readItems`. */
function bulkReader(view: View, noData: NoData, readItems: ReadBlock, factor: number): ReadBlock {
  const { store } = view;
  const marked = withMissingValues(view, noData.numbers);
  // Arrow's times and decimals have rests too, but stand for their nearest numbers.
  const holdsInt64 = isBigInt(store.type) || (store.rounds && !store.digitsAt);
  let needsItems = false;
  return (workspace, start, count) => {
    try {
      if (!needsItems) readValues(marked, workspace, start, count);
    } catch (error) {
      if (!store.refusal) throw error;
      needsItems = true;
    }
    if (needsItems) return readItems(workspace, start, count);
    const { rest } = workspace.block;
    for (let i = 0; holdsInt64 && i < count; i++) if (rest[i] !== 0) throw noEqualNumber(view, start + i);
    return factor;
  };
}

function checkFloat32(view: View, doubles: Float64Array, floats: Float32Array, start: number): void {
  if (!floats.includes(Infinity) && !floats.includes(-Infinity)) return;
  const at = floats.findIndex((float, i) => Math.abs(float) === Infinity && float !== doubles[i]);
  if (at >= 0)
    throw new RangeError(
      `${view.locate(start + at)} gives ${doubles[at]}, which is too large for dtype "float32"; omit dtype, or list the value in missingValue`,
    );
}

/** `toNumbers` with options that have been checked. The numbers are flat, and `view` has the input's shape. */
export function readNumbers(
  input: unknown,
  name: string,
  { missingValue, scaleFactor, addOffset, decimal, symbol, dtype }: ToNumbersOptions,
): { view: View; numbers: Float64Array | Float32Array } {
  const isText = holdsArrow(input, "text");
  const view = isText ? keyView(input, name) : toView(input, name, "", true);
  const symbols =
    symbol === undefined
      ? undefined
      : [symbol]
          .flat()
          .map((one) => one.trim())
          .sort((a, b) => b.length - a.length);
  const noData = new NoData(missingValue, view.store, { decimal, symbols });
  // Adding −0 changes no number, where adding 0 would change −0.
  const [factor, offset] = [numberIn(scaleFactor) ?? 1, numberIn(addOffset) ?? -0] as number[];
  const readItems = itemReader(input, view, noData, { decimal, symbols }, factor);
  const read = isText ? readItems : bulkReader(view, noData, readItems, factor);
  const mayOverflow =
    dtype === "float32" &&
    !(view.store.int32Safe && Math.abs(factor) * 2 ** 31 + Math.abs(offset) < 2 ** 127);
  expectResultsOf(view.length);
  const numbers = new (dtype === "float32" ? Float32Array : Float64Array)(view.length);
  withWorkspace("auto", view.length, (workspace) =>
    forEachBlock(view.length, (start, count) => {
      const { block, codeKernels } = workspace;
      const left = read(workspace, start, count);
      if (left !== 1 || offset !== 0) codeKernels.rescale(count, left, offset);
      numbers.set(block.values.subarray(0, count), start);
      if (mayOverflow)
        checkFloat32(view, block.values, (numbers as Float32Array).subarray(start, start + count), start);
    }),
  );
  return { view, numbers };
}

/**
 * Reads a column or a grid as a file gives one: text, bigints, or packed integers with fill values. Whatever
 * is missing becomes NaN, and text that is no number is an error.
 *
 * @example
 * toNumbers(["1.5", " 20 ", "", "NA"]); // Float64Array [1.5, 20, NaN, NaN]
 * toNumbers(["1.234,5"], { decimal: "," }); // Float64Array [1234.5]
 * toNumbers(["($40.25)"], { symbol: "$", scaleFactor: 100 }); // Float64Array [-4025]
 * toNumbers(Int16Array.of(150, -999), { missingValue: -999, scaleFactor: 0.5 }); // Float64Array [75, NaN]
 */
export function toNumbers<X extends Keys | readonly unknown[], D extends FloatType = "float64">(
  input: X,
  options?: ToNumbersOptions<D>,
): Wrapped<D extends "float32" ? Float32Array : Float64Array, IsShaped<X>, AxesOf<X>> {
  checkOptions(options, NUMBER_RULES);
  const { view, numbers } = readNumbers(input, "input", options ?? {});
  return shapedAs(view, numbers) as never;
}
