import { compileCopy, copyTest, OwnCopies } from "../input/own-copies.js";
import type { Selection } from "../input/selection.js";

/** Reads one item from a row. */
export type Read = (row: never, index: number) => unknown;

/** Where the items of a column come from. */
export interface ItemSource {
  /** Tells the column's loops from those of other columns. */
  readonly name: string;
  /** Gives the row, or the item, at an index. Throws for a row that is no object. */
  at(index: number): unknown;
  /** Present if `at` reads an array: the array. */
  readonly list: ArrayLike<unknown> | undefined;
  readonly hasRows: boolean;
  readonly read: Read;
  /** Present if `read` only reads a field: the field's name. */
  readonly field: string | undefined;
  /** What `read` gets as the index of the first row. */
  readonly firstRow: number;
}

/** Converts an item that a loop does not take as it is. `place` is the item's place in the block. */
export type Convert = (item: unknown, place: number) => unknown;

export const asItIs = (item: unknown): unknown => item;

/** Reads the leading rows of a selection as `readItems` does, and returns how many. */
type Loop = (
  source: ItemSource,
  rows: Selection,
  into: unknown[],
  convert: Convert,
  targets: Int32Array,
) => number;

// Several reads come before their writes, since a read may have to wait for the write before it.
const LANES = [0, 1, 2, 3];

// The loop of `readItems` for one kind of source, with every choice made beforehand.
function compileLoop({ list, hasRows, field }: ItemSource, isWhole: boolean): Loop {
  const inLanes = (text: string): string => LANES.map((lane) => text.replaceAll("#", `${lane}`)).join("");
  const [place, target] = isWhole ? ["i + #", "i + #"] : ["places[i + #]", "targets[i + #]"];
  const read = inLanes(`
    const place# = ${place}, index# = (start + place#) | 0, row# = ${list ? "list[index#]" : "at(index#)"};
    ${list && hasRows ? 'if (typeof row# !== "object" || row# === null) at(index#);' : ""}
    const item# = ${field === undefined ? "read(row#, firstRow + index#)" : "row#[FIELD]"};
    const kept# = typeof item# === "number" ? item# : convert(item#, place#);`);
  return compileCopy(`({ at, list, read, firstRow }, { start, count, places }, into, convert, targets) => {
    let i = 0;
    for (; i + ${LANES.length} <= count; i += ${LANES.length}) {
      ${read.replaceAll("FIELD", () => JSON.stringify(field))}
      ${inLanes(`into[${target}] = kept#;`)}
    }
    return i;
  }`);
}

/** What a loop is used for. Each use has loops of its own, since V8 optimizes one for its target and its `convert`. */
export type Use = "items" | "values" | "keys" | "times" | "flags" | "operands";

const canCompile = copyTest("1", Boolean);

// By use, and then by the choices that `compileLoop` makes. An accessor's source may equal a field's name.
const loops: Partial<Record<Use, OwnCopies<Loop>[]>> = {};

/**
 * Writes the item of each selected row to `into`: at the row's place, or else at its entry in `targets`. Only numbers
 * are left unconverted.
 */
export function readItems(
  source: ItemSource,
  use: Use,
  rows: Selection,
  into: unknown[] | Float64Array,
  convert: Convert,
  targets = rows.places,
): void {
  const { name, at, list, hasRows, read, field, firstRow } = source;
  const { start, count, places, isWhole } = rows;
  const choices = +!list + 2 * +hasRows + 4 * +(field === undefined) + 8 * +isWhole;
  loops[use] ??= [];
  loops[use][choices] ??= new OwnCopies(canCompile);
  const own = loops[use][choices].get(name, count, () => compileLoop(source, isWhole));
  for (let i = own?.(source, rows, into as unknown[], convert, targets) ?? 0; i < count; i++) {
    const index = start + places[i];
    const item = read(at(index) as never, firstRow + index);
    into[targets[i]] = typeof item === "number" ? item : convert(item, places[i]);
  }
}

/** The items that a function gives by position. With a `list`, they are its elements. */
export function getterSource(at: ItemSource["at"], name: string, list?: ArrayLike<unknown>): ItemSource {
  return { name, at, list, hasRows: false, read: asItIs, field: undefined, firstRow: 0 };
}

/** A field or an accessor of the rows that `at` gives. A field that every object inherits must be the row's own. */
export function rowSource(
  of: string | Read,
  at: ItemSource["at"],
  list: ItemSource["list"],
  firstRow: number,
): ItemSource {
  type Row = Record<string, unknown>;
  if (typeof of !== "string")
    return {
      name: Function.prototype.toString.call(of),
      at,
      list,
      hasRows: true,
      read: of,
      field: undefined,
      firstRow,
    };
  if (of in Object.prototype)
    return rowSource((row: Row) => (Object.hasOwn(row, of) ? row[of] : undefined), at, list, 0);
  return { name: of, at, list, hasRows: true, read: (row: Row) => row[of], field: of, firstRow };
}
