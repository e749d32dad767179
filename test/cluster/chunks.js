import { seeded } from "../support/random.js";

export const logsum = {
  name: "logsum",
  init: () => 0,
  add: (s, x) => s + Math.log1p(x),
  merge: (a, b) => a + b,
  finalize: (s) => s,
};

export function makeChunk({ seed, keyed }) {
  const random = seeded(seed);
  const labels = Array.from({ length: 500 }, () => Math.floor(random() * 20));
  return {
    groupIdx: keyed ? labels.map((label) => `k${label}`) : labels,
    values: Float64Array.from(labels, random),
  };
}

/** Rows for an even seed, and columns for an odd one. */
export function makeTable({ seed }) {
  const { groupIdx, values } = makeChunk({ seed, keyed: true });
  const rows = groupIdx.map((id, i) => ({
    id: i % 50 ? id : null,
    x: values[i],
    word: `w${Math.floor(9 * values[i])}`,
  }));
  return seed % 2 ? { id: rows.map(({ id }) => id), x: values, word: rows.map(({ word }) => word) } : rows;
}
