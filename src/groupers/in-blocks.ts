import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { BLOCK } from "../input/block-size.js";
import { DOUBLES } from "../input/missing.js";
import { timeOf } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { type Filter, forEachSelection, type Selection, selectedStore } from "../input/selection.js";
import { computedStore, typedStore } from "../input/typed.js";
import type { Origin, View } from "../input/view.js";
import { NUMBERS } from "../keys/labels.js";
import { listNegative } from "../keys/nulls.js";
import { itemKeys, type KeySource, type ReadKeys } from "../keys/sources.js";
import { boundsOf, type Search } from "../keys/steps.js";
import { NoData } from "../parse/no-data.js";
import { checkTimes, FURTHEST, type Instants, justBefore, timeReader } from "../time/instants.js";
import { toTime } from "../time/item.js";
import type { BinGrouper, Grouper, TimeCodes, TimeGrouper, TimeSteps } from "./grouper.js";

// Steps cost time and memory for each period that they cover. A column may begin with this many. Each period that
// proves to have a time pays for a few more, so that memory follows the groups.
const FIRST_BUDGET = 2 ** 18;
const EARNED_PER_STEP = 4;
// The first block of random times comes near both ends. Steps that reach this much further serve the later blocks.
const MARGIN = 1 / 64;

/** A column, as a grouper reads it. */
export interface GroupedColumn {
  readonly length: number;
  readonly origin: Origin;
  readonly stored: unknown;
  /** Present unless the elements are items. */
  readonly numbers: View | undefined;
  /** The elements of the selected rows: a view, and for items their list too. */
  elements(rows: Selection): [view: View, list?: readonly unknown[]];
  /** Writes a number for each selected item to the front of `into`. `convert` gets each item that is no number. */
  readNumbers(rows: Selection, into: Float64Array, convert: (item: unknown, place: number) => number): void;
}

/** Writes the codes of the selected rows to the front of the codes of the region's memory. */
type CodeBlock = (rows: Selection) => void;

function binBlocks({ steps, numbersOf }: BinGrouper, column: GroupedColumn, region: Region): CodeBlock {
  const search = steps.loadInto(region, column.length);
  return (rows) => {
    numbersOf(column.elements(rows)[0]).read(region.memory.block.values, 0, rows.count);
    search(rows.count);
  };
}

// Leaves the selected times in the values of `memory`.
function instantsReader(
  { timeline, closed }: TimeGrouper,
  column: GroupedColumn,
  memory: KeyMemory,
): (rows: Selection) => Instants {
  const readTimes = timeReader(column.stored, timeline);
  // Where numbers are times as they stand, items become times as they are read, with no list between.
  const times =
    !column.numbers &&
    !timeline.count &&
    timeline.missingValue === undefined &&
    new Float64Array(Math.min(column.length, BLOCK));
  const whole = flatView(computedStore(Number), column.length, column.origin);
  const noData = new NoData(undefined, DOUBLES);
  const timesOf = (rows: Selection): [times: View, given: View] => {
    if (!times) {
      const [given, list] = column.elements(rows);
      return [readTimes(given, list), given];
    }
    column.readNumbers(
      rows,
      times,
      (item, place) => timeOf(item) ?? toTime(item, whole, rows.start + place, timeline, noData),
    );
    const view = selectedStore(typedStore("times", times, "float64"), rows, column.origin);
    return [view, view];
  };
  return (rows) => {
    const [view, given] = timesOf(rows);
    view.read(memory.block.values, 0, rows.count);
    memory.kernels.boundValues(rows.count, false);
    const { bounds } = memory;
    checkTimes(view, bounds, given, timeline);
    const instants = { view, first: bounds[0], last: bounds[1], timeline, budget: rows.count };
    if (closed !== "right") return instants;
    const moved = justBefore(instants);
    moved.view.read(memory.block.values, 0, rows.count);
    return moved;
  };
}

// `onSteps` gets each new set of steps.
function timeBlocks(
  grouper: TimeGrouper,
  column: GroupedColumn,
  region: Region,
  onSteps: (found: TimeSteps) => void,
): CodeBlock {
  const instantsOf = instantsReader(grouper, column, region.memory);
  let budget = Math.min(column.length, FIRST_BUDGET);
  let [from, to] = [Infinity, -Infinity];
  let search: Search | undefined;
  const findSteps = (instants: Instants, { start, length, count }: Selection): Search => {
    const margin =
      start + length < column.length ? Math.max(MARGIN * (instants.last - instants.first), 0) : 0;
    const first = Math.max(instants.first - margin, -FURTHEST);
    const last = Math.min(instants.last + margin, FURTHEST);
    const found = grouper.codesOf({ ...instants, first, last, budget: Math.max(budget, count) });
    const { length: steps } = found.steps.edges;
    if (found.hasGaps) budget += EARNED_PER_STEP * steps;
    else if (steps > count) budget -= steps;
    [from, to] = found.hasGaps ? [Infinity, -Infinity] : [first, last];
    onSteps(found);
    return found.steps.loadInto(region, found.hasGaps ? count : column.length);
  };
  return (rows) => {
    const instants = instantsOf(rows);
    if (!search || instants.first < from || instants.last > to) search = findSteps(instants, rows);
    search(rows.count);
  };
}

/** All the times of the rows that pass a filter. The other rows' times are missing. */
export function allInstants(
  grouper: TimeGrouper,
  column: GroupedColumn,
  filter: Filter | undefined,
  scratch: KeyMemory,
): Instants {
  const instantsOf = instantsReader(grouper, column, scratch);
  const times = new Float64Array(column.length).fill(NaN);
  forEachSelection(times.length, filter, (rows) => {
    instantsOf(rows);
    for (let i = 0; i < rows.count; i++) times[rows.positionOf(i)] = scratch.block.values[i];
  });
  const view = toView(times, "times");
  const [first, last] = boundsOf(view);
  return { view, first, last, timeline: grouper.timeline, budget: times.length };
}

/**
 * A grouper's keys for a column: codes of the grouper's `labels` if it has those, and otherwise the labels themselves.
 * The steps lie in `scratch`.
 */
export function groupedKeys(grouper: Grouper, column: GroupedColumn, scratch: KeyMemory): KeySource {
  const region = new Region(scratch);
  let latest: TimeCodes;
  const codeBlock =
    "steps" in grouper
      ? binBlocks(grouper, column, region)
      : timeBlocks(grouper, column, region, (found) => {
          latest = found as TimeCodes;
        });
  const read: ReadKeys = (memory, rows) => {
    codeBlock(rows);
    scratch.kernels.boundCodes(rows.count);
    memory.block.codes.set(scratch.block.codes.subarray(0, rows.count));
    listNegative(memory.nulls, memory.block.codes, 0, scratch.bounds[0] < 0 ? rows.count : 0);
  };
  if (grouper.labels) return { storage: "numbers", kind: NUMBERS, type: "int32", read };
  const locate = (): string => "keys";
  return {
    storage: "dictionary",
    indices: read,
    get size() {
      return latest.size;
    },
    get entries() {
      return latest;
    },
    take: (codes) => itemKeys({ get: (i) => latest.labelOf(codes[i]), locate }),
    locate,
  };
}
