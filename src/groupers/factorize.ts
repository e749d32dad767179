import { arrowTypeName, isArrowColumn } from "../input/arrow.js";
import { describe } from "../input/describe.js";
import { timeOf } from "../input/plain.js";
import { anything, boolean, checkOptions } from "../input/rules.js";
import type { Key, KeyOf, Keys } from "../types/inputs.js";
import { encode, keyView } from "./encode.js";
import { type FactorOf, recode, toFactor } from "./factor.js";
import { KeyTable, MISSING, sortedOrder } from "./key-table.js";

/**
 * The options of `factorize`.
 *
 * @example
 * const options: FactorizeOptions = { labels: ["low", "mid", "high"] };
 */
export interface FactorizeOptions<DropMissing extends boolean = boolean> {
  /** Orders the labels ascending, rather than as first seen. Default: `true`. */
  sort?: boolean | undefined;
  /** The groups to expect, in order. Other keys are in no group. */
  labels?: Keys | undefined;
  /** With `false`, missing keys form one last group, labelled `null`. Default: `true`. */
  dropMissing?: DropMissing | undefined;
}

const RULES = { sort: boolean, labels: anything, dropMissing: boolean };

/** The groups, the group of each key seen, and that of missing keys. */
interface Order {
  labels: (Key | null)[];
  map: Int32Array;
  missing: number;
}

function ownOrder(seen: readonly Key[], sort: boolean): Order {
  const order = sort ? sortedOrder(seen) : seen.map((_, i) => i);
  const map = new Int32Array(seen.length);
  for (let rank = 0; rank < order.length; rank++) map[order[rank]] = rank;
  return { labels: order.map((i) => seen[i]), map, missing: MISSING };
}

// Arrow times read as numbers, so beside them a Date is matched by its number.
function otherSpelling(key: Key, keys: unknown, labels: unknown): unknown {
  const holdsTimes = (column: unknown): boolean =>
    isArrowColumn(column) && /^(Date|Timestamp)$/.test(arrowTypeName(column.type));
  if (holdsTimes(keys)) return Number.isInteger(key) ? new Date(key as number) : undefined;
  return holdsTimes(labels) ? timeOf(key) : undefined;
}

function expectedOrder(seen: readonly Key[], keys: unknown, given: unknown): Order {
  const view = keyView(given, "labels");
  const expected = new KeyTable();
  const codes = encode(given, view, expected);
  const places = new Map<number, number>();
  codes.forEach((code, place) => {
    if (places.has(code)) {
      throw new RangeError(
        `${view.locate(place)} repeats ${describe(view.get(place))}; list each group once`,
      );
    }
    places.set(code, place);
  });
  const missing = places.get(MISSING) ?? MISSING;
  places.delete(MISSING);
  const placeOf = (key: unknown): number | undefined => places.get(expected.code(key, false));
  const map = Int32Array.from(
    seen,
    (key) => placeOf(key) ?? placeOf(otherSpelling(key, keys, given)) ?? MISSING,
  );
  return { labels: Array.from(codes, (code) => expected.keys[code] ?? null), map, missing };
}

/** `factorize`, for an argument of any name. */
export function factorizeAs(
  keys: unknown,
  name: string,
  options: FactorizeOptions = {},
): FactorOf<unknown, Key | null> {
  const view = keyView(keys, name);
  const table = new KeyTable();
  const codes = encode(keys, view, table);
  const expects = options.labels !== undefined;
  const order = expects
    ? expectedOrder(table.keys, keys, options.labels)
    : ownOrder(table.keys, options.sort ?? true);
  if (options.dropMissing === false && order.missing === MISSING && (expects || codes.includes(MISSING))) {
    order.missing = order.labels.push(null) - 1;
  }
  return toFactor(view, recode(codes, order.map, order.missing), order.labels);
}

/**
 * Numbers the distinct keys. `null`, `undefined`, NaN and invalid dates are missing.
 *
 * @example
 * factorize(["b", "a", null, "b"]); // { codes: Int32Array [1, 0, -1, 1], labels: ["a", "b"] }
 */
export function factorize<K extends Keys, DropMissing extends boolean = true>(
  keys: K,
  options?: FactorizeOptions<DropMissing>,
): FactorOf<K, KeyOf<K> | (DropMissing extends true ? never : null)> {
  checkOptions(options, RULES);
  return factorizeAs(keys, "keys", options) as never;
}
