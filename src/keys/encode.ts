import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/workspace.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { dictionaryOf } from "../input/arrow/dictionary.js";
import { forEachBlock } from "../input/blocks.js";
import type { NullList } from "../input/nulls.js";
import { boolean, type Rule, refusal } from "../input/rules.js";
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

/** Given a memory to work in, returns a function that lists the rows to leave out of each block. */
export type SkipsIn = (memory: KeyMemory) => (start: number, count: number) => NullList;

/** Runs a whole column of keys through a key table, and keeps the codes: in an Int32Array if `int32` is set. */
export function encode(keys: unknown, view: View, sort: boolean, int32 = false, engine?: Engine): Encoding {
  return encodeSource(keySource(keys, view), view.length, sort, int32, engine);
}

/** As `encode`, for `length` keys of a source. */
export function encodeSource(
  source: KeySource,
  length: number,
  sort: boolean,
  int32: boolean,
  engine?: Engine,
  skipsIn?: SkipsIn,
): Encoding {
  return withKeyMemory(
    length,
    (memory) => {
      const table = new KeyTable(memory, hintsFor(length, sort && source.storage === "numbers"));
      const writer = new CodeWriter(length, int32);
      const skips = skipsIn?.(memory);
      let hasMissing = false;
      let soonest = 0;
      forEachBlock(length, (start, count) => {
        table.add(source, start, count, skips?.(start, count));
        hasMissing ||= memory.nulls.length > 0;
        writer.write(memory, start, count, table.count);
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
    const places = distinct.labels().map((label) => listed.code(label));
    const order = identity(places.length).sort((a, b) => places[a] - places[b]);
    const labels = (): Key[] => {
      const seen = distinct.labels();
      return Array.from(order, (code) => seen[code]);
    };
    return { ...distinct, map: compose(distinct.map, inverse(order)), labels, numbers: undefined };
  };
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
