import type { Workspace } from "../engines/workspace.js";
import type { Fold, Task } from "../functions/declaration.js";
import { type Entries, type State, withEntries } from "../functions/state.js";
import type { ElementType } from "../input/dtypes.js";
import { isNumericFill } from "../input/objects.js";
import type { Selection } from "../input/selection.js";
import type { Codes } from "../keys/codes.js";
import type { Layout } from "../layout/layout.js";
import { fold } from "../run/fold.js";
import { fromMissing } from "../run/from-missing.js";
import type { Plan } from "../run/plan.js";
import { shareCodes } from "../run/share-codes.js";
import { copySlots, type HeldSlots, SharedFolds } from "../run/shared-folds.js";
import { StateTable, type Update } from "../run/state-table.js";
import type { ItemValues } from "./item-values.js";
import { PickedItems } from "./picked-items.js";
import type { ResultQuery } from "./read-query.js";
import type { Reading } from "./reading.js";

/** The plan for a result's folds, on values of a type. */
export type PlanFor = (result: ResultQuery, type: ElementType) => Plan;

/** A result that is folded, and the states that it has so far. */
export class FoldedResult {
  type: ElementType;
  plan: Plan;
  /** The plan's states as they run. One with entries adds to those of this result. */
  states: readonly State[];
  entries: (Entries | undefined)[] | undefined;
  readonly picked: PickedItems | undefined;

  constructor(
    readonly result: ResultQuery,
    readonly reading: Reading,
    readonly planFor: PlanFor,
  ) {
    this.type = reading.type;
    this.plan = planFor(result, this.type);
    this.states = this.#open();
    const { items } = reading;
    if (!items || (items.accepts === "numbers" && isNumericFill(result.settings.fillValue))) return;
    if (picksItems(result.asked[0]))
      this.picked = new PickedItems((result.asked[0].declaration as Fold).beats);
  }

  /** Follows the type of the values, which may change only while all are missing. Returns the slots, converted. */
  retype(arrays: Float64Array[]): Float64Array[] {
    const { plan, type } = this;
    this.type = this.reading.type;
    if (type === this.type) return arrays;
    this.plan = this.planFor(this.result, this.type);
    this.states = this.#open();
    return fromMissing(this.plan, plan, arrays);
  }

  #open(): readonly State[] {
    const { states } = this.plan;
    if (!states.some(({ merging }) => merging.entries)) return states;
    const opened = states.map(({ merging }) => merging.entries?.open());
    this.entries = opened;
    return states.map((state, i) => (opened[i] ? withEntries(state, opened[i]) : state));
  }
}

/** Whether a fold picks one item by its place or by comparing, which `PickedItems` can follow. */
const picksItems = ({ declaration }: Task): boolean =>
  declaration.kind === "fold" && declaration.picks === true;

/** The states of some results, in one table. */
export class Folding {
  readonly #readings: Reading[] = [];
  #folds!: SharedFolds;
  #table!: StateTable;
  #update: Update | undefined;

  constructor(
    readonly results: readonly FoldedResult[],
    readonly workspace: Workspace,
    mayCountInSums: boolean,
  ) {
    for (const { reading } of results) if (!this.#readings.includes(reading)) this.#readings.push(reading);
    this.#layOut(mayCountInSums);
  }

  /** Folds a block that the readings have fetched. A row with the code −1 is in no group. */
  add(codes: Codes, rows: Selection, cells: number): void {
    if (this.results.some(({ type, reading }) => type !== reading.type)) this.#retype();
    const table = this.#table;
    const { feeds } = this.#folds;
    if (cells > table.count) table.resize(cells, rows.start > 0 ? cells >> 1 : 0);
    this.#update ??= table.updater(
      feeds,
      feeds.map(({ states }) => states),
      shareCodes,
    );
    const { block, codeKernels } = this.workspace;
    block.codes.set(codes);
    if (!rows.isWhole) codeKernels.discard(rows.length, 0, cells, table.capacity);
    this.#update(rows.start, rows.length);
    for (const one of this.results) {
      if (!one.picked) continue;
      const { items, rows: own } = one.reading;
      one.picked.add(
        items as ItemValues,
        codes,
        own as Selection,
        cells,
        this.slotsOf(one).arrays[0],
        one.states[0],
      );
    }
  }

  /** Ends the adding of blocks, and visits some of the results. */
  finish(
    cells: number,
    results: readonly FoldedResult[],
    visit: (folded: FoldedResult, slots: HeldSlots) => void,
  ): void {
    const table = this.#table;
    if (cells > table.count || table.capacity < 0) table.resize(cells);
    for (let i = 0; i < table.states.length; i++) table.states[i].pass.finish?.(table.arrays[i], cells);
    for (const one of results) visit(one, this.slotsOf(one));
  }

  /** Folds all the rows, in as many passes as it takes. */
  foldAll(layout: Layout): void {
    this.#table = fold(layout, this.#folds.feeds, this.workspace, shareCodes);
  }

  /** A result's slots, which are valid until the workspace is used again. */
  slotsOf({ reading, states }: FoldedResult): HeldSlots {
    return this.#folds.slotsOf(this.#table, this.#readings.indexOf(reading), states);
  }

  #layOut(mayCountInSums: boolean): void {
    const feeds = this.#readings.map((reading) => {
      const states: State[] = [];
      for (const one of this.results) if (one.reading === reading) states.push(...one.states);
      return { values: reading.values, second: reading.second, where: reading.where, states };
    });
    this.#folds = new SharedFolds(feeds, mayCountInSums);
    this.#table = new StateTable(this.workspace, this.#folds.feeds);
    this.#update = undefined;
  }

  #retype(): void {
    const { count } = this.#table;
    this.#table.resize(count);
    const converted = this.results.map((one) =>
      one.retype(one.states.map((state, i) => copySlots(this.slotsOf(one), i, state, count))),
    );
    this.#layOut(false);
    this.#table.resize(count);
    this.results.forEach((one, i) => {
      const { arrays, states } = this.slotsOf(one);
      // A state that lies within a larger one gets its slots from the result that needs the larger.
      for (const [at, state] of states.entries())
        if (state === one.states[at]) arrays[at].set(converted[i][at]);
    });
  }
}
