import { KEYS } from "../engines/wasm/binary.js";
import type { Combine, StateTable, Step, Sum, Update } from "./state-table.js";

const MOST_CELLS_TO_JOIN = 16;

// With few cells, each addition waits for the previous addition. Two or three sums in one loop overlap their waits.
function joinSums(steps: Step[], table: StateTable): void {
  const { workspace } = table;
  const left = steps
    .filter(({ sum }) => sum)
    .sort((a, b) => Number(b.sum?.isCounted) - Number(a.sum?.isCounted));
  while (left.length > 1) {
    const joined = left.splice(0, left.length === 4 ? 2 : 3);
    const [a, b, c] = joined.map(({ sum }) => sum) as [Sum, Sum, Sum?];
    const counted = joined.filter(({ sum }) => sum?.isCounted).length;
    const update: Update = (start, count) => {
      const { block } = workspace;
      const kernel = table.count <= MOST_CELLS_TO_JOIN && workspace.compiled("severalSums", KEYS);
      if (!kernel) {
        for (const step of joined) step.update(start, count);
        return;
      }
      a.values.read(block.values, start, count);
      b.values.read(block.second, start, count);
      c?.values.read(block.rest, start, count);
      kernel(a.slots().byteOffset, count, c?.slots().byteOffset ?? 0, b.slots().byteOffset, counted);
    };
    for (const step of joined) steps.splice(steps.indexOf(step), 1);
    steps.push({ update, skips: false });
  }
}

/** One update for several feeds on the same codes. A bundle of `aggregate` leaves this function out. */
export const shareCodes: Combine = (steps, table) => {
  if (steps.length === 1) return steps[0].update;
  const { workspace } = table;
  joinSums(steps, table);
  // Feeds that skip elements come last, and the codes are restored after each such feed.
  steps.sort((a, b) => +a.skips - +b.skips);
  const keeps = steps.length > 1 && steps[steps.length - 2].skips;
  return (start, count) => {
    const { codes, sideCodes } = workspace.block;
    if (keeps) sideCodes.set(codes.subarray(0, count));
    for (let i = 0; i < steps.length; i++) {
      if (i > 0 && steps[i - 1].skips) codes.set(sideCodes.subarray(0, count));
      steps[i].update(start, count);
    }
  };
};
