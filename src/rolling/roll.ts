import type { Fold, Partitioned, Task } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { BLOCK } from "../input/block-size.js";
import { viewsOf } from "../run/on-groups.js";
import { forEachWindowBlock, type Reach } from "./bounds.js";
import { slideFold } from "./folds.js";
import { quantileSlider } from "./quantiles.js";
import type { WindowCall } from "./window-task.js";

/** The result of each element's window, parallel to the partition's values. */
export function roll(groups: Partitioned, reach: Reach, { inner: task, windowing }: WindowCall): RawResult {
  const { length } = groups.values;
  const { leadingLength = 1, declaration } = task;
  const { starts, cells, second, orderRest } = groups;
  const series = { starts, reach, times: second.orderBy, rests: orderRest };
  // A weighted quantile's `Argsort` takes the spare room.
  const isSpareFree = leadingLength === 1 && (declaration.kind === "fold" || !task.options.weights);
  const values = isSpareFree ? groups.spare : new Float64Array(leadingLength * length);
  const rest = task.wide ? new Float64Array(leadingLength * length) : undefined;
  const empty = windowing.marksShort ? new Uint8Array(leadingLength * length) : undefined;
  const put = (raw: RawResult, first: number): void => {
    values.set(raw.values, first);
    if (raw.rest) rest?.set(raw.rest, first);
    if (raw.empty) empty?.set(raw.empty, first);
  };

  if (declaration.kind === "fold") {
    const own = { ...windowing, engine: groups.engine };
    slideFold(viewsOf(groups, starts[cells]), [series], own, task as Task<Fold>, (raw, { from }) =>
      put(raw, from[0]),
    );
    return { values, rest, empty };
  }
  const longest = Math.min(groups.longest(), "length" in reach ? reach.length : Infinity);
  for (let leadingIndex = 0; leadingIndex < leadingLength; leadingIndex++) {
    const slide = quantileSlider(groups, longest, windowing, task, leadingIndex);
    forEachWindowBlock(series, BLOCK, false, (windows) =>
      put(slide(windows), leadingIndex * length + windows.start),
    );
  }
  return { values, rest, empty };
}
