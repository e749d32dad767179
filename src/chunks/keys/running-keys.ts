import type { KeyMemory } from "../../engines/keys/memory.js";
import { observeGroups } from "../../grouping/combine.js";
import { codedColumn, codeKeys } from "../../grouping/key-columns.js";
import { BLOCK } from "../../input/block-size.js";
import { forEachBlock } from "../../input/blocks.js";
import { type ElementType, newArray, type TypedArray } from "../../input/dtypes.js";
import { NO_NULLS, type NullList, newNullList } from "../../input/nulls.js";
import { toView } from "../../input/read.js";
import { unsliced } from "../../input/text.js";
import { compose, finalCodes, identity, inverse } from "../../keys/codes.js";
import { type GroupLabels, type Groups, GroupTable, type KeyColumn } from "../../keys/group-table.js";
import { addNulls } from "../../keys/nulls.js";
import { hintsFor, WIDEST_QUERY_INDEX } from "../../keys/numbers.js";
import { itemKeys, type KeySource } from "../../keys/sources.js";
import type { Key } from "../../types/inputs.js";
import type { Commit } from "../states/running-table.js";
import { indexedKeys } from "./factor-keys.js";
import { BIGINTS } from "./key-kinds.js";
import { type Accepted, type ChunkKey, KeyLabels, type LabelOptions, type Rows } from "./key-labels.js";
import { TableMemory } from "./table-memory.js";

const LONGEST_REUSED = 2 ** 20;
// Scratch room for a chunk's codes, shared by all running keys. A chunk takes the room, and its commit gives it back.
let spareCodes: Int32Array | undefined;

/** A chunk's codes. The chunk's new groups count only after `commit`. */
export interface NumberedRows {
  /** After the commit, the next chunk of any running keys may overwrite the codes. */
  readonly codes: Int32Array;
  readonly count: number;
  readonly hasMissing: boolean;
  readonly commit: Commit;
}

export interface RowOptions extends Rows {
  /** Each row's position from `start`, if the position differs from the row's index. */
  readonly positions?: Float64Array | undefined;
  /** Every label of a lone factor is a group, even a label that no row has. */
  readonly keepsUnused?: boolean;
}

export interface KeysOptions extends LabelOptions {
  /** Keep the position of each group's first row. With `sort: false`, the positions are always kept. */
  readonly keepsFirsts?: boolean | undefined;
}

function lengthened<List extends Int32Array | Float64Array>(list: List, length: number): List {
  if (length <= list.length) return list;
  const longer = new (list.constructor as new (length: number) => List)(Math.max(length, 2 * list.length));
  longer.set(list);
  return longer;
}

/**
 * The groups of all chunks so far, each with a permanent code. The lists in this class define the groups. The group
 * table is only an index of the lists, and is rebuilt after a chunk has failed or the table has lost its memory.
 */
export class RunningKeys {
  readonly keys: readonly KeyLabels[];
  count: number;
  // For each key, one code per group. The arrays have room past `count`, where a chunk's new groups wait for the
  // commit.
  readonly #codes: Int32Array[];
  #firsts: Float64Array | undefined;
  #latestFirst = -1;
  readonly #memory: TableMemory;
  #table: GroupTable | undefined;

  constructor(
    keys: number,
    readonly options: KeysOptions,
  ) {
    this.keys = Array.from({ length: keys }, () => new KeyLabels(options));
    // With no key there is one group, even before any row.
    this.count = +(keys === 0);
    this.#codes = this.keys.map(() => new Int32Array(0));
    this.#firsts = options.keepsFirsts || options.sort === false ? new Float64Array(1) : undefined;
    this.#memory = new TableMemory(options.engine);
  }

  /** Every group's code among the labels of one key, or −1 where that key is missing. */
  codesOf(key: number): Int32Array {
    return this.#codes[key].subarray(0, this.count);
  }

  /** The position of each group's first row, if the positions are kept. */
  get firsts(): Float64Array | undefined {
    return this.#firsts?.subarray(0, this.count);
  }

  /** Numbers the rows of a chunk. */
  add(columns: readonly ChunkKey[], rows: RowOptions): NumberedRows {
    const accepted = columns.map((column, i) => this.keys[i].accept(column, rows));
    const table = this.#table;
    // The group table counts as stale until the commit.
    this.#table = undefined;
    const entries = this.keys.reduce((sum, { labels }) => sum + labels.length, this.count);
    return this.#memory.use(rows.length, entries, (memory, isIntact) =>
      this.#number(isIntact && table?.memory === memory ? table : this.#rebuild(memory), accepted, rows),
    );
  }

  /** The groups of a result, in its order. Several codes may share a group. */
  groups(): Groups & { map: Int32Array } {
    const { count, options, firsts = [] } = this;
    const sort = options.sort !== false;
    const byPosition = sort ? undefined : identity(count).sort((a, b) => firsts[a] - firsts[b]);
    const columns = this.keys.map((key, i) => {
      const { labels, places } = key.ordered();
      const codes = compose(byPosition, compose(this.codesOf(i), places));
      return codedColumn(toView(codes, "keys"), labels.length, () => labels, options.dropMissing === false);
    });
    const combined = observeGroups(columns, count, sort, options.engine);
    const map = compose(
      byPosition && inverse(byPosition),
      new Int32Array(finalCodes(combined, options.engine)),
    );
    const keys = combined.keys.map(
      ({ list }): GroupLabels => ({ list, typed: (type) => toTyped(list(), type) }),
    );
    return { count: combined.count, map, keys };
  }

  #columnsOf(sources: readonly KeySource[]): KeyColumn[] {
    return sources.map((source) => ({ source, keepsMissing: this.options.dropMissing === false }));
  }

  #rebuild(memory: KeyMemory): GroupTable {
    memory.free();
    const columns = this.#columnsOf(
      this.keys.map(({ labels }, i) =>
        indexedKeys(codeKeys(toView(this.codesOf(i), "keys"), labels.length).read, labels),
      ),
    );
    const table = new GroupTable(
      memory,
      {
        ...hintsFor(WIDEST_QUERY_INDEX, false, WIDEST_QUERY_INDEX),
        keep: unsliced,
        mayReorder: this.options.sort !== false,
      },
      columns,
      false,
    );
    for (const [i, { labels }] of this.keys.entries()) table.keyTable(i).addList(labels);
    forEachBlock(this.count, (start, count) => table.add(columns, start, count, NO_NULLS));
    return table;
  }

  #number(table: GroupTable, accepted: readonly Accepted[], rows: RowOptions): NumberedRows {
    const { memory } = table;
    if (rows.keepsUnused && accepted[0].newLabels) this.#addUnused(table, accepted[0].newLabels);
    const columns = this.#columnsOf(accepted.map(({ source }) => source));
    const skips = skippedRows(memory, accepted, rows);
    const room = spareCodes && spareCodes.length >= rows.length ? spareCodes : new Int32Array(rows.length);
    const codes = room.subarray(0, rows.length);
    spareCodes = undefined;
    let hasMissing = false;
    forEachBlock(rows.length, (start, count) => {
      const known = table.count;
      table.add(columns, start, count, skips?.(start, count) ?? NO_NULLS);
      hasMissing ||= table.dropped.length > 0;
      if (table.count > known) this.#listNew(table, known, start, count, rows);
      codes.set(memory.block.codes.subarray(0, count), start);
    });
    const { count } = table;
    const added = this.keys.map(({ labels }, i) => table.keyTable(i).labelsFrom(labels.length));
    const commit = (): void => {
      this.keys.forEach((key, i) => {
        accepted[i].commit();
        key.append(added[i]);
        if (table.keyTable(i).hidesBigint) key.kinds.add(BIGINTS);
      });
      if (this.#firsts) this.#lowerFirsts(this.#firsts, codes, rows, count);
      this.count = count;
      this.#table = table;
      if (room.length <= LONGEST_REUSED) spareCodes = room;
    };
    return { codes, count, hasMissing, commit };
  }

  #addUnused(table: GroupTable, labels: readonly (Key | null)[]): void {
    const columns = this.#columnsOf([itemKeys({ get: (i) => labels[i], locate: () => "keys" }, labels)]);
    forEachBlock(labels.length, (start, count) => {
      const known = table.count;
      table.add(columns, start, count, NO_NULLS);
      this.#listNew(table, known, start, count, { length: labels.length, start: 0 });
    });
  }

  // Lists the new groups, from code `known` on. A group's keys are read from its first row in the latest block.
  #listNew(
    table: GroupTable,
    known: number,
    first: number,
    length: number,
    { start, positions }: RowOptions,
  ): void {
    const { codes, axisCodes: rows } = table.memory.block;
    const { count } = table;
    for (let row = length - 1; row >= 0; row--) if (codes[row] >= known) rows[codes[row] - known] = row;
    this.#codes.forEach((list, key) => {
      this.#codes[key] = lengthened(list, count);
      table.readKeyCodes(key, rows, count - known, this.#codes[key], known);
    });
    this.#firsts &&= lengthened(this.#firsts, count);
    for (let i = 0, firsts = this.#firsts; firsts && i < count - known; i++)
      firsts[known + i] = start + (positions ? positions[first + rows[i]] : first + rows[i]);
  }

  // A chunk that lies before earlier chunks may hold a known group's first row.
  #lowerFirsts(
    firsts: Float64Array,
    codes: Int32Array,
    { start, positions }: RowOptions,
    count: number,
  ): void {
    for (let row = 0; start <= this.#latestFirst && row < codes.length; row++)
      if (codes[row] >= 0)
        firsts[codes[row]] = Math.min(firsts[codes[row]], start + (positions ? positions[row] : row));
    for (let code = this.count; code < count; code++)
      this.#latestFirst = Math.max(this.#latestFirst, firsts[code]);
  }
}

function toTyped(labels: readonly unknown[], type: ElementType): TypedArray {
  const array = newArray(type, labels.length);
  array.set(labels as never);
  return array;
}

// The rows that the chunk's filter leaves out, and the rows that a factor puts in no group.
function skippedRows(
  memory: KeyMemory,
  accepted: readonly Accepted[],
  { length, skipsIn }: Rows,
): ((start: number, count: number) => NullList) | undefined {
  const skips = skipsIn?.(memory);
  if (!accepted.some(({ dropsBy }) => dropsBy)) return skips;
  const nulls = newNullList(Math.min(length, BLOCK));
  return (start, count) => {
    nulls.length = 0;
    addNulls(nulls, skips?.(start, count) ?? NO_NULLS);
    for (const { dropsBy } of accepted) {
      memory.nulls.length = 0;
      dropsBy?.(memory, start, count);
      addNulls(nulls, memory.nulls);
    }
    return nulls;
  };
}
