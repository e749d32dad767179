import type { Task } from "../../functions/declaration.js";
import type { RawResult } from "../../functions/result.js";
import { listFrom } from "../../input/allocation.js";
import { product } from "../../input/limits.js";
import { tooClose } from "./chunk-values.js";
import type { Extent } from "./extent.js";
import type { PartialResult, RunningTable } from "./running-table.js";
import type { ListItem } from "./strings.js";

/** A partial result, with what is known of the data behind it. */
export interface ChunkStates extends PartialResult {
  readonly extent: Extent;
  /** If the type is string: the list that the values in the slots index. */
  readonly strings?: readonly ListItem[] | undefined;
}

/** The same states, for these `groups` among `count`. */
export function inGroupsOf(
  { extent, arrays, strings }: ChunkStates,
  count: number,
  groups: Int32Array,
): ChunkStates {
  return { extent, sizes: [count], groups, arrays, strings };
}

export const cellsOf = ({ extent, sizes, groups }: ChunkStates): number =>
  product(extent.before) * (groups?.length ?? product(sizes)) * product(extent.after);

// States that hold no string fit values of any type, as those of an Arrow column of nothing but nulls must.
export const orBlank = (extent: Extent, strings: readonly ListItem[] | undefined): Extent =>
  strings?.length === 0 ? { ...extent, blank: true } : extent;

export function refuseTies(table: RunningTable, partial: ChunkStates): void {
  table.states.forEach(({ merging }, index) => {
    if (!merging.breaksTies) return;
    const ours = table.slotsUnder(partial, index);
    const theirs = partial.arrays[index];
    // Several of a partial result's cells may go to one group, as for a total.
    const seen = new Set<string>();
    for (let at = 0; at < ours.length; at += 2) {
      if (theirs[at + 1] < 0) continue;
      const pick = `${partial.groups?.[at / 2] ?? at} ${theirs[at]}`;
      if (seen.has(pick) || (ours[at] === theirs[at] && ours[at + 1] >= 0)) throw tooClose();
      if (ours.length === 2 * (partial.groups?.length ?? 0)) seen.add(pick);
    }
  });
}

export function withStrings(
  raw: RawResult,
  { declaration }: Task,
  { strings = [], extent }: ChunkStates,
): RawResult {
  if (declaration.type !== "value") return raw;
  const missing = extent.nulls && declaration.takes?.includes("objects") ? null : undefined;
  return { ...raw, items: listFrom(raw.values.length, (at) => strings[raw.values[at]] ?? missing) };
}
