import { wordsOf } from "../../input/typed.js";
import type { Kernel } from "../block.js";

export const cumsum: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) values[i] = state[codes[i]] += values[i];
};

export const cumprod: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) values[i] = state[codes[i]] *= values[i];
};

export const cumcount: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) values[i] = state[codes[i]]++;
};

/** Gives each element its cell's result. Copies words, since an integer's bits may look like a NaN. */
export const lookUp: Kernel = ({ codes, values }, state, count) => {
  const from = wordsOf(state);
  const to = wordsOf(values);
  for (let i = 0; i < count; i++) {
    to[2 * i] = from[2 * codes[i]];
    to[2 * i + 1] = from[2 * codes[i] + 1];
  }
};

/** The running minimum or maximum. When NaN is skipped, a NaN state means "nothing yet". */
export function cumExtreme(sign: 1 | -1, skipNaN: boolean): Kernel {
  return ({ codes, values }, state, count) => {
    for (let i = 0; i < count; i++) {
      const value = values[i];
      let running = state[codes[i]];
      if (skipNaN && Number.isNaN(running)) running = value;
      else if (!(skipNaN && Number.isNaN(value))) running = sign * Math.min(sign * running, sign * value);
      values[i] = state[codes[i]] = running;
    }
  };
}

/** Replaces each NaN with its group's latest number, walking forward or backward. */
export function carry(step: 1 | -1): Kernel {
  return ({ codes, values }, state, count) => {
    for (let i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step) {
      if (Number.isNaN(values[i])) values[i] = state[codes[i]];
      else state[codes[i]] = values[i];
    }
  };
}

/** As `carry`, with rests, and for at most `limit` NaN in a row. */
export function carryUpTo(step: 1 | -1, limit: number): Kernel {
  return ({ codes, values, rest }, state, count) => {
    for (let i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step) {
      const at = 3 * codes[i];
      if (!Number.isNaN(values[i])) {
        state[at] = values[i];
        state[at + 1] = 0;
        state[at + 2] = rest[i];
      } else if (state[at + 1]++ < limit) {
        values[i] = state[at];
        rest[i] = state[at + 2];
      }
    }
  };
}

/** Decays the weight in an exponential mean's cell, adds a value, and returns the mean. The weight then restarts from the last slot, unless that is 0. */
export function addDecayed(state: Float64Array, at: number, value: number, skipNaN: boolean): number {
  const weight = state[at + 1] * state[at + 2];
  state[at + 1] = weight;
  if (skipNaN && Number.isNaN(value)) return state[at];
  const share = 1 / (weight + 1);
  if (weight === 0 && (skipNaN || !Number.isNaN(state[at]))) state[at] = value;
  // A constant series keeps its value to the bit.
  else if (state[at] !== value) state[at] = state[at] * (weight * share) + value * share;
  state[at + 1] = state[at + 3] || weight + 1;
  return state[at];
}

export function ewm(skipNaN: boolean): Kernel {
  return ({ codes, values }, state, count) => {
    for (let i = 0; i < count; i++) values[i] = addDecayed(state, 4 * codes[i], values[i], skipNaN);
  };
}

/** A scan that reads NaN as `neutral`, and so repeats its running value there. */
export function withNaNAs(neutral: number, kernel: Kernel): Kernel {
  return (block, state, count, start) => {
    const { values } = block;
    for (let i = 0; i < count; i++) if (Number.isNaN(values[i])) values[i] = neutral;
    kernel(block, state, count, start);
  };
}

/**
 * Gives each element its predecessor in the group, or its successor for a `step` of −1. With `subtracts`, gives the
 * element minus that neighbour.
 */
export function lag(step: number, subtracts: boolean): Kernel {
  return ({ codes, values }, state, count) => {
    for (let i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step) {
      const value = values[i];
      values[i] = subtracts ? value - state[codes[i]] : state[codes[i]];
      state[codes[i]] = value;
    }
  };
}

function combining(combine: (value: number, result: number) => number): Kernel {
  return ({ codes, values }, state, count) => {
    for (let i = 0; i < count; i++) values[i] = combine(values[i], state[codes[i]]);
  };
}

/** The kernels of `apply`, which combine each value with its cell. */
export const APPLY = {
  subtract: combining((value, result) => value - result),
  divide: combining((value, result) => value / result),
  fill: combining((value, result) => (Number.isNaN(value) ? result : value)),
};
