import type { Kernel } from "../block.js";

// Each state's declaration, under functions/, names the slots.

// The three commonest kernels are unrolled by hand. V8 does not unroll, and unrolling nearly halves the time.

export const sum: Kernel = ({ codes, values }, state, count) => {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    state[codes[i]] += values[i];
    state[codes[i + 1]] += values[i + 1];
    state[codes[i + 2]] += values[i + 2];
    state[codes[i + 3]] += values[i + 3];
  }
  for (; i < count; i++) state[codes[i]] += values[i];
};

export const count: Kernel = ({ codes }, state, length) => {
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    state[codes[i]]++;
    state[codes[i + 1]]++;
    state[codes[i + 2]]++;
    state[codes[i + 3]]++;
  }
  for (; i < length; i++) state[codes[i]]++;
};

function addAndCount(state: Float64Array, code: number, value: number): void {
  state[code << 1] += value;
  state[(code << 1) | 1]++;
}

export const sumCount: Kernel = ({ codes, values }, state, count) => {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    addAndCount(state, codes[i], values[i]);
    addAndCount(state, codes[i + 1], values[i + 1]);
    addAndCount(state, codes[i + 2], values[i + 2]);
    addAndCount(state, codes[i + 3], values[i + 3]);
  }
  for (; i < count; i++) addAndCount(state, codes[i], values[i]);
};

export const weightedSum: Kernel = ({ codes, values, second: weights }, state, count) => {
  for (let i = 0; i < count; i++) {
    if (weights[i] === 0) continue;
    const at = codes[i] << 1;
    state[at] += values[i] * weights[i];
    state[at | 1] += weights[i];
  }
};

export const squares: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) state[codes[i]] += values[i] * values[i];
};

export const product: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) state[codes[i]] *= values[i];
};

export function deviations(weighted: boolean, exact: boolean): Kernel {
  return ({ codes, values, second: weights, rest }, state, count) => {
    for (let i = 0; i < count; i++) {
      const weight = weighted ? weights[i] : 1;
      if (weight === 0) continue;
      const at = codes[i] << 2;
      const deviation = values[i] - state[at] + (exact ? rest[i] : 0);
      state[at | 2] += weight * deviation;
      state[at | 3] += weight * deviation * deviation;
    }
  };
}

export const extremes: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) {
    const at = codes[i] << 1;
    const value = values[i];
    if (!(value > state[at])) state[at] = Math.min(state[at], value);
    if (!(-value > state[at | 1])) state[at | 1] = Math.min(state[at | 1], -value);
  }
};

export function end(isLast: boolean): Kernel {
  return ({ codes, values }, state, count, start) => {
    for (let i = 0; i < count; i++) {
      const at = codes[i] << 1;
      if (state[at | 1] >= (isLast ? start + i : 0)) continue;
      state[at] = values[i];
      state[at | 1] = start + i;
    }
  };
}

/** Finds the first smallest of `sign` × value. A NaN leaves a slot that nothing can beat. */
export function argExtreme(sign: 1 | -1): Kernel {
  return ({ codes, values }, state, count, start) => {
    for (let i = 0; i < count; i++) {
      const at = codes[i] << 1;
      const value = sign * values[i];
      if (value >= state[at]) continue;
      state[at] = Number.isNaN(value) ? -Infinity : value;
      state[at | 1] = Number.isNaN(value) ? -2 : start + i;
    }
  };
}

/** Looks for a value that is `target`, or unless `wanted` is not. A cell is 1 until one is found, and then 2. */
export function search(target: "zero" | "nan", wanted: boolean): Kernel {
  const forZero = target === "zero";
  return ({ codes, values }, state, count) => {
    for (let i = 0; i < count; i++) {
      if (state[codes[i]] === 2) continue;
      const matches = forZero ? values[i] === 0 : Number.isNaN(values[i]);
      state[codes[i]] = matches === wanted ? 2 : 1;
    }
  };
}

/**
 * Keeps the value with the smallest `orderBy` for a `sign` of −1, or the largest for 1. A tie goes to the earliest
 * element for −1, and to the latest for 1.
 */
export function orderedEnd(sign: 1 | -1): Kernel {
  return ({ codes, values, rest, second, secondRest }, state, count, start) => {
    for (let i = 0; i < count; i++) {
      const at = 5 * codes[i];
      const lead =
        sign *
        ((second[i] === state[at + 3] ? 0 : second[i] - state[at + 3]) + (secondRest[i] - state[at + 4]));
      if (state[at + 1] >= 0 && (sign > 0 ? lead < 0 : lead <= 0)) continue;
      state[at] = values[i];
      state[at + 1] = start + i;
      state[at + 2] = rest[i];
      state[at + 3] = second[i];
      state[at + 4] = secondRest[i];
    }
  };
}
