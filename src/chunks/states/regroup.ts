import { identity, inverse } from "../../keys/codes.js";
import { inGroupsOf } from "./chunk-states.js";
import { RunningColumn } from "./running-column.js";

/**
 * A running column with the same results, and for each of `count` places the group there. `map` gives each group's place.
 * Groups that share a place are merged.
 */
export function regrouped(
  runningColumn: RunningColumn,
  map: Int32Array,
  count: number,
): [RunningColumn, groups: Int32Array] {
  const partial = count < map.length && runningColumn.toPartial();
  if (!partial) return [runningColumn, inverse(map).subarray(0, count)];
  const joined = new RunningColumn(runningColumn.settings, runningColumn.asked, runningColumn.hasNoEmpty);
  joined.merge("the result", inGroupsOf(partial, count, map))();
  return [joined, identity(count)];
}
