import { toPlainQuery } from "../../query/plain-query.js";
import { type CheckedQuery, type ResultQuery, whereOf } from "../../query/read-query.js";
import { rowSlicer } from "../../tables/row-subsets.js";
import type { ColumnRef, Table } from "../../tables/table.js";
import { type PostedColumn, toPostedColumn } from "./posted-columns.js";
import { RowsToPost, type Use } from "./rows-to-post.js";
import { bytesToCopy } from "./staging.js";

/** A query as the workers run it, with columns named by index, and the slicing of those columns. */
export class QueryParts {
  readonly plain: Record<string, unknown>;
  readonly #uses: Use[] = [];
  readonly #slice: (from: number, to: number) => Table;

  constructor(
    readonly table: Table,
    readonly query: CheckedQuery,
  ) {
    this.#slice = rowSlicer(table);
    const spell = (column: ColumnRef, result?: ResultQuery): string => {
      const own = result && whereOf(result);
      const key = query.keys.find((key) => key.column === column);
      const isFilter = column === query.where || column === own;
      const role = isFilter ? "filter" : !key ? "values" : key.grouper ? "grouped key" : "bare key";
      const gate = role === "values" && !this.#slice(0, 0).stored(column) ? own : undefined;
      const index = this.#uses.findIndex(
        (use) => use.column.of === column.of && use.role === role && use.gate?.of === gate?.of,
      );
      return String(index >= 0 ? index : this.#uses.push({ column, role, gate }) - 1);
    };
    // The table's columns are parsed already.
    this.plain = toPlainQuery(
      { ...query, parsers: [], sort: query.sort !== false },
      spell,
      ({ settings, asked }) => ({
        ...settings,
        func: asked[0].name,
      }),
    );
  }

  /** Whether all columns lie in shared memory, so that none is copied. */
  get isShared(): boolean {
    const first = this.#slice(0, 1);
    return (
      this.#uses.length > 0 &&
      this.#uses.every(({ column }) => first.stored(column)) &&
      bytesToCopy(this.columns(0, 1)) === 0
    );
  }

  /** The columns for the rows from one position up to another. Accessors and the fields of rows are read here. */
  columns(from: number, to: number): PostedColumn[] {
    const rows = new RowsToPost(this.table, this.#slice(from, to), from, this.query);
    // A table's length is that of its columns, so a query that reads none still gets one.
    const columns = this.#uses.map((use) => rows.read(use));
    return (columns.length > 0 ? columns : [new Uint8Array(to - from)]).map(toPostedColumn);
  }
}
