import type { KeyMemory } from "../../engines/keys/memory.js";
import { observeGroups } from "../../grouping/combine.js";
import { codedColumn, codeKeys } from "../../grouping/key-columns.js";
import { toView } from "../../input/read.js";
import { forEachSelection, type Selection } from "../../input/selection.js";
import { unsliced } from "../../input/text.js";
import { borrowCodes, compose, finalCodes, giveBackCodes, identity, inverse } from "../../keys/codes.js";
import { type Groups, GroupTable, type KeyColumn, typedByList } from "../../keys/group-table.js";
import { hintsFor, WIDEST_QUERY_INDEX } from "../../keys/numbers.js";
import { indexedKeys, itemKeys, type KeySource } from "../../keys/sources.js";
import type { Numbering } from "../../query/scan.js";
import type { Key } from "../../types/inputs.js";
import type { Commit } from "../states/drafts.js";
import { BIGINTS } from "./key-kinds.js";
import { type Accepted, type ChunkKey, KeyLabels, type LabelOptions, type Rows } from "./key-labels.js";
import { TableMemory } from "./table-memory.js";

// An index may be this wide however few the groups are. It is about the size of an empty workspace.
const WIDEST_FOR_FEW = 2 ** 17;

/** A chunk whose rows have been numbered. The chunk's new groups count only after `commit`. */
export interface NumberedChunk {
  readonly count: number;
  readonly commit: Commit;
}

export interface NumberedRows extends NumberedChunk {
  /** After the commit, the next chunk of any running keys may overwrite the codes. */
  readonly codes: Int32Array;
  readonly hasMissing: boolean;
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
  #hasFailed = false;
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

  /**
   * Whether a chunk of this many rows should prove sound by itself before its keys come here. A chunk that fails here
   * leaves the index to be rebuilt, which must not cost much more than the chunk.
   */
  shouldTryApart(rows: number): boolean {
    return this.#hasFailed && this.count > rows;
  }

  /** Lends `read` the numbering of a chunk's rows. */
  number(
    columns: readonly ChunkKey[],
    rows: RowOptions,
    read: (numbering: Numbering) => void,
  ): NumberedChunk {
    const accepted = columns.map((column, i) => this.keys[i].accept(column, rows));
    const table = this.#table;
    // The group table counts as stale until the commit.
    this.#table = undefined;
    const { count } = this;
    const hasFailed = this.#hasFailed;
    this.#hasFailed = true;
    const entries = this.keys.reduce((sum, { labels }) => sum + labels.length, count);
    return this.#memory.use(rows.length, entries, (memory, isIntact) => {
      const own = isIntact && table?.memory === memory ? table : this.#rebuild(memory, rows.length);
      const lowered = this.#read(own, accepted, rows, read);
      const added = this.keys.map(({ labels }, i) => own.keyTable(i).labelsFrom(labels.length));
      const commit = (): void => {
        this.keys.forEach((key, i) => {
          accepted[i].commit();
          key.append(added[i]);
          if (own.keyTable(i).hidesBigint) key.kinds.add(BIGINTS);
        });
        this.count = own.count;
        if (this.#firsts) this.#settleFirsts(this.#firsts, count, lowered);
        this.#table = own;
        this.#hasFailed = hasFailed;
      };
      return { count: own.count, commit };
    });
  }

  /** Numbers all the rows of a chunk, and keeps their codes. */
  add(columns: readonly ChunkKey[], options: RowOptions): NumberedRows {
    const { length } = options;
    const room = borrowCodes(length);
    let hasMissing = false;
    const { count, commit } = this.number(columns, options, (numbering) =>
      forEachSelection(length, undefined, (rows) => {
        room.set(numbering.assign(rows), rows.start);
        hasMissing ||= !rows.isWhole;
      }),
    );
    const commitAndGiveBack = (): void => {
      commit();
      giveBackCodes(room);
    };
    return { codes: room, count, hasMissing, commit: commitAndGiveBack };
  }

  /** The groups as the keys of a chunk that has a row for each. */
  asChunk(names: readonly string[]): ChunkKey[] {
    return this.keys.map(({ labels, kinds, rounded, order }, i) => {
      const codes = this.codesOf(i);
      return {
        name: names[i],
        source: itemKeys({ get: (group) => labels[codes[group]] ?? null, locate: () => names[i] }),
        keepsMissing: this.options.dropMissing === false,
        kinds: [...kinds],
        rounded: rounded.size > 0 ? rounded : undefined,
        listing: order.isEmpty ? undefined : order.listing(),
      };
    });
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
    const keys = combined.keys.map(typedByList);
    return { count: combined.count, map, keys };
  }

  #columnsOf(sources: readonly KeySource[]): KeyColumn[] {
    return sources.map((source) => ({ source, keepsMissing: this.options.dropMissing === false }));
  }

  #rebuild(memory: KeyMemory, rows: number): GroupTable {
    memory.free();
    const columns = this.#columnsOf(
      this.keys.map(({ labels }, i) =>
        indexedKeys(codeKeys(toView(this.codesOf(i), "keys"), labels.length).read, labels),
      ),
    );
    const table = new GroupTable(
      memory,
      {
        rows: WIDEST_QUERY_INDEX,
        widest: hintsFor(rows + this.count, false, WIDEST_FOR_FEW).widest,
        mayRepeat: false,
        keep: unsliced,
        mayReorder: this.options.sort !== false,
      },
      columns,
      false,
    );
    for (const [i, { labels }] of this.keys.entries()) table.keyTable(i).addList(labels);
    forEachSelection(this.count, undefined, (some) => table.add(columns, some));
    return table;
  }

  // Returns the earlier first rows that the chunk has for known groups.
  #read(
    table: GroupTable,
    accepted: readonly Accepted[],
    options: RowOptions,
    read: (numbering: Numbering) => void,
  ): Map<number, number> | undefined {
    const { memory } = table;
    if (options.keepsUnused && accepted[0].newLabels) this.#addUnused(table, accepted[0].newLabels);
    const columns = this.#columnsOf(accepted.map(({ source }) => source));
    const { start, positions } = options;
    const positionOf = (row: number): number => start + (positions ? positions[row] : row);
    const lowered = start <= this.#latestFirst ? new Map<number, number>() : undefined;
    const assign = (rows: Selection): Int32Array => {
      for (const { dropsBy } of accepted) {
        if (!dropsBy || rows.count === 0) continue;
        dropsBy(memory, rows);
        rows.drop(memory.nulls);
      }
      const known = table.count;
      table.add(columns, rows);
      if (table.count > known) this.#listNew(table, known, rows, positionOf);
      const codes = table.place(rows);
      for (let i = 0, firsts = this.#firsts as Float64Array; lowered && i < rows.count; i++) {
        const code = codes[rows.places[i]];
        const position = positionOf(rows.positionOf(i));
        if (position < firsts[code] && !lowered.has(code)) lowered.set(code, position);
      }
      numbering.count = table.count;
      return codes;
    };
    const numbering = { assign, count: table.count };
    read(numbering);
    return lowered;
  }

  #addUnused(table: GroupTable, labels: readonly (Key | null)[]): void {
    const columns = this.#columnsOf([itemKeys({ get: (i) => labels[i], locate: () => "keys" }, labels)]);
    forEachSelection(labels.length, undefined, (rows) => {
      const known = table.count;
      table.add(columns, rows);
      this.#listNew(table, known, rows, (row) => row);
    });
  }

  // Lists the new groups, from code `known` on. A group's keys are read from its first row among those just added.
  #listNew(table: GroupTable, known: number, rows: Selection, positionOf: (row: number) => number): void {
    const { codes } = table.memory.block;
    const { count } = table;
    const firstRows = new Int32Array(count - known);
    for (let i = rows.count - 1; i >= 0; i--) if (codes[i] >= known) firstRows[codes[i] - known] = i;
    this.#codes.forEach((list, key) => {
      this.#codes[key] = lengthened(list, count);
      table.readKeyCodes(key, firstRows, this.#codes[key], known);
    });
    this.#firsts &&= lengthened(this.#firsts, count);
    for (let i = 0, firsts = this.#firsts; firsts && i < firstRows.length; i++)
      firsts[known + i] = positionOf(rows.positionOf(firstRows[i]));
  }

  #settleFirsts(firsts: Float64Array, known: number, lowered: Map<number, number> | undefined): void {
    for (const [code, position] of lowered ?? []) firsts[code] = position;
    for (let code = known; code < this.count; code++)
      this.#latestFirst = Math.max(this.#latestFirst, firsts[code]);
  }
}
