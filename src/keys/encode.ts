import { withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/lending.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { dictionaryOf } from "../input/arrow/dictionary.js";
import { boolean, type Rule, refusal } from "../input/rules.js";
import { type Filter, forEachSelection } from "../input/selection.js";
import type { View } from "../input/view.js";
import type { Key } from "../types/inputs.js";
import {
  CodeWriter,
  compose,
  type Distinct,
  type Encoding,
  identity,
  inverse,
  recode,
  recodeIn,
  unpickCodes,
} from "./codes.js";
import { ItemTable } from "./items.js";
import { KeyTable } from "./key-table.js";
import { hintsFor } from "./numbers.js";
import { type KeySource, keySource, keyView } from "./sources.js";

export type KeyOrder = boolean | "dictionary";

/** The options that decide which groups raw keys make, and in what order. */
export interface KeyOptions<DropMissing extends boolean = boolean, Sort extends KeyOrder = KeyOrder> {
  /**
   * `true` orders the labels ascending, `false` as first seen, and `"dictionary"` as an Arrow dictionary does. Default:
   * `true`.
   */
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

/** Runs a whole column of keys through a key table, and keeps the codes: in an Int32Array if `int32` is set. */
export function encode(keys: unknown, view: View, sort: boolean, int32 = false, engine?: Engine): Encoding {
  return encodeSource(keySource(keys, view), view.length, sort, int32, engine);
}

/** As `encode`, for `length` keys of a source. A row that the filter leaves out gets the code −1. */
export function encodeSource(
  source: KeySource,
  length: number,
  sort: boolean,
  int32: boolean,
  engine?: Engine,
  filter?: Filter,
): Encoding {
  return withKeyMemory(
    length,
    (memory) => {
      const table = new KeyTable(memory, hintsFor(length, sort && source.storage === "numbers"));
      const writer = new CodeWriter(length, int32);

      let hasMissing = false;
      let soonest = 0;
      forEachSelection(length, filter, (rows) => {
        const { start, length: count } = rows;
        table.add(source, rows);
        unpickCodes(memory, rows);
        hasMissing ||= memory.nulls.length > 0;
        writer.write(memory.block.codes.subarray(0, count), start, table.count);
        // Renumbering pays while most keys are still to come. The wait between tries doubles each time.
        const done = start + count;
        const map = sort && done >= soonest && 2 * done <= length && table.tryOffset();
        if (!map) return;
        recodeIn(memory, writer.codes.subarray(0, done), writer.codes, map);
        soonest = 2 * done;
      });
      return { ...table.distinct(sort), codes: writer.codes, hasMissing };
    },
    engine,
  );
}

/**
 * Returns a function that puts the distinct keys of an Arrow dictionary column in dictionary order. A repeated entry
 * takes its first place.
 */
export function dictionaryOrder(keys: unknown, name: string): (distinct: Distinct) => Distinct {
  if (!isArrowColumn(keys) || !keys.type.dictionary)
    throw new TypeError(
      `sort is "dictionary", but ${name} is no Arrow dictionary; give factorize the order as labels`,
    );
  return (distinct) => {
    const { entries } = dictionaryOf(keys, name);
    const listed = new ItemTable();
    for (const label of encode(entries, keyView(entries, name), false).labels()) listed.code(label);
    return arrangedBy(distinct, (labels) => labels.map((label) => listed.code(label)));
  };
}

/** The distinct keys in the order of their ranks. Keys of one rank stay in order. */
export function arrangedBy(distinct: Distinct, ranksOf: (labels: Key[]) => number[]): Distinct {
  const ranks = ranksOf(distinct.labels());
  const order = identity(ranks.length).sort((a, b) => ranks[a] - ranks[b] || a - b);
  const labels = (): Key[] => {
    const seen = distinct.labels();
    return Array.from(order, (code) => seen[code]);
  };
  return { ...distinct, map: compose(distinct.map, inverse(order)), labels, numbers: undefined };
}

/** Encodes raw keys as their options say. */
export function encodeAs(
  keys: unknown,
  view: View,
  { sort = true, dropMissing = true }: KeyOptions,
  int32: boolean,
  engine?: Engine,
): Encoding<Key | null> {
  const arrange = sort === "dictionary" ? dictionaryOrder(keys, view.origin.name) : undefined;
  const plain = encode(keys, view, sort === true, int32, engine);
  const encoding = { ...plain, ...arrange?.(plain) };
  if (dropMissing || !encoding.hasMissing) return encoding;
  const { count, labels } = encoding;
  const codes = recode(encoding.codes, compose(encoding.map, identity(count), count), count, engine);
  return { codes, count: count + 1, hasMissing: false, labels: () => [...labels(), null] };
}
