import { compileCopy, copyTest, OwnCopies } from "../input/own-copies.js";
import { Selection } from "../input/selection.js";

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

// Writes each selected row's item to `into`, at the row's entry in `targets`. Only numbers are left unconverted. The loop
// uses nothing but its arguments, so that its source can be compiled again.
function loop(
  { at, list, hasRows, firstRow }: ItemSource,
  read: Read,
  { start, count, places }: Selection,
  convert: Convert,
  into: unknown[],
  targets: Int32Array,
): void {
  const itemAt = (place: number): unknown => {
    const index = (start + place) | 0;
    const row = list === undefined ? at(index) : list[index];
    if (hasRows && (typeof row !== "object" || row === null)) at(index);
    const item = read(row as never, firstRow + index);
    return typeof item === "number" ? item : convert(item, place);
  };
  let i = 0;
  // Four reads come before their writes, since a read may have to wait for the write before it.
  for (; i + 4 <= count; i += 4) {
    const a = itemAt(places[i]);
    const b = itemAt(places[i + 1]);
    const c = itemAt(places[i + 2]);
    const d = itemAt(places[i + 3]);
    into[targets[i]] = a;
    into[targets[i + 1]] = b;
    into[targets[i + 2]] = c;
    into[targets[i + 3]] = d;
  }
  for (; i < count; i++) into[targets[i]] = itemAt(places[i]);
}

interface Copy {
  readonly run: typeof loop;
  /** A function of its own that reads the column's field. */
  readonly read: Read | undefined;
}

/** What a loop is used for. Each use has copies of its own, since V8 optimizes one for its target and its `convert`. */
export type Use = "items" | "values" | "keys" | "times" | "flags" | "operands";

const canCopy = copyTest(loop, (copy) => {
  const [rows, into] = [new Selection().selectAll(7, 1), [0]];
  copy(getterSource(Number, ""), asItIs, rows, Number, into, rows.places);
  return into[0] === 7;
});

// By use: the copies by a field's name, and those by a source's. An accessor's source may equal a field's name.
const copies: Partial<Record<Use, OwnCopies<Copy>[]>> = {};

const newCopies = (): OwnCopies<Copy>[] => [
  new OwnCopies<Copy>(canCopy, (field) => ({
    run: compileCopy(`${loop}`),
    read: compileCopy(`(row) => row[${JSON.stringify(field)}]`),
  })),
  new OwnCopies<Copy>(canCopy, () => ({ run: compileCopy(`${loop}`), read: undefined })),
];

/** Writes the item of each selected row to `into`: at the row's place, or else at its entry in `targets`. */
export function readItems(
  source: ItemSource,
  use: Use,
  rows: Selection,
  into: unknown[] | Float64Array,
  convert: Convert,
  targets = rows.places,
): void {
  copies[use] ??= newCopies();
  const copy = copies[use][source.field === undefined ? 1 : 0].get(source.name, rows.count);
  (copy?.run ?? loop)(source, copy?.read ?? source.read, rows, convert, into as unknown[], targets);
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
