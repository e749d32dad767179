import { isFactor } from "../../groupers/factor.js";
import { observeGroups } from "../../grouping/combine.js";
import { isArrowColumn } from "../../input/arrow/column.js";
import { indicesOf } from "../../input/arrow/slice.js";
import { toView } from "../../input/read.js";
import { droppedIn, filterBy, filterOf, maskOf, noSkips, skipsOf } from "../../query/filter.js";
import { readKeyColumns } from "../../query/keys.js";
import type { CheckedQuery } from "../../query/read-query.js";
import { ItemColumn, nameOf, type Skips } from "../../tables/item-column.js";
import type { ColumnRef, Table } from "../../tables/table.js";

/** What a query does with a column. A bare key may be posted in any form that keeps distinct keys distinct. */
type Role = "bare key" | "grouped key" | "filter" | "values";

export interface Use {
  readonly column: ColumnRef;
  readonly role: Role;
  /** A result's own filter. Items are read only in the rows that pass the filter. */
  readonly gate: ColumnRef | undefined;
}

/**
 * Reads the columns of one part of a table. The keys must be read first. As in `summarize`, the items of rows that are
 * left out go unread.
 */
export class RowsToPost {
  // The keys and filters that have been read, so that no accessor is called twice.
  readonly #known = new Map<unknown, unknown>();
  readonly #masks = new Map<unknown, Uint8Array>();
  #grouped: Uint8Array | undefined;

  constructor(
    readonly whole: Table,
    readonly part: Table,
    readonly from: number,
    readonly query: CheckedQuery,
  ) {}

  read({ column, role, gate }: Use): unknown {
    const whole = this.whole.stored(column);
    const stored = this.part.stored(column);
    if (role === "bare key" && isFactor(whole)) {
      const codes = new Float64Array(this.part.length);
      toView(whole.codes, nameOf(column)).read(codes, this.from, codes.length);
      this.#known.set(column.of, { codes, labels: whole.labels });
      // A missing code is an error. As the key −2, the code gets a group, whose first row the calling thread refuses.
      return codes.map((code) => (Number.isNaN(code) ? -2 : code));
    }
    if (role === "bare key" && isArrowColumn(stored) && stored.type.dictionary) return indicesOf(stored);
    if (stored) return stored;
    if (role === "filter") return this.#maskOf(column);
    const skips =
      role === "values" ? skipsOf(gate ? this.#maskOf(gate) : this.#inGroups()) : this.#filtered();
    const items = new ItemColumn(this.part, column).all(skips);
    if (role !== "values") this.#known.set(column.of, items);
    return items;
  }

  #filtered(): Skips {
    return this.query.where ? skipsOf(this.#maskOf(this.query.where)) : noSkips;
  }

  #maskOf(where: ColumnRef): Uint8Array {
    let mask = this.#masks.get(where.of);
    if (!mask) {
      const outer = (): Skips => (where.of === this.query.where?.of ? noSkips : skipsOf(this.#inGroups()));
      mask = maskOf(filterOf(this.part, where, outer()), this.part.length, outer());
      this.#masks.set(where.of, mask);
    }
    return mask;
  }

  // 1 for each row that passes the query's filter and has no key that is dropped.
  #inGroups(): Uint8Array {
    if (this.#grouped) return this.#grouped;
    const { part, query } = this;
    const passed = query.where ? this.#maskOf(query.where) : new Uint8Array(part.length).fill(1);
    const stored = (column: ColumnRef): unknown =>
      column === query.where ? passed : (this.#known.get(column.of) ?? part.stored(column));
    const { columns } = readKeyColumns({ ...part, stored }, { ...query, sort: false });
    const dropped = droppedIn(observeGroups(columns, part.length, false, query.engine));
    this.#grouped = maskOf(filterBy(passed), part.length, dropped);
    return this.#grouped;
  }
}
