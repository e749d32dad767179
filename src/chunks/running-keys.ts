import { KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import { chooseEngine, Workspace } from "../engines/workspace.js";
import { observeGroups } from "../groupers/combine.js";
import { codedColumn, codeKeys } from "../groupers/key-columns.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { type ElementType, newArray, type TypedArray } from "../input/dtypes.js";
import { type Gaps, NO_GAPS, newGaps } from "../input/raw.js";
import { toView } from "../input/read.js";
import { unsliced } from "../input/text.js";
import { type Codes, CodeWriter, compose, finalCodes, identity, inverse } from "../keys/codes.js";
import { addGaps } from "../keys/gaps.js";
import { type GroupLabels, type Groups, GroupTable, type KeyColumn } from "../keys/group-table.js";
import { outlookFor } from "../keys/numbers.js";
import { itemKeys, type KeySource } from "../keys/sources.js";
import type { Commit } from "../run/running-table.js";
import type { Key } from "../types/inputs.js";
import { indexedKeys } from "./factor-keys.js";
import { BIGINTS } from "./key-kinds.js";
import { type Accepted, type ChunkKey, KeyLabels, type LabelOptions, type Rows } from "./key-labels.js";

// A program may hold thousands of small accumulators, so the group table gets a memory of its own only once
// rebuilding it in a borrowed one has cost as much as this many rows. WebAssembly's memories are scarcer still.
const MOST_REBUILT = 2 ** 18;
const COST_OF_TABLE = 512;
const COST_OF_GROUP = 4;
const FEWEST_FOR_WASM = 2 ** 16;
const WIDEST_INDEX = 2 ** 22;

/** A chunk's codes. The groups that they add count only after `commit`. */
export interface NumberedRows {
  readonly codes: Codes;
  readonly count: number;
  readonly hasMissing: boolean;
  readonly commit: Commit;
}

export interface RowOptions extends Rows {
  /** Each row's position from `start`, if that is not its index. */
  readonly positions?: Float64Array | undefined;
  /** The labels of a lone factor are groups even where no row has them. */
  readonly keepsUnused?: boolean;
}

/**
 * The groups of all chunks so far, numbered as they first came. What counts is the lists here. The group table
 * only finds a row's group in them, and is made again from them after a chunk has failed.
 */
export class RunningKeys {
  readonly keys: readonly KeyLabels[];
  /** For each key, every group's code among that key's labels, or −1 for a missing key. */
  readonly codes: readonly number[][];
  /** The position of each group's first row. */
  readonly firsts: number[];
  count: number;
  #table: GroupTable | undefined;
  #rows = 0;
  #rebuilt = 0;
  #latestFirst = -1;

  constructor(
    keys: number,
    readonly options: LabelOptions,
  ) {
    this.keys = Array.from({ length: keys }, () => new KeyLabels(options));
    this.codes = this.keys.map(() => []);
    // With no key there is one group, even before any row.
    this.firsts = keys === 0 ? [0] : [];
    this.count = this.firsts.length;
  }

  /** Numbers the rows of a chunk. */
  add(columns: readonly ChunkKey[], rows: RowOptions): NumberedRows {
    const accepted = columns.map((column, i) => this.keys[i].accept(column, rows));
    if (this.firsts.length > this.count)
      for (const list of [...this.codes, this.firsts]) list.length = this.count;
    const table = this.#takeTable(rows.length);
    if (table) return this.#number(table, accepted, rows, true);
    const expected = this.count + rows.length;
    return withKeyMemory(
      expected,
      (memory) => this.#number(this.#rebuild(memory, expected), accepted, rows, false),
      this.options.engine,
    );
  }

  /** The groups of a result, in its order. Several codes may share a group. */
  groups(): Groups & { map: Int32Array } {
    const { count, options } = this;
    const sort = options.sort !== false;
    const byPosition = sort ? undefined : identity(count).sort((a, b) => this.firsts[a] - this.firsts[b]);
    const columns = this.keys.map((key, i) => {
      const { labels, places } = key.ordered();
      const codes = compose(byPosition, compose(new Int32Array(this.codes[i].slice(0, count)), places));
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

  // The table in its own memory, if it has earned one. It is given back only if it still matches the lists.
  #takeTable(length: number): GroupTable | undefined {
    const table = this.#table;
    this.#table = undefined;
    this.#rows += length;
    const isLong = this.#rows >= FEWEST_FOR_WASM;
    if (!table)
      this.#rebuilt +=
        COST_OF_TABLE +
        COST_OF_GROUP * this.keys.reduce((sum, { labels }) => sum + labels.length, this.count);
    if (!isLong && this.#rebuilt < MOST_REBUILT) return undefined;
    const engine = isLong ? chooseEngine(this.options.engine, this.#rows) : "js";
    return table?.memory.workspace.engine === engine
      ? table
      : this.#rebuild(new KeyMemory(new Workspace(engine)), WIDEST_INDEX);
  }

  #columnsOf(sources: readonly KeySource[]): KeyColumn[] {
    return sources.map((source) => ({ source, keepsMissing: this.options.dropMissing === false }));
  }

  #rebuild(memory: KeyMemory, expected: number): GroupTable {
    const columns = this.#columnsOf(
      this.keys.map(({ labels }, i) =>
        indexedKeys(codeKeys(toView(new Int32Array(this.codes[i]), "keys"), labels.length).read, labels),
      ),
    );
    const table = new GroupTable(
      memory,
      { ...outlookFor(expected, false, WIDEST_INDEX), keep: unsliced },
      columns,
      false,
    );
    for (const [i, { labels }] of this.keys.entries()) table.keyTable(i).addList(labels);
    forEachBlock(this.count, (start, count) => table.add(columns, start, count, NO_GAPS));
    return table;
  }

  #number(table: GroupTable, accepted: readonly Accepted[], rows: RowOptions, isOwn: boolean): NumberedRows {
    const { memory } = table;
    if (rows.keepsUnused && accepted[0].newLabels) this.#addUnused(table, accepted[0].newLabels);
    const columns = this.#columnsOf(accepted.map(({ source }) => source));
    const [skips, writer] = [skipsOf(memory, accepted, rows), new CodeWriter(rows.length)];
    let hasMissing = false;
    forEachBlock(rows.length, (start, count) => {
      table.add(columns, start, count, skips?.(start, count) ?? NO_GAPS);
      hasMissing ||= table.dropped.length > 0;
      if (table.count > this.firsts.length) this.#listNew(table, start, rows);
      writer.write(memory, start, count, table.count);
    });
    const [{ codes }, { count }] = [writer, table];
    const added = this.keys.map(({ labels }, i) => table.keyTable(i).labelsFrom(labels.length));
    const hidesBigint = this.keys.map((_, i) => table.keyTable(i).hidesBigint);
    const commit = (): void => {
      this.keys.forEach(({ labels, kinds }, i) => {
        accepted[i].commit();
        for (const label of added[i]) labels.push(label);
        if (hidesBigint[i]) kinds.add(BIGINTS);
      });
      if (this.options.sort === false) this.#lowerFirsts(codes, rows, count);
      this.count = count;
      if (isOwn) this.#table = table;
    };
    return { codes, count, hasMissing, commit };
  }

  #addUnused(table: GroupTable, labels: readonly (Key | null)[]): void {
    const columns = this.#columnsOf([itemKeys({ get: (i) => labels[i], locate: () => "keys" }, labels)]);
    forEachBlock(labels.length, (start, count) => {
      table.add(columns, start, count, NO_GAPS);
      this.#listNew(table, start, { length: labels.length, start: 0 });
    });
  }

  // Codes come as first seen, so the block's new groups begin at the rows where the next code first stands.
  #listNew(table: GroupTable, first: number, { start, positions }: RowOptions): void {
    const [{ codes }, { firsts }, { count }] = [table.memory.block, this, table];
    for (let row = 0; firsts.length < count; row++) {
      if (codes[row] !== firsts.length) continue;
      firsts.push(start + (positions ? positions[first + row] : first + row));
      for (let key = 0; key < this.codes.length; key++) this.codes[key].push(table.keyCodeAt(key, row));
    }
  }

  // A chunk that lies before others may hold earlier rows of their groups.
  #lowerFirsts(codes: Codes, { start, positions }: RowOptions, count: number): void {
    const { firsts } = this;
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

// The rows that the chunk's filter leaves out, and those that a factor puts in no group.
function skipsOf(
  memory: KeyMemory,
  accepted: readonly Accepted[],
  { length, skipsIn }: Rows,
): ((start: number, count: number) => Gaps) | undefined {
  const skips = skipsIn?.(memory);
  if (!accepted.some(({ dropsBy }) => dropsBy)) return skips;
  const gaps = newGaps(Math.min(length, BLOCK));
  return (start, count) => {
    gaps.length = 0;
    addGaps(gaps, skips?.(start, count) ?? NO_GAPS);
    for (const { dropsBy } of accepted) {
      memory.gaps.length = 0;
      dropsBy?.(memory, start, count);
      addGaps(gaps, memory.gaps);
    }
    return gaps;
  };
}
