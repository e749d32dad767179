import type { KeyMemory } from "../engines/keys/memory.js";
import type { ReadColumn } from "../grouping/key-columns.js";
import { describe } from "../input/describe.js";
import { inOwnType, isNarrowFloat } from "../input/missing.js";
import { toNumber } from "../input/plain.js";
import { isContainer } from "../input/read.js";
import { refusal } from "../input/rules.js";
import { ItemTable, MISSING } from "../keys/items.js";
import { KeyTable } from "../keys/key-table.js";
import { NUMBERS } from "../keys/labels.js";
import { listNegative } from "../keys/nulls.js";
import { hintsFor } from "../keys/numbers.js";
import { type KeySource, keyView, type ReadKeys } from "../keys/sources.js";
import type { Column } from "../tables/column.js";
import type { Key } from "../types/inputs.js";

/** A key's `labels`. Such a key is read as each row's place among them, and only a result shows the labels. */
export class ExpectedKeys {
  readonly labels: (Key | null)[] = [];
  readonly #table = new ItemTable();
  // By code + 1, so that a missing label has a place too.
  readonly #places: (number | undefined)[] = [undefined];

  constructor(given: unknown, name: string) {
    if (!isContainer(given)) throw refusal(name, given, "a list of keys");
    const view = keyView(given, name);
    for (let place = 0; place < view.length; place++) {
      const label = view.get(place);
      const code = this.#table.code(label);
      if (code < MISSING)
        throw refusal(view.locate(place), label, "a string, number, bigint, boolean, Date or null");
      if (this.#places[code + 1] !== undefined)
        throw new RangeError(`${view.locate(place)} repeats ${describe(label)}; list each group once`);
      this.#places[code + 1] = place;
      this.labels.push(this.#table.keys[code] ?? null);
    }
  }

  /** The places of a column's keys. The distinct keys are numbered in `scratch`, and each is looked up once. */
  placesOf({ source, factorLabels }: ReadColumn, { length, numbers }: Column, scratch: KeyMemory): KeySource {
    // A narrow float stands for the first label that rounds to it, as in a condition.
    const rounded = new Map<unknown, Key | null>();
    if (numbers && isNarrowFloat(numbers.store))
      for (const label of [...this.labels].reverse())
        if (typeof label === "number" || typeof label === "bigint")
          rounded.set(inOwnType(label, numbers.store), label);
    const seen = new KeyTable(scratch, hintsFor(length, false));
    const ofFactor = factorLabels?.();
    const places = [this.#placeOf(null)];
    const read: ReadKeys = ({ block, nulls }, rows) => {
      seen.add(source, rows);
      for (const key of seen.labelsFrom(places.length - 1))
        places.push(this.#placeOf(ofFactor ? ofFactor[key as number] : key, rounded.get(key)));
      const { codes } = scratch.block;
      for (let i = 0; i < rows.count; i++) block.codes[i] = places[codes[i] + 1];
      listNegative(nulls, block.codes, 0, rows.count);
    };
    return { storage: "numbers", kind: NUMBERS, type: "int32", read };
  }

  // Arrow times and parsed times are read as numbers, so a `Date` and its milliseconds match. So do booleans and 0 or 1.
  #placeOf(key: unknown, rounded?: unknown): number {
    const number = typeof key === "bigint" ? Number(key) : key;
    const asTime = Number.isInteger(number) ? new Date(number as number) : undefined;
    const asFlag = number === 0 || number === 1 ? number === 1 : undefined;
    const codes = [key, rounded, toNumber(key), asTime, asFlag].map((one) => this.#table.code(one, false));
    return this.#places[(codes.find((code) => code > MISSING) ?? MISSING) + 1] ?? MISSING;
  }
}
