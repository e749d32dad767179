// The accumulators whose bytes are kept in fixtures/states-v*.json, one for each kind of state.

const g = [0, 3, 1, 1, 3, 0, 1];
const a = [2.5, -1, NaN, 4, 0, 1e9, 7];
const words = ["b", null, "é", "b", "", "\ud800", "a"];
const logsum = {
  name: "logsum",
  init: () => [0, 0],
  add: ([s, n], x) => [s + x, n + 1],
  merge: (x, y) => [x[0] + y[0], x[1] + y[1]],
  finalize: ([s, n]) => s / n,
};
const range = { name: "range", uses: ["nanmax", "nanmin"], finalize: (max, min) => max - min };
const all = "sum sumofsquares prod len mean var std min max first last argmin argmax all any".split(" ");

export const SAMPLES = {
  float64: {
    options: { func: [...all, ...all.map((name) => `nan${name}`), "allnan", "anynan"] },
    chunk: [g, a],
  },
  bigint64: { options: { func: all, fillValue: 0 }, chunk: [g, [2000000001n, -1n, 5n, 4n, 0n, 1n, 7n]] },
  compensated: {
    options: { func: ["nansum", "nanvar"], compensated: true },
    chunk: [g, Float32Array.from(a), { weights: g, start: 10 }],
  },
  custom: { options: { func: [logsum, range] }, chunk: [g, a] },
  "several label arrays": { options: { func: "last" }, chunk: [[g, g.toReversed()], a] },
  axis: { options: { func: "nanargmax", axis: 1 }, chunk: [g, [a, a.toReversed()]] },
  "higher moments": {
    version: 2,
    options: { func: ["skew", "nankurt", "cov", "nancorr"] },
    chunk: [g, a, { other: a.toReversed() }],
  },
  topk: { version: 2, options: { func: ["topk", "nantopk"], k: 2 }, chunk: [g, a] },
  "bigint64 topk": {
    version: 2,
    options: { func: "topk", k: -2, fillValue: 0 },
    chunk: [g, [2n ** 60n + 1n, -1n, 5n, 4n, 0n, 1n, 7n]],
  },
  sketch: {
    version: 2,
    options: { func: ["median", "sum", "nanquantile"], q: [0, 0.9], accuracy: 0.01 },
    chunk: [g, a],
  },
  "record of keys": {
    version: 2,
    keyed: true,
    options: { func: "sum" },
    chunk: [{ city: ["a", "b", "a", null], year: [1, 2, 2n ** 60n, 1] }, [1, 2, 4, 8]],
  },
  "nunique and mode": { version: 3, options: { func: ["nunique", "nanmode"] }, chunk: [g, a] },
  "bigint64 mode": {
    version: 3,
    options: { func: "mode", fillValue: 0 },
    chunk: [g, g.map((i) => 2n ** 60n + BigInt(i))],
  },
  strings: {
    version: 3,
    options: { func: ["min", "nanmax", "first", "last", "mode", "len"] },
    chunk: [g, words],
  },
  "ordered first and last": {
    version: 3,
    options: { func: ["first", "nanlast"] },
    chunk: [g, a, { orderBy: [5n, 2n ** 62n + 1n, 3n, 2n, 2n ** 62n, 5n, null] }],
  },
  "bins and missing keys": {
    version: 3,
    keyed: true,
    options: { dropMissing: false },
    chunk: [
      {
        word: words,
        band: {
          codes: g.map((i) => i % 2),
          labels: [
            [-Infinity, 0],
            [0, 2.5],
          ],
        },
      },
      a,
    ],
  },
  query: {
    version: 3,
    query: {
      by: { level: "level", day: { resample: "day", of: "at" } },
      where: "g",
      results: {
        n: "len",
        spread: ["a", { func: "nanvar", weights: "g" }],
        latest: ["at", "max"],
        words: ["words", "nunique"],
      },
    },
    chunk: [
      {
        g,
        a,
        words,
        at: g.map((i) => new Date(5e7 * i)),
        level: { codes: g.map((i) => i % 3), labels: ["low", "high", "no"] },
      },
    ],
  },
  "query as first seen": {
    version: 3,
    query: { by: "words", sort: false, dropMissing: false, results: { first: ["g", "argmin"] } },
    chunk: [{ g: Int8Array.from(g), words }, { start: 10 }],
  },
  "strings and numbers": {
    version: 4,
    options: { func: ["nunique", "nanmode"] },
    chunk: [g, [71, "71", -Infinity, "b", 0.5, null, "b"]],
  },
  "query of strings and numbers": {
    version: 4,
    query: { by: "g", where: { g: { lt: 9 } }, results: { kinds: ["v", "nunique"], most: ["v", "mode"] } },
    chunk: [{ g, v: [71, "71", 2, "b", 0.5, 71, "b"] }],
  },
  "bits and exponentials": {
    version: 4,
    options: { func: ["bitor", "nanbitxor", "nanbitand", "nanlogsumexp"] },
    chunk: [g, [6, -3, 12, NaN, 2 ** 40, 7, 5]],
  },
  keyed: {
    keyed: true,
    options: { func: "max" },
    chunk: [["é", 2n ** 60n, -Infinity, new Date(5), true, null, "é"], a],
  },
};

/** A new accumulator or summary for a sample, from a copy of the library. */
export function createFor({ query, keyed, options }, library) {
  return query
    ? library.createSummary(query)
    : library[keyed ? "createKeyedAccumulator" : "createAccumulator"](options);
}
