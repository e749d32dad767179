import { BLOCK } from "../input/block-size.js";
import { type Filter, Selection } from "../input/selection.js";
import type { RunningResults } from "./results.js";

/** Gives the rows of a table their groups, a block at a time. */
export interface Numbering {
  /** The codes so far lie below this. */
  readonly count: number;
  /** Whether the codes so far may yet be replaced, so that no result should use them. */
  readonly mayChange?: boolean;
  /** The code of each row of a block, with −1 for none. Narrows the selection to the rows that have a code. */
  assign(rows: Selection): Int32Array;
}

/** The one way through a query: filters, numbers and folds each block of a table. Yields after each block. */
export function* scanTable(
  length: number,
  filter: Filter | undefined,
  groups: Numbering,
  results: RunningResults,
): Generator<void> {
  const rows = new Selection();
  for (let start = 0; start < length; start += BLOCK) {
    const end = Math.min(start + BLOCK, length);
    rows.selectAll(start, end - start);
    filter?.(rows);
    const codes = groups.assign(rows);
    const waits = groups.mayChange;
    if (waits || results.isBehind(start)) results.hold(codes, start, groups.count);
    else results.add(codes, rows, groups.count);
    if (!waits && results.isBehind(end)) yield* results.catchUp(end, groups.count);
    yield;
  }
}

/** Runs steps to their end, without a pause. */
export function runToEnd<T>(steps: Generator<void, T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
