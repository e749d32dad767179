import { declare } from "./declaration.js";
import { state } from "./state.js";

// Each exponential is taken of a value's distance below its group's largest, so none overflows.

// A cell is the largest value, and the sum of the other values' exponentials over the largest's.
function addTerms(cells: Float64Array, at: number, largest: number, others: number): void {
  const held = cells[at];
  if (largest > held) cells[at + 1] = others + (cells[at + 1] + 1) * Math.exp(held - largest);
  // Equal infinities have no difference.
  else if (largest > -Infinity)
    cells[at + 1] += (others + 1) * (largest === held ? 1 : Math.exp(largest - held));
  cells[at] = Math.max(held, largest);
}

const EXPONENTIALS = state({
  name: "exponentials",
  slots: { largest: -Infinity, others: 0 },
  kernel({ codes, values }, cells, count) {
    for (let i = 0; i < count; i++) addTerms(cells, 2 * codes[i], values[i], 0);
  },
  merge: (into, at, from, fromAt) => addTerms(into, at, from[fromAt], from[fromAt + 1]),
  merging: { version: 4 },
});

export const logsumexp = declare({
  kind: "fold",
  name: "logsumexp",
  fill: -Infinity,
  type: "float",
  needsCountForEmpty: true,
  state: () => EXPONENTIALS,
  finalize(slots, cells) {
    const values = new Float64Array(cells);
    for (let cell = 0; cell < cells; cell++) values[cell] = slots[2 * cell] + Math.log1p(slots[2 * cell + 1]);
    return { values };
  },
});

function largestAt(values: Float64Array, from: number, to: number): number {
  let best = from;
  for (let at = from, largest = -Infinity; at < to; at++) {
    if (!(values[at] > largest)) continue;
    largest = values[at];
    best = at;
  }
  return best;
}

export const softmax = declare({
  kind: "whole",
  needs: "input order",
  inPlace: true,
  name: "softmax",
  fill: NaN,
  type: "float",
  compute({ cells, starts, values, rest, spare }, { skipNaN }) {
    for (let cell = 0; cell < cells; cell++) {
      const from = starts[cell];
      const to = starts[cell + 1];
      // Large integers differ in their rests, so their distances are taken first.
      const near = rest ? largestAt(values, from, to) : from;
      for (let at = from; rest && at < to; at++) spare[at] = values[at] - values[near] + rest[at];
      const numbers = rest ? spare : values;
      const largest = numbers[largestAt(numbers, from, to)];
      let sum = 0;
      for (let at = from; at < to; at++) {
        const power = Math.exp(numbers[at] - largest);
        if (!(skipNaN && Number.isNaN(values[at]))) sum += power;
        spare[at] = power;
      }
      for (let at = from; at < to; at++) spare[at] /= sum;
    }
    return { values: spare };
  },
});
