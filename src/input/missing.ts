import { TEXT_REMEDY } from "./describe.js";
import { isBigInt, isFloat, roundToFloat16 } from "./dtypes.js";
import { isList } from "./plain.js";
import { type Rule, refusal } from "./rules.js";
import type { Store } from "./store.js";
import { splitNumber } from "./typed.js";
import { hasRests, View } from "./view.js";

/** What marks no-data: one value, a list or typed array of values, or `null` for none. */
export type MissingValue<Item = number | bigint> = Item | ArrayLike<Item> | null;

/** The values of the option `missingValue`, as a new list. */
export function listMissing<Item = number | bigint>(given: MissingValue<Item> | undefined): Item[] {
  if (given === undefined || given === null) return [];
  return isList(given) ? Array.from(given as ArrayLike<Item>) : [given as Item];
}

/** The rule for `missingValue`, whose values have one of these `typeof`s. */
export function missingValueRule(kinds: readonly string[], needs: string): Rule {
  return (value, name) => {
    listMissing<unknown>(value).forEach((item, i) => {
      if (kinds.includes(typeof item)) return;
      throw isList(value)
        ? refusal(`${name}[${i}]`, item, needs)
        : refusal(name, item, `${needs}, a list of those, or null`);
    });
  };
}

export const MISSING_NUMBERS: Rule = missingValueRule(["number", "bigint"], "a number or a bigint");

export type Precision = Pick<Store, "type" | "isHalf">;

export const DOUBLES: Precision = { type: "float64" };

export const isNarrowFloat = ({ type, isHalf }: Precision): boolean =>
  isHalf === true || type === "float16" || type === "float32";

/** A value as a double, rounded to the precision of the elements if those are narrower floats. */
export function inOwnType(value: number | bigint, { type, isHalf }: Precision): number {
  if (isHalf || type === "float16") return roundToFloat16(Number(value));
  return type === "float32" ? Math.fround(Number(value)) : Number(value);
}

/** A view that reads NaN wherever the given view holds one of the `missing` values, compared in the view's own type. */
export function withMissingValues(view: View, missing: readonly (number | bigint)[]): View {
  if (missing.length === 0) return view;
  const { store } = view;
  const isLarge = (value: number | bigint): boolean => Math.abs(Number(value)) >= 2 ** 53;
  if (store.without && missing.some(isLarge)) {
    const own = new View(store.without(missing.filter(isLarge)), view.geometry, view.origin);
    return withMissingValues(
      own,
      missing.filter((value) => !isLarge(value)),
    );
  }
  const { type } = store;
  const isExact = hasRests(view);
  const inexact = missing.find((value) => typeof value === "number" && Math.abs(value) >= 2 ** 53);
  if (isExact && !store.digitsAt && inexact !== undefined)
    throw refusal("missingValue", inexact, "a bigint, since a number this large may have lost digits");
  const values = missing.map((value) => inOwnType(value, store));
  const rests = missing.map((value) => splitNumber(value)[1]);
  const read: Store["read"] = (target, at, from, count, asked) => {
    const rest = isExact ? (asked ?? new Float64Array(at + count)) : undefined;
    const copied = store.read(target, at, from, count, rest);
    values.forEach((value, which) => {
      for (let i = at; i < at + copied; i++) {
        if (target[i] !== value || (rest && rest[i] !== rests[which])) continue;
        target[i] = NaN;
        if (rest) rest[i] = 0;
      }
    });
    return copied;
  };
  const marked: Store = {
    // Narrow integers have no NaN.
    type: isFloat(type) || isBigInt(type) ? type : "float64",
    isHalf: store.isHalf,
    isBlank: store.isBlank,
    rounds: store.rounds,
    read,
    get: (index) => store.get(index),
    refusal: store.refusal,
    digitsAt: store.digitsAt,
    losesDigits: store.losesDigits,
  };
  return new View(marked, view.geometry, view.origin, isExact ? undefined : { view, missing: values });
}

export const missingValueNeedsNumbers = (): TypeError =>
  new TypeError(`missingValue needs numbers, but values holds strings or objects${TEXT_REMEDY}`);
