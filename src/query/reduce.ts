import { type KeyMemory, keyMemoryOf } from "../engines/keys/memory.js";
import type { RawResult } from "../functions/result.js";
import { resetCells } from "../functions/state.js";
import type { ReadColumn } from "../grouping/key-columns.js";
import { reordered, runnerFor } from "../grouping/reorder.js";
import { listFrom } from "../input/allocation.js";
import { typeOfArray } from "../input/dtypes.js";
import type { Selection } from "../input/selection.js";
import { applyMapUnlessDeferred, compose, finalCodes, type Numbered, recode } from "../keys/codes.js";
import { type Groups, GroupTable, type KeyColumn } from "../keys/group-table.js";
import { hintsFor, WIDEST_QUERY_INDEX } from "../keys/numbers.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { mergeCells } from "../run/merge-cells.js";
import { Plan } from "../run/plan.js";
import { copySlots, type HeldSlots } from "../run/shared-folds.js";
import { leavesOf } from "../run/tasks.js";
import { isFold } from "../run/together.js";
import type { Table } from "../tables/table.js";
import type { FoldedResult } from "./folding.js";
import { keysAndFilter } from "./keys.js";
import type { PickedItems } from "./picked-items.js";
import type { Answer } from "./present.js";
import type { CheckedQuery, ResultQuery } from "./read-query.js";
import { isReport, Report } from "./report.js";
import type { ResultField } from "./result-field.js";
import { type Folds, RunningResults } from "./results.js";
import { type Numbering, scanTable } from "./scan.js";

// Sorting all rows numbers them sooner than hashing does, if nearly each begins a group. It keeps a code for every row,
// also for those that are left out, so at least this share of all rows must begin a group.
const FEWEST_NEW_SHARE = 1 / 8;

/** The results that need whole groups, ready to compute. */
export interface Wholes {
  readonly calls: readonly Call[];
  readonly runner: ReturnType<typeof runnerFor>;
  /** Takes the raw results of each call. */
  take(rawResults: readonly RawResult[][]): void;
}

/** A query's answer, but for the results that need whole groups. */
export interface PendingAnswer extends Answer {
  readonly fields: Map<ResultQuery, ResultField>;
  /** One for each level of a report. Each must be taken before the next is made. */
  readonly wholes: Iterable<Wholes>;
}

/** The groups of one table. */
class TableGroups implements Numbering {
  readonly table: GroupTable;

  constructor(
    memory: KeyMemory,
    readonly keys: readonly KeyColumn[],
    readonly length: number,
    sort: boolean,
  ) {
    this.table = new GroupTable(memory, hintsFor(length, sort, WIDEST_QUERY_INDEX), keys, sort);
  }

  get count(): number {
    return this.table.count;
  }

  assign(rows: Selection): Int32Array {
    this.table.add(this.keys, rows);
    if (this.#isUndecided && !this.#paysToSort(rows.start + rows.length)) this.table.hints.mayRepeat = false;
    return this.table.place(rows);
  }

  get mayChange(): boolean {
    return this.table.repeats || this.#isUndecided;
  }

  // Some rows have codes, and the table may yet turn to sorting.
  get #isUndecided(): boolean {
    const { hints, repeats, count } = this.table;
    return hints.mayRepeat && !repeats && count > 0;
  }

  #paysToSort(position: number): boolean {
    return position < this.length && this.table.isMostlyNew && this.count > FEWEST_NEW_SHARE * position;
  }
}

const IN_ONE_CALL: Folds = {
  isWhole: ({ asked }) => !leavesOf(asked).every(isFold),
  planFor: ({ asked }, type) => new Plan(leavesOf(asked, type)),
  merges: false,
  keepsCodes: false,
};

// A user's state need not merge, or may do so only in order.
const WITH_TOTALS: Folds = {
  ...IN_ONE_CALL,
  isWhole: ({ asked }) => !leavesOf(asked).every((task) => isFold(task) && !task.declaration.runsUserCode),
};

/** How a query's results are folded where no other table is to be merged. */
export const foldsFor = ({ totals }: CheckedQuery): Folds => (totals.length > 0 ? WITH_TOTALS : IN_ONE_CALL);

function fieldOf(
  { result, reading, plan }: FoldedResult,
  picked: PickedItems | undefined,
  slots: HeldSlots,
  cells: number,
): ResultField {
  const [raw] = derive(result.asked, plan.finalize(slots.arrays, cells, slots.states));
  const holdsObjects = reading.holdsObjects(result);
  if (holdsObjects && result.asked[0].declaration.type === "value")
    raw.items = picked?.list(raw.values) ?? listFrom(raw.values.length, () => undefined);
  return {
    raw,
    type: holdsObjects ? "objects" : reading.type,
    holdsDates: reading.items?.holdsDates === true,
  };
}

// A fold's result for a level of totals. `map` leads from each cell to its group there, or to −1.
function totalOf(folded: FoldedResult, slots: HeldSlots, map: Int32Array, count: number): ResultField {
  const { states, picked } = folded;
  const cells = map.map((group) => (group < 0 ? count : group));
  const own = states.map((state, i) => copySlots(slots, i, state, map.length));
  const merged = states.map((state, i) => {
    const into = resetCells(new Float64Array((count + 1) * state.identity.length), state);
    mergeCells(into, cells, own[i], state);
    return into;
  });
  const arrays = merged.map((all, i) => all.subarray(0, count * states[i].identity.length));
  return fieldOf(folded, picked?.joined(cells, own[0], merged[0], states[0]), { arrays, states }, count);
}

// The calls on the kept codes, for the groups themselves or for each level of a report.
function* wholesOf(
  results: RunningResults,
  numbered: Numbered,
  report: Report | undefined,
  fields: PendingAnswer["fields"],
): Generator<Wholes> {
  const { engine } = results.loans;
  const details = report
    ? { ...numbered, codes: finalCodes(numbered, engine), map: undefined }
    : applyMapUnlessDeferred(numbered, engine);
  const parts = new Map<ResultQuery, ResultField[]>();
  for (const [i, level] of (report?.levels ?? [undefined]).entries()) {
    const own = level && i > 0 ? { codes: recode(details.codes.slice(), level.map, -1, engine) } : details;
    results.codes = own.codes;
    const wholes = results.calls((level ?? details).count);
    const take: Wholes["take"] = (rawResults) => {
      for (const [at, [result, { type }, holdsDates]] of wholes.entries())
        parts.set(result, [
          ...(parts.get(result) ?? []),
          { raw: derive(result.asked, rawResults[at])[0], type, holdsDates },
        ]);
    };
    yield { calls: wholes.map(([, call]) => call), runner: runnerFor(own), take };
  }
  for (const [result, own] of parts) fields.set(result, report?.join(result, own) ?? own[0]);
}

const NO_WHOLES: Wholes[] = [];

/** Ends the results for `count` groups. `map` leads from each code to its group, unless the two are equal. */
export function finishResults(
  results: RunningResults,
  count: number,
  map: Int32Array | undefined,
  report: Report | undefined,
): Pick<PendingAnswer, "fields" | "wholes"> {
  const cells = map?.length ?? count;
  const fields = new Map<ResultQuery, ResultField>();
  results.finish(cells, (folded, slots) => {
    const totals = report?.levels
      .slice(1)
      .map((level) => totalOf(folded, slots, compose(map, level.map), level.count));
    const field = fieldOf(folded, folded.picked, slots, cells);
    if (map) field.raw = reordered(field.raw, map, count);
    fields.set(folded.result, report && totals ? report.join(folded.result, [field, ...totals]) : field);
  });
  if (!results.hasWholes) return { fields, wholes: NO_WHOLES };
  return {
    fields,
    wholes: wholesOf(results, { codes: results.codes, map, count, hasMissing: true }, report, fields),
  };
}

/** The report on the groups of some keys, if the query asks for one. */
export const reportOn = (
  query: CheckedQuery,
  groups: Groups,
  keys: readonly ReadColumn[],
): Report | undefined =>
  isReport(query) ? new Report(query, groups, (key) => keys[key].factorLabels?.()) : undefined;

/** For each key, the type of the typed array that holds it, if one does. */
export const typesOfKeys = (keys: readonly ReadColumn[]): Answer["keyTypes"] =>
  keys.map(({ given }) => typeOfArray(given));

/** Runs a query on one table. Yields after each block. */
export function* reduceTable(table: Table, query: CheckedQuery): Generator<void, PendingAnswer> {
  const { length } = table;
  const results = new RunningResults(table, query.engine, foldsFor(query));
  try {
    const memory = keyMemoryOf(results.loans.borrow());
    const { keys, filter } = keysAndFilter(table, query, results.loans);
    results.open(query.results);
    const numbering = new TableGroups(memory, keys, length, query.sort !== false);
    yield* scanTable(length, filter, numbering, results);
    const groups = numbering.table.groups(keys);
    const { count, map } = groups;
    const wasSorted = results.isBehind(length);
    if (wasSorted) {
      // Sorting has joined the codes that stood for one group.
      results.codes = recode(results.codes, map as Int32Array, -1, query.engine);
      yield* results.catchUp(length, count);
    }
    const report = reportOn(query, groups, keys);
    const { fields, wholes } = finishResults(results, count, wasSorted ? undefined : map, report);
    return { groups: report?.groups ?? groups, keyTypes: typesOfKeys(keys), fields, wholes };
  } finally {
    results.close();
  }
}
