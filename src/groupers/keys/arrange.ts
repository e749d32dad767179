import type { Engine } from "../../engines/workspace.js";
import { isArrowColumn, longestDictionaries } from "../../input/arrow/column.js";
import { boolean, type Rule, refusal } from "../../input/rules.js";
import type { View } from "../../input/view.js";
import type { Key } from "../../types/inputs.js";
import { compose, type Encoding, identity, inverse, recode } from "./codes.js";
import { encode, keyView } from "./encode.js";
import { KeyTable } from "./key-table.js";

export type KeyOrder = boolean | "dictionary";

/** The options that decide which groups raw keys make, and in what order. */
export interface KeyOptions<DropMissing extends boolean = boolean, Sort extends KeyOrder = KeyOrder> {
  /** `true` orders the labels ascending, `false` as first seen, and `"dictionary"` as an Arrow dictionary does. Default: `true`. */
  sort?: Sort | undefined;
  /** With `false`, missing keys form one last group, labelled `null`. Default: `true`. */
  dropMissing?: DropMissing | undefined;
}

export const KEY_RULES: Record<string, Rule> = {
  sort(value, name) {
    if (typeof value !== "boolean" && value !== "dictionary")
      throw refusal(name, value, 'true or false, or "dictionary"');
  },
  dropMissing: boolean,
};

// Chunks may have dictionaries of their own. An entry then has the place where it first comes.
function inDictionaryOrder(encoding: Encoding, keys: unknown, name: string): Encoding {
  if (!isArrowColumn(keys) || !keys.type.dictionary)
    throw new TypeError(
      `sort is "dictionary", but ${name} is no Arrow dictionary; give factorize the order as labels`,
    );
  const entries = new KeyTable();
  const longest = longestDictionaries(keys.data);
  for (const dictionary of new Set(
    keys.data.flatMap(({ dictionary }) => (dictionary && longest.get(dictionary)) ?? []),
  )) {
    for (const label of encode(dictionary, keyView(dictionary, name), { sort: false }).labels())
      entries.code(label);
  }
  const places = encoding.labels().map((label) => entries.code(label));
  const order = identity(places.length).sort((a, b) => places[a] - places[b]);
  const labels = (): Key[] => {
    const seen = encoding.labels();
    return Array.from(order, (code) => seen[code]);
  };
  return { ...encoding, map: compose(encoding.map, inverse(order)), labels };
}

/** Encodes raw keys as their options say. */
export function encodeAs(
  keys: unknown,
  view: View,
  { sort = true, dropMissing = true }: KeyOptions,
  int32: boolean,
  engine?: Engine,
): Encoding<Key | null> {
  const plain = encode(keys, view, { sort: sort === true, int32, engine });
  const encoding = sort === "dictionary" ? inDictionaryOrder(plain, keys, view.origin.name) : plain;
  if (dropMissing || !encoding.hasMissing) return encoding;
  const { count, labels } = encoding;
  const codes = recode(encoding.codes, compose(encoding.map, identity(count), count), count, engine);
  return {
    ...encoding,
    codes,
    map: undefined,
    count: count + 1,
    hasMissing: false,
    labels: () => [...labels(), null],
  };
}
