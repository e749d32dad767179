import type { Kernel } from "../block.js";

// `exact` says that the values are 64-bit integers, whose rests count.

export function powers(exact: boolean): Kernel {
  return ({ codes, values, rest }, state, count) => {
    for (let i = 0; i < count; i++) {
      const at = 6 * codes[i];
      const deviation = values[i] - state[at] + (exact ? rest[i] : 0);
      const square = deviation * deviation;
      state[at + 2] += deviation;
      state[at + 3] += square;
      state[at + 4] += square * deviation;
      state[at + 5] += square * square;
    }
  };
}

export const pairSums: Kernel = ({ codes, values, second }, state, count) => {
  for (let i = 0; i < count; i++) {
    state[3 * codes[i]] += values[i];
    state[3 * codes[i] + 1] += second[i];
    state[3 * codes[i] + 2]++;
  }
};

export function comoments(exact: boolean): Kernel {
  return ({ codes, values, second, rest }, state, count) => {
    for (let i = 0; i < count; i++) {
      const at = 8 * codes[i];
      const y = values[i] - state[at] + (exact ? rest[i] : 0);
      const x = second[i] - state[at + 1];
      state[at + 2] += y;
      state[at + 3] += x;
      state[at + 4] += y * y;
      state[at + 5] += x * x;
      state[at + 6] += y * x;
    }
  };
}
