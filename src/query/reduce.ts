import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import { type Workspace, withWorkspace } from "../engines/workspace.js";
import type { RawResult } from "../functions/result.js";
import { reducerFor, reordered } from "../grouping/reorder.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { NO_NULLS } from "../input/nulls.js";
import { constantStore } from "../input/plain.js";
import { flatView } from "../input/read.js";
import { applyMapUnlessDeferred, type Codes, CodeWriter } from "../keys/codes.js";
import { type Groups, GroupTable, type KeyColumn } from "../keys/group-table.js";
import { hintsFor, WIDEST_QUERY_INDEX } from "../keys/numbers.js";
import { setSizes } from "../layout/layout.js";
import type { Call } from "../run/call.js";
import { toCoding } from "../run/coded-call.js";
import { shareCodes } from "../run/share-codes.js";
import { StateTable, type Update } from "../run/state-table.js";
import { canShare, SharedFolds } from "../run/together.js";
import type { Skips } from "../tables/item-column.js";
import type { Table } from "../tables/table.js";
import { droppedIn, type Filter, noSkips, skipsIn } from "./filter.js";
import { readKeyColumns } from "./keys.js";
import type { CheckedQuery } from "./read-query.js";
import { ResultInputs } from "./values.js";

/** A query's groups, and for each result the call and the call's raw results. */
export interface Reduced {
  readonly groups: Groups;
  readonly inputs: ResultInputs;
  readonly calls: readonly Call[];
  readonly rawResults: readonly RawResult[][];
}

/** Folds that take each block as soon as the block has its codes, so that no code is kept. */
class Stream {
  readonly #folds: SharedFolds;
  readonly #states: StateTable;
  readonly #update: Update;

  constructor(
    readonly calls: readonly Call[],
    workspace: Workspace,
  ) {
    this.#folds = new SharedFolds(calls);
    const { feeds } = this.#folds;
    this.#states = new StateTable(workspace, feeds);
    this.#update = this.#states.updater(
      feeds,
      feeds.map(({ states }) => states),
      shareCodes,
    );
  }

  add(codes: Codes, start: number, groups: GroupTable): void {
    const states = this.#states;
    if (groups.count > states.count) {
      for (const { inputs } of this.calls)
        if (inputs.layout.leadingLength > 1) setSizes(inputs.layout, [groups.count], "by");
      states.resize(groups.count, groups.count >> 1);
    }
    const { block, codeKernels } = states.workspace;
    block.codes.set(codes);
    if (groups.hasDropped) codeKernels.discard(codes.length, 0, states.count, states.capacity);
    this.#update(start, codes.length);
  }

  finish({ count, map }: Groups): RawResult[][] {
    const states = this.#states;
    for (const [i, state] of states.states.entries()) state.finish?.(states.arrays[i], states.count);
    const rawResults = this.#folds.finalize(states);
    return this.calls.map(({ inputs, tasks }) => {
      setSizes(inputs.layout, [count], "by");
      return tasks.map((task) =>
        map ? reordered(rawResults.get(task) as RawResult, map, count) : (rawResults.get(task) as RawResult),
      );
    });
  }
}

/**
 * One query on one table. Rows are numbered a block at a time, and the codes are kept until streaming starts. Streaming
 * never starts if a result needs whole groups or a second pass. Streaming waits while nearly every row begins a group,
 * since sorting all rows is then the quicker way to number the rows.
 */
class Run {
  readonly inputs: ResultInputs;
  readonly kept: CodeWriter;
  stream: Stream | undefined;
  hasDropped = false;
  // The group table has listed the latest block's dropped rows. Those of earlier blocks are found in the kept codes.
  #latest = NO_NULLS;
  #latestStart = -1;
  #earlier: Skips | undefined;

  constructor(
    readonly table: Table,
    readonly query: CheckedQuery,
  ) {
    this.kept = new CodeWriter(table.length);
    this.inputs = new ResultInputs(table, query, (start, count) => {
      if (start === this.#latestStart || !this.hasDropped) return this.#latest;
      this.#earlier ??= droppedIn(this.kept);
      return this.#earlier(start, count);
    });
  }

  /** Numbers the rows. Given a workspace for states, also streams the results where possible. */
  number(
    keys: readonly KeyColumn[],
    filter: Filter | undefined,
    memory: KeyMemory,
    workspace?: Workspace,
  ): Groups {
    const { length } = this.table;
    const sort = this.query.sort !== false;
    const groups = new GroupTable(memory, hintsFor(length, sort, WIDEST_QUERY_INDEX), keys, sort);
    const skips = filter ? skipsIn(memory, filter, length) : noSkips;
    let offered = workspace;
    let firstKept = -1;
    forEachBlock(length, (start, count) => {
      groups.add(keys, start, count, skips(start, count));
      this.#latest = groups.dropped;
      this.#latestStart = start;
      this.hasDropped = groups.hasDropped;
      if (this.stream) return this.stream.add(memory.block.codes.subarray(0, count), start, groups);
      this.kept.write(memory, start, count, groups.count);
      if (firstKept < 0 && groups.dropped.length < count) firstKept = start;
      if (!offered || firstKept < 0 || (sort && groups.isMostlyNew) || groups.repeats) return;
      this.#tryStream(groups, offered, firstKept, start + count);
      offered = undefined;
    });
    return groups.groups(keys);
  }

  // The stream begins with the rows whose codes were kept.
  #tryStream(groups: GroupTable, workspace: Workspace, from: number, to: number): void {
    if (!this.inputs.beginsWithNumbers(from)) return;
    const noCodes = flatView(constantStore(0), this.table.length, { name: "keys", hint: "", flat: true });
    const calls = this.inputs.calls({ codes: noCodes, shape: [0], drops: false }, true);
    if (!calls.every(canShare)) return;
    groups.hints.mayRepeat = false;
    this.stream = new Stream(calls, workspace);
    for (let start = from; start < to; start += BLOCK)
      this.stream.add(this.kept.codes.subarray(start, Math.min(start + BLOCK, to)), start, groups);
  }
}

export function reduce(table: Table, query: CheckedQuery): Reduced {
  const { length } = table;
  const { engine } = query;
  const { columns: keys, filter } = readKeyColumns(table, query);
  const run = new Run(table, query);
  const { inputs } = run;
  const number = (
    memory: KeyMemory,
    workspace?: Workspace,
  ): Reduced | { groups: Groups; rawResults?: undefined } => {
    const groups = run.number(keys, filter, memory, workspace);
    return run.stream
      ? { groups, inputs, calls: run.stream.calls, rawResults: run.stream.finish(groups) }
      : { groups };
  };
  const mayStream = length > BLOCK && inputs.mayStream;
  const streamed = withKeyMemory(
    length,
    (memory) =>
      mayStream ? withWorkspace(engine, length, (workspace) => number(memory, workspace)) : number(memory),
    engine,
  );
  if (streamed.rawResults) return streamed;

  const { groups } = streamed;
  const numbered = applyMapUnlessDeferred(
    { codes: run.kept.codes, map: groups.map, count: groups.count, hasMissing: run.hasDropped },
    engine,
  );
  const calls = inputs.calls(toCoding(numbered, { shape: [length], flat: true }, [groups.count]), false);
  return { groups, inputs, calls, rawResults: reducerFor(numbered).reduce(calls) };
}
