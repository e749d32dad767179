import type { KeyMemory } from "../engines/keys/memory.js";
import { listFrom } from "../input/allocation.js";
import type { ReadBytes } from "../input/nulls.js";
import { fromLatin1, unsliced } from "../input/text.js";
import { wordsOf } from "../input/typed.js";
import type { Key } from "../types/inputs.js";
import { type Distinct, inverse } from "./codes.js";
import type { Kind } from "./labels.js";
import { type KeyHints, NumberTable } from "./numbers.js";
import { sortText } from "./sort-text.js";
import { type Strings, TextTable } from "./text.js";

/** The table for one kind of key, with the conversion from bits to labels. */
export interface Subtable {
  readonly table: { readonly count: number };
  /** The keys from code `from` on, as first seen. */
  listed(from: number): Distinct;
  /** All keys in ascending order; `undefined` if the bits sort differently from the keys. */
  sorted(): Distinct | undefined;
}

export class NumberSubtable implements Subtable {
  readonly table: NumberTable;

  constructor(
    memory: KeyMemory,
    hints: KeyHints,
    readonly kind: Kind,
  ) {
    this.table = new NumberTable(memory, hints);
  }

  listed(from: number): Distinct {
    const { table } = this;
    return { count: table.count - from, ...this.kind.label(table.halves(from), table.isFloat) };
  }

  sorted(): Distinct {
    const { halves, map } = this.table.sorted();
    return { count: halves.length / 2, map, ...this.kind.label(halves, this.table.isFloat) };
  }
}

// Labels are slices of strings of about this length.
const DECODED_AT_ONCE = 8192;

function decodeAscii({ bytes, offsets }: Strings): string[] {
  let text = "";
  let from = 0;
  return listFrom(offsets.length - 1, (index) => {
    if (offsets[index + 1] > from + text.length) {
      from = offsets[index];
      text = fromLatin1(bytes.subarray(from, Math.max(offsets[index + 1], from + DECODED_AT_ONCE)));
    }
    return text.slice(offsets[index] - from, offsets[index + 1] - from);
  });
}

/** Strings of bytes: JavaScript's strings, Arrow's UTF-8, or wide numbers of a `kind`. */
export class TextSubtable implements Subtable {
  readonly table: TextTable;
  /**
   * Some key is UTF-8 beyond ASCII. Such bytes do not sort as code units do, and different faulty bytes may decode
   * alike.
   */
  hasNonAscii = false;
  // The strings by code. ASCII from Arrow is decoded only when labels are asked for.
  readonly #strings: (string | undefined)[] = [];

  constructor(
    memory: KeyMemory,
    readonly hints: KeyHints,
    readonly holds: "strings" | "utf8" | Kind,
  ) {
    this.table = new TextTable(memory, hints.rows);
  }

  add(read: ReadBytes, get: (position: number) => unknown, start: number, count: number): boolean {
    const { holds, table } = this;
    const { keep } = this.hints;
    return table.add(read, start, count, (position, code) => {
      const isForeign = holds === "utf8" && !table.isAscii(code);
      this.hasNonAscii ||= isForeign;
      if (holds !== "strings" && !this.hasNonAscii) return;
      const text = holds === "strings" || isForeign ? (get(position) as string) : undefined;
      this.#strings[code] = text && keep ? keep(text) : text;
    });
  }

  listed(from: number): Distinct {
    const { holds, table } = this;
    const count = table.count - from;
    if (typeof holds === "object")
      return { count, ...holds.label(wordsOf(table.strings(from).bytes), false) };
    return {
      count,
      labels: labelsOf(this.#strings.slice(from), holds === "utf8" ? table.strings(from) : undefined),
    };
  }

  sorted(): Distinct | undefined {
    const { holds, table } = this;
    if (typeof holds === "object") return undefined;
    const strings = table.strings();
    const byRank = sortText(table.memory, strings);
    const labels = labelsOf(this.#strings.slice(), holds === "utf8" ? strings : undefined, byRank);
    return { count: table.count, map: inverse(byRank), labels };
  }
}

// A separate function, so that the closure for the labels does not keep a table's memory alive.
function labelsOf(
  known: (string | undefined)[],
  ascii: Strings | undefined,
  byRank?: Int32Array,
): () => Key[] {
  let strings: string[] | undefined;
  return () => {
    strings ??= ascii ? decodeAscii(ascii) : (known as string[]).map(unsliced);
    const list = strings;
    if (ascii) for (let code = 0; code < known.length; code++) list[code] = known[code] ?? list[code];
    return byRank ? listFrom(list.length, (rank) => list[byRank[rank]]) : list.slice();
  };
}
