import { identity } from "../../keys/codes.js";
import type { FoldedResult } from "../../query/folding.js";
import { mapPositions } from "../../run/fold.js";
import { copySlots, type HeldSlots } from "../../run/shared-folds.js";
import type { ChunkStates } from "./chunk-states.js";
import { type ChunkValues, cannotKeep, givesValues, needsStrings, readNumberValues } from "./chunk-values.js";
import type { Extent } from "./extent.js";
import { takesStrings } from "./strings.js";

type Values = Pick<ChunkValues, "type" | "blank" | "nulls" | "rounded" | "strings">;

// What a result's values proved to be. Where those are strings, makes the slots index a list of the strings.
function valuesOf(
  { result, reading, plan, picked }: FoldedResult,
  arrays: Float64Array[],
  cells: number,
): Values {
  const { tasks, states } = plan;
  const { items } = reading;

  if (!items) return readNumberValues(reading.values, tasks, states);
  const nulls = (items.hasNull && tasks.some(givesValues)) || undefined;
  if (!reading.holdsObjects(result) || !(items.kind || states.every(takesStrings)))
    return items.kind ? { type: items.type } : { type: "float64", blank: true, nulls };
  if (!tasks.some(needsStrings)) return { type: "float64" };
  if (items.kind === "objects" || !picked || !states.every(takesStrings))
    throw cannotKeep(items.column.origin.name);
  states[0].strings?.mapValues(arrays[0], cells, (_, cell) => cell);
  return { type: "string", strings: items.kind ? picked.strings : [], nulls };
}

/** A result's states for one table, whose codes lie below `cells`. `start` is the table's position, if it has one. */
export function chunkOf(
  folded: FoldedResult,
  slots: HeldSlots,
  cells: number,
  start: number | undefined,
): ChunkStates {
  const { reading, plan, entries } = folded;
  const { states } = plan;
  // A merge rewrites positions and the indices of strings, in slots that results may share.
  const arrays = states.map((state, i) => {
    const isAsItLies = slots.states[i] === state && state.at.position === undefined && !folded.picked;
    if (isAsItLies) return slots.arrays[i];
    const own = copySlots(slots, i, state, cells);
    return entries?.[i]?.appendTo(own, identity(cells), false) ?? own;
  });
  if (start)
    for (const [i, own] of arrays.entries()) mapPositions(own, cells, plan.states[i], (row) => start + row);
  const { type, blank, nulls, rounded, strings } = valuesOf(folded, arrays, cells);
  const rows = reading.table.length;
  const extent: Extent = {
    type,
    before: [],
    after: [],
    flat: true,
    rows,
    end: (start ?? 0) + rows,
    anchored: start !== undefined,
    blank,
    nulls,
    ordered: reading.second.orderBy ? true : undefined,
    dates: reading.items?.holdsDates || undefined,
    rounded,
  };
  return { extent, sizes: [cells], groups: undefined, arrays, strings };
}
