import type { Loans } from "../engines/keys/loans.js";
import { holdsArrow } from "../input/arrow/column.js";
import type { ElementType } from "../input/dtypes.js";
import { listMissing, withMissingValues } from "../input/missing.js";
import { isNumericFill } from "../input/objects.js";
import { flatView, toView } from "../input/read.js";
import { type Filter, Selection } from "../input/selection.js";
import type { Store, Target } from "../input/store.js";
import type { Origin, View } from "../input/view.js";
import type { Form, Inputs } from "../layout/forms.js";
import { cellCount, type Layout } from "../layout/layout.js";
import { orderView } from "../layout/order-by.js";
import { type Call, toCall } from "../run/call.js";
import { markAlike } from "../run/together.js";
import type { Column } from "../tables/column.js";
import type { ColumnRef, Table } from "../tables/table.js";
import { keepRange } from "./compare-numbers.js";
import { filterOf } from "./filter.js";
import { type Accepts, ItemValues } from "./item-values.js";
import { checkLeadingAxis, type ResultQuery } from "./read-query.js";

// What a count reads. Its states fit values of any type.
const NO_VALUES_READ: Store = {
  type: "float64",
  isBlank: true,
  read: (_target, _at, _from, count) => count,
  get: () => NaN,
};
const ROWS: Origin = { name: "rows", hint: "", flat: true };

// A count reads nothing, whatever column it names.
export const columnOf = ({
  column,
  asked: [{ declaration, skipNaN }],
}: ResultQuery): ColumnRef | undefined => (declaration.countsElements && !skipNaN ? undefined : column);

/** Whether a result's function takes strings or objects too. */
export const takesItems = ({ asked: [{ declaration }] }: ResultQuery): boolean =>
  declaration.takes?.some((kind) => kind !== "scalar") === true;

/** Whether two results read the same columns in the same rows, and so can share one reading. */
export function readAlike(a: ResultQuery, b: ResultQuery): boolean {
  if (columnOf(a)?.of !== columnOf(b)?.of || a.settings.where !== b.settings.where) return false;
  const isSame = ([option, { of }]: ResultQuery["second"][0], i: number): boolean =>
    option === b.second[i][0] && of === b.second[i][1].of;
  return a.second.length === b.second.length && a.second.every(isSame) && markAlike(a.settings, b.settings);
}

function acceptedBy(results: readonly ResultQuery[], isWhole: (result: ResultQuery) => boolean): Accepts {
  let accepts: Accepts = "objects";
  for (const result of results) {
    const { takes, takesKeys } = result.asked[0].declaration;
    // A call checks the items that were kept for it.
    if (takesKeys || takes?.includes("objects") || (isWhole(result) && takesItems(result))) continue;
    if (!takes?.includes("strings")) return "numbers";
    accepts = "strings";
  }
  return accepts;
}

/** The columns that some results read: values, second inputs and a filter. Items are read a block at a time. */
export class Reading {
  readonly column: Column | undefined;
  /** Present if the values are read as items. */
  readonly items: ItemValues | undefined;
  readonly second: Record<string, View> = {};
  /** Present if some rows of a group may not count. */
  readonly where: View | undefined;
  /** The rows of the latest block that count. */
  rows: Selection | undefined;
  readonly #all: ItemValues[] = [];
  readonly #filter: Filter | undefined;
  readonly #isOrdered: Filter | undefined;
  readonly #own: Selection | undefined;
  #mask: Uint8Array | undefined;
  #given: View | undefined;

  /** The results that are `isWhole` take all the rows at once. */
  constructor(
    readonly table: Table,
    readonly results: readonly ResultQuery[],
    isWhole: (result: ResultQuery) => boolean,
    loans: Loans,
  ) {
    const [first] = results;
    const ref = columnOf(first);
    this.column = ref && table.column(ref);
    if (this.column && !this.column.numbers)
      this.items = this.#open(this.column, acceptedBy(results, isWhole));
    for (const [option, one] of first.second) {
      const column = table.column(one);
      if (!column.numbers) this.second[option] = this.#viewOf(this.#open(column, "numbers"));
      else this.second[option] = option === "orderBy" ? orderView(column.stored) : this.#valuesOf(column);
    }
    this.#filter = filterOf(table, first.where, loans);
    const { orderBy } = this.second;
    if (orderBy) {
      const { scratch } = loans;
      this.#isOrdered = (rows) => {
        orderBy.read(scratch.block.values, rows.start, rows.length);
        keepRange(scratch, rows, -Infinity, Infinity);
      };
    }
    if (!this.#filter && !orderBy) return;
    this.#own = new Selection();
    const read: Store["read"] = (target, _at, from, count) => this.#readMask(target, from, count);
    this.where = flatView({ type: "float64", read, get: () => 1 }, table.length, ROWS);
  }

  get type(): ElementType {
    return this.items?.type ?? this.column?.numbers?.store.type ?? "float64";
  }

  /** The values, before `missingValue` marks any. */
  get given(): View {
    this.#given ??= this.items
      ? this.#viewOf(this.items)
      : this.column
        ? this.#valuesOf(this.column)
        : flatView(NO_VALUES_READ, this.table.length, ROWS);
    return this.#given;
  }

  get values(): View {
    return withMissingValues(this.given, listMissing(this.results[0].settings.missingValue));
  }

  /** Whether the values are no numbers. With no value present, a column of text or a fill that is no number decides. */
  holdsObjects(result: ResultQuery): boolean {
    const { items } = this;
    if (!items) return false;
    if (items.kind) return items.kind === "strings" || items.kind === "objects";
    return (
      takesItems(result) &&
      (holdsArrow(items.column.stored, "text") || !isNumericFill(result.settings.fillValue))
    );
  }

  /** Keeps what is read from now on, so that all rows can be read again. The values are kept as numbers, or as items. */
  keep(asItems: boolean): void {
    for (const items of this.#all) {
      if (asItems && items === this.items) items.keepItems(this.rows);
      else items.keepNumbers();
    }
    const mayRefuse = [this.given, ...Object.values(this.second)].some(({ store }) => store.refusal);
    if (!(this.#own || mayRefuse) || this.#mask) return;
    this.#mask = new Uint8Array(this.table.length);
    if (this.rows) this.#keepMask(this.rows, this.#mask);
  }

  /** Reads the selected rows of a block. */
  fetch(selected: Selection): void {
    const rows = this.#own?.follow(selected) ?? selected;
    this.rows = rows;
    this.#filter?.(rows);
    for (const items of this.#all) items.fetch(rows);
    this.#isOrdered?.(rows);
    if (this.#mask) this.#keepMask(rows, this.#mask);
  }

  /** A result's call on the rows that were kept. `layout` has their codes. */
  callOf(result: ResultQuery, layout: Layout): Call {
    const { items } = this;
    const values = items && takesItems(result) ? items.keptItems(this.holdsObjects(result)) : this.given;
    const where = this.#own && this.#mask && toView(this.#mask, "where");
    const second = where ? { ...this.second, where } : this.second;
    const read = ({ leadingLength }: Form): Inputs => {
      const own = Object.assign({}, layout, { leadingLength, where });
      checkLeadingAxis(leadingLength, cellCount(layout));
      return { layout: own, values, second, scalar: false, flat: true };
    };
    return toCall(read, Object.assign({}, result.settings, this.second, { where }), result.asked, values);
  }

  close(): void {
    for (const items of this.#all) items.close();
  }

  #open(column: Column, accepts: Accepts): ItemValues {
    const items = new ItemValues(column, accepts);
    this.#all.push(items);
    return items;
  }

  // A typed column is read in whole blocks, but only a row that counts may be refused.
  #valuesOf(column: Column): View {
    return column.values((position) =>
      this.#mask ? this.#mask[position] === 1 : (this.rows as Selection).has(position),
    );
  }

  #viewOf(items: ItemValues): View {
    return flatView(items, this.table.length, items.column.origin);
  }

  #keepMask({ start, places, count }: Selection, mask: Uint8Array): void {
    for (let i = 0; i < count; i++) mask[start + places[i]] = 1;
  }

  #readMask(target: Target, from: number, length: number): number {
    const { places, count, isWhole } = this.#own as Selection;
    if (this.#mask) target.set(this.#mask.subarray(from, from + length));
    else {
      target.fill(+isWhole, 0, length);
      for (let i = 0; !isWhole && i < count; i++) target[places[i]] = 1;
    }
    return length;
  }
}
