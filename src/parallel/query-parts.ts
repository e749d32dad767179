import { isFactor } from "../groupers/key-columns.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { indicesOf } from "../input/arrow/slice.js";
import { toView } from "../input/read.js";
import { filterOf, maskOf, noSkips, skipsOf } from "../summary/filter.js";
import { ItemColumn, nameOf, type Skips } from "../summary/items.js";
import { toPlainQuery } from "../summary/plain-query.js";
import { type ColumnRef, type Query, type ResultQuery, whereOf } from "../summary/query.js";
import { rowSlicer } from "../summary/sub-tables.js";
import type { Table } from "../summary/table.js";
import { type PostedColumn, toPostedColumn } from "./posted-columns.js";
import { bytesToCopy } from "./staging.js";

/** What a query does with a column. A bare key need only tell its rows apart, as the column does. */
type Role = "bare key" | "filter" | "values";

interface Use {
  readonly column: ColumnRef;
  readonly role: Role;
  /** A result's own filter. Items are read only where that holds. */
  readonly gate: ColumnRef | undefined;
}

/** A query as the workers run it, on columns that are named by their indices, and the way to those columns. */
export class QueryParts {
  readonly plain: Record<string, unknown>;
  readonly #uses: Use[] = [];
  readonly #slice: (from: number, to: number) => Table;

  constructor(
    readonly table: Table,
    readonly query: Query,
  ) {
    this.#slice = rowSlicer(table);
    const spell = (column: ColumnRef, result?: ResultQuery): string => {
      const own = result && whereOf(result);
      const isBare = query.keys.some((key) => key.column === column && !key.grouper);
      const role = column === query.where || column === own ? "filter" : isBare ? "bare key" : "values";
      const gate = role === "values" && !this.#slice(0, 0).stored(column) ? own : undefined;
      const index = this.#uses.findIndex(
        (use) => use.column.of === column.of && use.role === role && use.gate?.of === gate?.of,
      );
      return String(index >= 0 ? index : this.#uses.push({ column, role, gate }) - 1);
    };
    this.plain = toPlainQuery({ ...query, sort: query.sort !== false }, spell, ({ settings, asked }) => ({
      ...settings,
      func: asked[0].name,
    }));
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
    const part = this.#slice(from, to);
    const masks = new Map<unknown, Uint8Array>();
    const maskFor = (where: ColumnRef): Uint8Array => {
      const outer = (): Skips => (where.of === this.query.where?.of ? noSkips : skipsFor(this.query.where));
      if (!masks.has(where.of))
        masks.set(where.of, maskOf(filterOf(part, where, outer()), part.length, outer()));
      return masks.get(where.of) as Uint8Array;
    };
    const skipsFor = (where: ColumnRef | undefined): Skips => (where ? skipsOf(maskFor(where)) : noSkips);
    const read = ({ column, role, gate }: Use): unknown => {
      const [whole, stored] = [this.table.stored(column), part.stored(column)];
      if (role === "bare key" && isFactor(whole)) {
        const codes = new Float64Array(part.length);
        toView(whole.codes, nameOf(column)).read(codes, from, codes.length);
        // A missing code is an error, which the calling thread finds only if the code is a key.
        return codes.map((code) => (Number.isNaN(code) ? -2 : code));
      }
      if (role === "bare key" && isArrowColumn(stored) && stored.type.dictionary) return indicesOf(stored);
      return (
        stored ??
        (role === "filter"
          ? maskFor(column)
          : new ItemColumn(part, column).all(skipsFor(gate ?? this.query.where)))
      );
    };
    // A table's length is that of its columns, so a query that reads none still gets one.
    return (this.#uses.length > 0 ? this.#uses.map(read) : [new Uint8Array(part.length)]).map(toPostedColumn);
  }
}
