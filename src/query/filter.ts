import type { KeyMemory } from "../engines/keys/memory.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { NO_NULLS, newNullList } from "../input/nulls.js";
import { notANumber, toNumber } from "../input/plain.js";
import { toView } from "../input/read.js";
import { addNulls, listNegative } from "../keys/nulls.js";
import { fillAround, nameOf, refusePromise, type Skips } from "../tables/item-column.js";
import { type ColumnRef, isBuffered, type Table } from "../tables/table.js";

const HINT = "; where takes true and false, so compare in an accessor";

export const noSkips: Skips = () => NO_NULLS;

/** Writes a number for each row of a block: 0 or NaN for a row that is left out. */
export type Filter = (flags: Float64Array, start: number, count: number) => void;

// An accessor's result counts as it would in Array's filter.
function truthOfResult(item: unknown, field: string, position: number): number {
  refusePromise(item, field, position);
  return item ? 1 : 0;
}

// A column of the text "false" must not pass for true.
function truthOfItem(item: unknown, name: string, position: number): number {
  const number = typeof item === "bigint" ? Number(item) : toNumber(item);
  if (number === undefined) throw notANumber(item, "float64", `${name} at position ${position}`, HINT);
  return number;
}

/**
 * Leaves out the rows where a column is false, 0 or missing. An accessor is not called for the rows that `outer` skips.
 */
export function filterOf(table: Table, column: ColumnRef, outer = noSkips): Filter {
  const stored = table.stored(column);
  const name = nameOf(column);
  if (isBuffered(stored)) {
    const view = toView(stored, name, HINT, true);
    return (flags, start, count) => view.read(flags, start, count);
  }
  const truthOf = typeof column.of === "string" ? truthOfItem : truthOfResult;
  const convert = (item: unknown, position: number): number =>
    item === true ? 1 : item === false ? 0 : truthOf(item, name, position);
  const fill = table.filler(column, { name: "flags", convert });
  return (flags, start, count) => fillAround(fill, flags, 0, start, count, outer(start, count), 0);
}

/** The rows that a filter leaves out, as `memory`'s kernel lists them. */
export function skipsIn(memory: KeyMemory, filter: Filter, length: number): Skips {
  const nulls = newNullList(Math.min(length, BLOCK));
  return (start, count) => {
    filter(memory.block.values, start, count);
    memory.nulls.length = memory.kernels.listFalse(count);
    nulls.length = 0;
    addNulls(nulls, memory.nulls);
    return nulls;
  };
}

/** 1 for each row that a filter keeps and `outer` does not skip, and 0 for the others. */
export function maskOf(filter: Filter, length: number, outer = noSkips): Uint8Array {
  const mask = new Uint8Array(length);
  const flags = new Float64Array(Math.min(length, BLOCK));
  forEachBlock(length, (start, count) => {
    filter(flags, start, count);
    for (let i = 0; i < count; i++) mask[start + i] = +(Math.abs(flags[i]) > 0);
    const { places, length: skipped } = outer(start, count);
    for (let i = 0; i < skipped; i++) mask[start + places[i]] = 0;
  });
  return mask;
}

export const filterBy =
  (mask: Uint8Array): Filter =>
  (flags, start, count) =>
    flags.set(mask.subarray(start, start + count));

export function skipsOf(mask: Uint8Array): Skips {
  const nulls = newNullList(Math.min(mask.length, BLOCK));
  return (start, count) => {
    nulls.length = 0;
    for (let i = 0; i < count; i++) {
      nulls.places[nulls.length] = i;
      nulls.length += 1 - mask[start + i];
    }
    return nulls;
  };
}

/** The rows whose code is −1. */
export function droppedIn(kept: { readonly codes: ArrayLike<number> }): Skips {
  const nulls = newNullList(Math.min(kept.codes.length, BLOCK));
  return (start, count) => listNegative(nulls, kept.codes, start, count);
}
