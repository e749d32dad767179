import type { Workspace } from "../engines/workspace.js";
import { BLOCK } from "../input/block-size.js";
import { firstAtLeast } from "../input/exact-ordinals.js";
import { flatView } from "../input/read.js";
import { computedStore, wordsOf } from "../input/typed.js";
import type { View } from "../input/view.js";

// Group `g` is the segment from `starts[g]` up to `starts[g + 1]`.

// −1 before the first segment, and the number of segments after the last.
const segmentAt = (starts: Int32Array, position: number): number => firstAtLeast(starts, position + 1) - 1;

/** The codes of `length` positions from `first`, one at a time. Blocks are filled by `readSegments`. */
export function segmentCodes(starts: Int32Array, first: number, length: number): View {
  const store = computedStore((index) => {
    const segment = segmentAt(starts, first + index);
    return segment < starts.length - 1 ? segment : -1;
  });
  return flatView(store, length, { name: "offsets", hint: "", flat: true });
}

/**
 * Gives `visit` the ends of the segments that hold `count` positions from `first`, and the first such segment. `visit`
 * returns how many of the positions are done, which it gets again in any next call.
 */
export function visitSegments(
  starts: Int32Array,
  first: number,
  count: number,
  visit: (ends: Int32Array, segment: number, done: number) => number,
): number {
  const end = Math.min(segmentAt(starts, first + count - 1) + 1, starts.length - 1);
  let done = 0;
  // Empty segments may outnumber the block's elements.
  for (let segment = segmentAt(starts, first); segment < end; segment += BLOCK)
    done = visit(starts.subarray(segment + 1, Math.min(segment + BLOCK, end) + 1), segment, done);
  return done;
}

/** Fills the block's codes or side codes for `count` positions from `first`. Overwrites the block's values. */
export function readSegments(
  starts: Int32Array,
  { block, codeKernels }: Workspace,
  inSideCodes: boolean,
  first: number,
  count: number,
): void {
  const filled = visitSegments(starts, first, count, (ends, segment, done) => {
    wordsOf(block.values).set(ends);
    return codeKernels.fillRuns(inSideCodes, done, count, ends.length, segment, first);
  });
  (inSideCodes ? block.sideCodes : block.codes).fill(-1, filled, count);
}

/** The length of each segment. */
export function lengthsOf(starts: Int32Array): Float64Array {
  const lengths = new Float64Array(starts.length - 1);
  for (let segment = 0; segment < lengths.length; segment++)
    lengths[segment] = starts[segment + 1] - starts[segment];
  return lengths;
}
