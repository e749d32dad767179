import { Loans } from "../engines/keys/loans.js";
import type { Engine } from "../engines/lending.js";
import { BLOCK } from "../input/block-size.js";
import { listMissing, missingValueNeedsNumbers } from "../input/missing.js";
import { newNullList } from "../input/nulls.js";
import { toView } from "../input/read.js";
import { Selection } from "../input/selection.js";
import type { View } from "../input/view.js";
import { borrowCodes, type Codes, CodeWriter, giveBackCodes } from "../keys/codes.js";
import { listNegative } from "../keys/nulls.js";
import { flatLayout, type Layout } from "../layout/layout.js";
import type { Call } from "../run/call.js";
import type { HeldSlots } from "../run/shared-folds.js";
import { leavesOf } from "../run/tasks.js";
import { inGroups } from "../run/together.js";
import type { Table } from "../tables/table.js";
import { FoldedResult, Folding, type PlanFor } from "./folding.js";
import type { ItemValues } from "./item-values.js";
import { checkLeadingAxis, type ResultQuery } from "./read-query.js";
import { Reading, readAlike, takesItems } from "./reading.js";

/** Whether a result compares Arrow elements that have more digits than their numbers. */
export const needsDigits = ({ asked }: ResultQuery, values: View | undefined): boolean =>
  values?.store.losesDigits !== undefined &&
  leavesOf(asked).some(({ declaration }) => declaration.comparesExactly) &&
  values.store.losesDigits();

const picksByPlace = ({ picked, result }: FoldedResult): boolean =>
  picked !== undefined && !picked.beats && !result.asked[0].skipNaN;

/** How a way of running folds its results. */
export interface Folds {
  /** Whether a result takes all the rows at once, as a call, and is not folded block by block. `groups` counts those up to the end of the first block. */
  isWhole(result: ResultQuery, groups: number): boolean;
  readonly planFor: PlanFor;
  /** The slots will be merged, and so must lie as they are stored. */
  readonly merges: boolean;
  readonly keepsCodes: boolean;
}

/**
 * The results of a query on one table. A fold takes each block as soon as the block has its codes. The codes and the
 * columns are kept only for the results that need two passes, or all the rows at once.
 */
export class RunningResults {
  readonly loans: Loans;
  #readings: Reading[] = [];
  #streamed: FoldedResult[] = [];
  readonly #twoPass: [ResultQuery, Reading][] = [];
  readonly #wholes: [ResultQuery, Reading][] = [];
  // Folds that take strings only all at once, while the kind of their values is not known.
  #unsure: FoldedResult[] = [];
  #folding: Folding | undefined;
  #writer: CodeWriter | undefined;
  #finalCodes: Codes | undefined;
  // The rows before this position have been read.
  #done = 0;
  #longestAxis = 1;
  #isPlanned = false;
  #hasLeftOut = false;

  constructor(
    readonly table: Table,
    engine: Engine,
    readonly folds: Folds,
  ) {
    this.loans = new Loans(engine, table.length);
  }

  /** Opens the columns that some results read. */
  open(results: readonly ResultQuery[]): void {
    const isWhole = (result: ResultQuery): boolean => this.folds.isWhole(result, 0);
    this.#readings = inGroups(results, readAlike).map(
      (some) => new Reading(this.table, some, isWhole, this.loans),
    );
  }

  /** The code of each row, if the codes are kept. */
  get codes(): Codes {
    return this.#finalCodes ?? this.#writer?.codes ?? new Int8Array(this.table.length).fill(-1);
  }

  set codes(codes: Codes) {
    this.#finalCodes = codes;
  }

  get hasWholes(): boolean {
    return this.#wholes.length > 0;
  }

  /** Whether some rows before a position have yet to be read. */
  isBehind(position: number): boolean {
    return this.#done < position;
  }

  /** Keeps a block's codes, and reads nothing. */
  hold(codes: Int32Array, start: number, cells: number): void {
    const { length } = this.table;
    const { merges, keepsCodes } = this.folds;
    // A summary needs its codes only until `close`.
    this.#writer ??= new CodeWriter(length, false, merges && !keepsCodes ? borrowCodes(length) : undefined);
    this.#writer.write(codes, start, cells);
  }

  /** Reads and folds the selected rows of a block. `codes` has an entry for each row, which is below `cells`. */
  add(codes: Int32Array, rows: Selection, cells: number): void {
    this.#read(codes, rows, cells);
    if (this.folds.keepsCodes || this.#wholes.length + this.#twoPass.length > 0)
      this.hold(codes, rows.start, cells);
  }

  /** Reads and folds the rows up to `end` that have not been read, by the kept codes. Yields after each block. */
  *catchUp(end: number, cells: number): Generator<void> {
    const rows = new Selection();
    while (this.#done < end) {
      const own = this.codes.subarray(this.#done, Math.min(this.#done + BLOCK, end));
      rows.selectAll(this.#done, own.length);
      if (own.includes(-1)) rows.drop(listNegative(newNullList(own.length), own, 0, own.length));
      this.#read(own, rows, cells);
      yield;
    }
  }

  /** Ends the folds, and visits each with its slots, which are valid until `close`. */
  finish(cells: number, visit: (folded: FoldedResult, slots: HeldSlots) => void): void {
    if (!this.#isPlanned) this.#plan(cells);
    for (const { items, results } of this.#readings) {
      const holdsObjects = items?.kind === "strings" || items?.kind === "objects";
      if (holdsObjects && listMissing(results[0].settings.missingValue).length > 0)
        throw missingValueNeedsNumbers();
    }
    if (this.#streamed.length > 0) this.#stream().finish(cells, this.#streamed, visit);
    if (this.#twoPass.length === 0) return;
    const folded = this.#twoPass.map(
      ([result, reading]) => new FoldedResult(result, reading, this.folds.planFor),
    );
    const folding = new Folding(folded, this.loans.borrow(), !this.folds.merges);
    folding.foldAll(this.#layoutOf(cells));
    for (const one of folded) visit(one, folding.slotsOf(one));
  }

  /** Each result that takes all the rows at once, its call on the kept codes, and whether its values were `Date`s. */
  calls(groups: number): [result: ResultQuery, call: Call, holdsDates: boolean][] {
    if (!this.hasWholes) return [];
    const layout = this.#layoutOf(groups);
    return this.#wholes.map(([result, reading]) => [
      result,
      reading.callOf(result, layout),
      reading.items?.holdsDates === true,
    ]);
  }

  close(): void {
    for (const reading of this.#readings) reading.close();
    if (this.#writer?.room) giveBackCodes(this.#writer.room);
    this.loans.giveBack();
  }

  // Chooses how each result runs.
  #plan(groups: number): void {
    const { isWhole, planFor, merges } = this.folds;
    this.#isPlanned = true;
    for (const reading of this.#readings) {
      const folded: FoldedResult[] = [];
      for (const result of reading.results) {
        this.#longestAxis = Math.max(this.#longestAxis, result.asked[0].leadingLength ?? 1);
        // A later block may bring strings, which could not join the numbers that are tallied already.
        const mayMix = reading.items && result.asked[0].declaration.takesKeys;
        if (isWhole(result, groups) || mayMix || needsDigits(result, reading.given))
          this.#keepWhole(result, reading);
        else folded.push(new FoldedResult(result, reading, planFor));
      }
      if (reading.items) reading.items.isOnlyKept = folded.length === 0 && reading.results.every(takesItems);
      if (folded.some(({ states }) => states.some(({ pass }) => pass.after))) {
        reading.keep(false);
        for (const { result } of folded) this.#twoPass.push([result, reading]);
        continue;
      }
      this.#streamed.push(...folded);
      if (merges || !reading.items || reading.items.accepts === "numbers") continue;
      // A row is always read, since reading it may throw or have an effect.
      reading.items.mayWait =
        !reading.items.column.source.hasRows &&
        folded.length === reading.results.length &&
        folded.every(picksByPlace);
      for (const one of folded)
        if (!one.picked && one.result.asked[0].declaration.takes?.includes("strings")) this.#unsure.push(one);
    }
  }

  #layoutOf(cells: number): Layout {
    const dropNegative = this.#hasLeftOut || this.#finalCodes !== undefined;
    return Object.assign(flatLayout([toView(this.codes, "keys")], [cells]), { dropNegative });
  }

  #stream(): Folding {
    this.#folding ??= new Folding(this.#streamed, this.loans.borrow(), !this.folds.merges);
    return this.#folding;
  }

  #keepWhole(result: ResultQuery, reading: Reading): void {
    this.#wholes.push([result, reading]);
    reading.keep(takesItems(result));
  }

  #read(codes: Codes, rows: Selection, cells: number): void {
    if (!this.#isPlanned) this.#plan(cells);
    this.#done = rows.start + rows.length;
    this.#hasLeftOut ||= !rows.isWhole;
    if (rows.count === 0) return;
    if (this.#longestAxis > 1) checkLeadingAxis(this.#longestAxis, cells);
    for (const reading of this.#readings) reading.fetch(rows);
    if (this.#unsure.length > 0) this.#settleKinds();
    if (this.#streamed.length > 0) this.#stream().add(codes, rows, cells);
  }

  // The first rows that count decide. Unless they show numbers, the result keeps its items.
  #settleKinds(): void {
    const settled = this.#unsure.filter(({ reading }) => reading.rows?.count !== 0);
    this.#unsure = this.#unsure.filter((one) => !settled.includes(one));
    for (const one of settled) {
      const { kind } = one.reading.items as ItemValues;
      if (kind === "numbers" || kind === "bigints") continue;
      this.#keepWhole(one.result, one.reading);
      this.#streamed = this.#streamed.filter((other) => other !== one);
    }
  }
}
