import { holdsArrow } from "../input/arrow/column.js";
import { INSTANTS } from "../input/arrow/type.js";
import { describe } from "../input/describe.js";
import { timeOf } from "../input/plain.js";
import { anything, checkOptions, type Rule } from "../input/rules.js";
import type { View } from "../input/view.js";
import { compose, type Encoding, finalCodes, inverse, recode } from "../keys/codes.js";
import { type Comparator, orderBy } from "../keys/comparator.js";
import { encode, encodeAs, KEY_RULES, type KeyOptions, type KeyOrder } from "../keys/encode.js";
import { ItemTable, MISSING } from "../keys/items.js";
import { sharedLabel } from "../keys/labels.js";
import { keyView } from "../keys/sources.js";
import type { Key, KeyList, KeyOf, Keys } from "../types/inputs.js";
import { type Factor, type FactorOf, toFactor } from "./factor.js";

/**
 * The options of `factorize`.
 *
 * @example
 * const options: FactorizeOptions = { labels: ["low", "mid", "high"] };
 */
export interface FactorizeOptions<
  DropMissing extends boolean = boolean,
  Sort extends KeyOrder | Comparator<never> = boolean,
> extends Omit<KeyOptions<DropMissing>, "sort"> {
  /**
   * `true` orders the labels ascending, `false` as first seen, `"dictionary"` as an Arrow dictionary does, and a
   * comparator as an array's `sort` would. Default: `true`.
   */
  sort?: Sort | undefined;
  /** The groups to expect, in order. Other keys are in no group. */
  labels?: Keys | undefined;
}

/** The labels, the group of each distinct key, and the group of missing keys. */
interface Labelling {
  labels: (Key | null)[];
  map: Int32Array;
  missing: number;
}

// Arrow times are read as numbers, so a Date among the labels matches by its milliseconds.
function otherSpelling(key: Key, keys: unknown, labels: unknown): unknown {
  if (holdsArrow(keys, ...INSTANTS)) return Number.isInteger(key) ? new Date(key as number) : undefined;
  return holdsArrow(labels, ...INSTANTS) ? timeOf(key) : undefined;
}

function expectedGroups(own: Encoding, keys: unknown, given: unknown): Labelling {
  const view = keyView(given, "labels");
  const encoding = encode(given, view, false);
  const distinct = encoding.labels();
  const codes = finalCodes(encoding);
  // By code + 1, so that a missing label has a place too.
  const places = new Int32Array(distinct.length + 1).fill(MISSING);
  for (let place = 0; place < codes.length; place++) {
    if (places[codes[place] + 1] !== MISSING) {
      throw new RangeError(
        `${view.locate(place)} repeats ${describe(view.get(place))}; list each group once`,
      );
    }
    places[codes[place] + 1] = place;
  }
  const expected = new ItemTable();
  for (const label of distinct) expected.code(label);
  const ours = own.roundedKeys?.();
  const theirs = encoding.roundedKeys?.();
  const map = Int32Array.from(own.labels(), (key) => {
    const code = Math.max(expected.code(key, false), expected.code(otherSpelling(key, keys, given), false));
    if (code === MISSING) return MISSING;
    // Equal numbers may hide different digits. Such a match is refused if the number is whole, or if both the key and
    // the label were rounded.
    const digits = ours?.get(key);
    const expectedDigits = theirs?.get(distinct[code]);
    if (digits !== expectedDigits && (Number.isInteger(key) || (digits && expectedDigits)))
      throw sharedLabel("keys, with labels,", digits ?? `${key}`, expectedDigits ?? `${key}`);
    return places[code + 1];
  });
  return { labels: Array.from(codes, (code) => distinct[code] ?? null), map, missing: places[0] };
}

function numberKeys(
  keys: unknown,
  view: View,
  options: FactorizeOptions<boolean, KeyOrder>,
): [codes: Int32Array, labels: (Key | null)[]] {
  if (options.labels === undefined) {
    const encoding = encodeAs(keys, view, options, true);
    return [finalCodes(encoding) as Int32Array, encoding.labels()];
  }
  const encoding = encode(keys, view, false, true);
  const groups = expectedGroups(encoding, keys, options.labels);
  if (options.dropMissing === false && groups.missing === MISSING)
    groups.missing = groups.labels.push(null) - 1;
  const map = compose(encoding.map, groups.map, groups.missing);
  return [recode(encoding.codes, map, groups.missing) as Int32Array, groups.labels];
}

/**
 * Numbers the distinct keys. `null`, `undefined`, NaN and invalid dates are missing.
 *
 * @example
 * factorize(["b", "a", null, "b"]); // { codes: Int32Array [1, 0, -1, 1], labels: ["a", "b"] }
 */
export function factorize<Item, DropMissing extends boolean = true>(
  keys: KeyList<Item>,
  options?: FactorizeOptions<DropMissing, KeyOrder | Comparator<NonNullable<Item>>>,
): Factor<NonNullable<Item> | (DropMissing extends true ? never : null)>;
/**
 * Numbers the distinct keys in any container. The codes are shaped as the keys.
 *
 * @example
 * factorize(Int8Array.of(7, -7)); // { codes: Int32Array [1, 0], labels: [-7, 7] }
 */
export function factorize<K extends Keys, DropMissing extends boolean = true>(
  keys: K,
  options?: FactorizeOptions<DropMissing, KeyOrder | Comparator<KeyOf<K>>>,
): FactorOf<K, KeyOf<K> | (DropMissing extends true ? never : null)>;
export function factorize(
  keys: unknown,
  given: FactorizeOptions<boolean, KeyOrder | Comparator<never>> = {},
): unknown {
  const sort: Rule = (value, name) => (typeof value === "function" ? undefined : KEY_RULES.sort(value, name));
  checkOptions(given, { ...KEY_RULES, sort, labels: anything });
  const view = keyView(keys, "keys");
  const compare = typeof given.sort === "function" ? given.sort : undefined;
  const [codes, labels] = numberKeys(keys, view, {
    ...given,
    sort: compare ? true : (given.sort as KeyOrder),
  });
  if (!compare) return toFactor(view, codes, labels);
  const order = Int32Array.from(orderBy(labels, compare, "sort"));
  return toFactor(
    view,
    recode(codes, inverse(order)) as Int32Array,
    Array.from(order, (code) => labels[code]),
  );
}
