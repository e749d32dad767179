import { SPARE } from "../engines/memory-map.js";
import type { Workspace } from "../engines/workspace.js";
import type { Task, Whole } from "../functions/declaration.js";
import { ORDER } from "../functions/order.js";
import { WEIGHTS } from "../functions/weights.js";
import { isBigInt } from "../input/dtypes.js";
import { wordsOf } from "../input/typed.js";
import { hasRests } from "../input/view.js";
import type { Inputs } from "../layout/forms.js";
import { liesInOrder } from "../layout/layout.js";
import { forEachCodedBlock, readValues } from "./blocks.js";
import { Cells } from "./cells.js";
import { sortByCounting } from "./shortcuts/histogram.js";

// The values, their rests and each second input lie in planes of their own, one after another in a workspace's state
// memory. Within a plane, the elements of each cell are together.

/** One input that a partition holds: a plane, and another for any rests. */
interface Source {
  readonly name: string;
  readonly hasRests: boolean;
  /** Reads some elements into the block's values and rests. `spare` is the first spare cell. */
  read(start: number, count: number, spare: number): void;
}

export interface Planes {
  /** All the planes, and then the spare room, which begins at `spareAt`. */
  readonly list: Float64Array;
  readonly spareAt: number;
  /** The plane and any rests of `"values"`, and of each second input. */
  readonly byName: Readonly<Record<string, { numbers: Float64Array; rests: Float64Array | undefined }>>;
  readonly mayHoldNaN: boolean;
  /** The values of each cell ascend. */
  readonly areSorted: boolean;
}

export function longestOf(starts: Int32Array): number {
  let most = 0;
  for (let cell = 1; cell < starts.length; cell++) most = Math.max(most, starts[cell] - starts[cell - 1]);
  return most;
}

// The values, and the second inputs that some task takes.
function sourcesOf(
  { values, second }: Inputs,
  tasks: readonly Task<Whole>[],
  workspace: Workspace,
): Source[] {
  const taken = Object.keys(second).filter((name) => tasks.some(({ options }) => options[name] === true));
  const skipsNaN = tasks.every(({ options, skipNaN }) => skipNaN || !options.weights);
  const readWithWeights: Source["read"] = (start, count, spare) => {
    const { block } = workspace;
    readValues(values, workspace, start, count);
    second.weights.read(block.second, start, count);
    // The weight of a value that every task skips goes unchecked.
    for (let i = 0; skipsNaN && i < count; i++) if (Number.isNaN(block.values[i])) block.second[i] = 0;
    WEIGHTS.check?.(workspace, second.weights, start, count, spare);
  };
  const own: Source = {
    name: "values",
    hasRests: isBigInt(values.store.type),
    read: taken.includes(WEIGHTS.name)
      ? readWithWeights
      : (start, count) => readValues(values, workspace, start, count),
  };
  const others = taken.map((name): Source => {
    const withRests = name === ORDER.name && hasRests(second[name]);
    const read: Source["read"] = (start, count) => {
      const { block } = workspace;
      if (name === WEIGHTS.name) block.values.set(block.second.subarray(0, count));
      else second[name].read(block.values, start, count, withRests ? block.rest : undefined);
    };
    return { name, hasRests: withRests, read };
  });
  return [own, ...others];
}

// The spare room that `Partitioned` promises. A function with a result per element writes there, and `Argsort` needs room
// for the longest cell.
function spareLength([own, ...others]: Source[], tasks: readonly Task<Whole>[], starts: Int32Array): number {
  const hasOthers = others.length > 0;
  const writesSpare = tasks.some(
    ({ declaration: { inPlace, needs } }) => inPlace && (hasOthers || needs === "input order"),
  );
  if (writesSpare) return starts[starts.length - 1] + 1;
  const sortsRests = own.hasRests && tasks.some(({ declaration }) => declaration.needs === "sorted");
  return hasOthers || sortsRests ? longestOf(starts) : 0;
}

function checkRoom([, ...others]: Source[], planes: number, length: number): void {
  if (planes * length <= 2 ** 31) return;
  const what =
    others.length > 0 ? `elements with ${others.map(({ name }) => name).join(" and ")}` : "64-bit integers";
  throw new RangeError(
    `values has ${length - 1} ${what}, past the limit of 2^31 / ${planes} - 1 for functions that need whole groups; call it on some of the groups at a time`,
  );
}

/** Copies what some tasks need into planes, by a counting sort. Cell `c` is to run from `starts[c]` to `starts[c + 1]`. */
export function fillPlanes(
  inputs: Inputs,
  starts: Int32Array,
  tasks: readonly Task<Whole>[],
  workspace: Workspace,
): Planes {
  const cells = starts.length - 1;
  // Elements in no group all land on one index past the other elements.
  const length = starts[cells] + 1;
  const sources = sourcesOf(inputs, tasks, workspace);
  const planes = sources.reduce((count, source) => count + 1 + +source.hasRests, 0);
  checkRoom(sources, planes, length);
  const maySort = planes === 1 && tasks.every(({ declaration }) => declaration.needs !== "input order");
  const writeSorted = maySort ? sortByCounting(inputs, cells, workspace) : undefined;

  const coded = new Cells(workspace);
  coded.resize(cells);
  const spareAt = planes * length;
  const cursorsAt = spareAt + spareLength(sources, tasks, starts);
  // The doubles needed for one int32 cursor per cell, spare cells included.
  const cursorSpan = (coded.capacity + SPARE) / 2;
  workspace.reserve(cursorsAt + planes * cursorSpan, 0);
  for (let plane = 0; plane < planes; plane++) {
    const cursors = wordsOf(workspace.slots(cursorsAt + plane * cursorSpan, cursorSpan));
    for (let cell = 0; cell < cursors.length; cell++)
      cursors[cell] = plane * length + starts[Math.min(cell, cells)];
  }

  const list = workspace.slots(0, cursorsAt);
  const kernels = workspace.sortKernels(list);
  const { block, codeKernels } = workspace;
  const isCopy = liesInOrder(inputs.layout);
  // Returns whether the block may have a NaN.
  const place = (plane: number, fromRest: boolean, start: number, count: number): boolean => {
    if (!isCopy) return kernels.place(fromRest, count, cursorsAt + plane * cursorSpan, cells);
    list.set((fromRest ? block.rest : block.values).subarray(0, count), length * plane + start);
    return !codeKernels.allBelow(false, count, Infinity);
  };
  let mayHoldNaN = false;
  const placeAll = (start: number, count: number): void => {
    let plane = 0;
    for (const source of sources) {
      source.read(start, count, coded.capacity);
      if (place(plane++, false, start, count) && source === sources[0]) mayHoldNaN = true;
      if (source.hasRests) place(plane++, true, start, count);
    }
  };
  if (writeSorted) writeSorted(list);
  else forEachCodedBlock(inputs.layout, coded, placeAll);

  let taken = 0;
  const next = (): Float64Array => list.subarray(length * taken, length * ++taken);
  const byName = Object.fromEntries(
    sources.map((source) => [source.name, { numbers: next(), rests: source.hasRests ? next() : undefined }]),
  );
  return { list, spareAt, byName, mayHoldNaN, areSorted: writeSorted !== undefined };
}
