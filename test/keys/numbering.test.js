import { isDeepStrictEqual } from "node:util";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { bin, createKeyedAccumulator, datePart, factorize, groupBy } from "../../src/index.ts";
import { CONTAINERS, KEYS, makeIds, naiveCombinations, naiveFactor, ORDERS } from "../support/keys.js";
import { runModule } from "../support/processes.js";
import { seeded } from "../support/random.js";

// Groupers take no `engine`, so it is chosen where memory is lent.
const forced = vi.hoisted(() => ({ engine: "js", collisions: 0 }));
vi.mock("../../src/engines/lending.ts", async (original) => {
  const real = await original();
  const withWorkspace = (choice, elements, use) => real.withWorkspace(choice ?? forced.engine, elements, use);
  return { ...real, withWorkspace };
});
vi.mock("../../src/engines/wasm/load.ts", async (original) => {
  const real = await original();
  const instantiate = (binary, memory) => {
    const kernels = real.instantiate(binary, memory);
    const hashText = (count, text, seed) => {
      if (forced.collisions === 0) return kernels.hashText(count, text, seed);
      forced.collisions--;
      kernels.hashText(count, text, seed);
      new Float64Array(memory.buffer, VALUES, count).fill(1);
    };
    return kernels.hashText ? { ...kernels, hashText } : kernels;
  };
  const { VALUES } = await import("../../src/engines/memory-map.ts");
  return { ...real, instantiate };
});

// A failed `toEqual` would take minutes to print lists this long.
const expectSame = (actual, expected) => expect(isDeepStrictEqual(actual, expected)).toBe(true);
const keysOf = (kind, shape) => makeIds(shape).map((id) => (id === null ? null : KEYS[kind](id)));
const flat = ({ codes, labels }) => ({ codes: codes.data ?? codes, labels });

function sumsOfPositions(codes, count) {
  const sums = new Float64Array(count);
  codes.forEach((code, i) => {
    if (code >= 0) sums[code] += i;
  });
  return sums;
}

function checkKeys(list, keys) {
  expectSame(flat(factorize(keys, { sort: false })), naiveFactor(list, false));
  const expected = naiveFactor(list);
  expectSame(flat(factorize(keys)), expected);
  const groups = groupBy(keys);
  const sums = groups.aggregate(Float64Array.from(list.keys()));
  expectSame(
    [groups.labels, sums.data ?? sums],
    [expected.labels, sumsOfPositions(expected.codes, expected.labels.length)],
  );
}

const shapes = fc.record({
  length: fc.constantFrom(1, 2, 30, 700, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK + 900),
  distinct: fc.constantFrom(1, 2, 40, 127, 128, 129, 1000, 30_000),
  order: fc.constantFrom(...Object.keys(ORDERS)),
  missing: fc.constantFrom(0, 0, 0.1, 0.9999),
  seed: fc.nat(),
});

describe.each(["js", "wasm"])("on the %s engine", (engine) => {
  beforeAll(() => {
    forced.engine = engine;
  });

  test.each(Object.entries(CONTAINERS))(
    "keys in %s are grouped as by a Map",
    (_, [kinds, make, holdsNull]) => {
      fc.assert(
        fc.property(fc.constantFrom(...kinds), shapes, (kind, shape) => {
          const list = keysOf(kind, holdsNull ? shape : { ...shape, missing: 0 });
          checkKeys(list, make(list));
        }),
        {
          numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 200) * (4 + 2 * kinds.length),
          endOnFailure: true,
        },
      );
    },
  );

  test.each([
    ["small", "widening", 100],
    ["small", "ascending", 2 ** 15 + 1],
    ["gapped", "descending", 2 ** 15],
    ["sparse", "random", 60_000],
    ["ascii", "random", 60_000],
    // Nearly all are distinct, so these are sorted and not hashed.
    ["sparse", "descending", 160_000],
    ["floats", "ascending", 160_000],
    ["bigints", "random", 1e7],
  ])("tables grow and codes widen: %s keys, %s, of %i", (kind, order, distinct) => {
    const list = keysOf(kind, { length: 160_000, distinct, order, missing: 0.01 });
    checkKeys(list, kind === "sparse" ? arrow.vectorFromArray(list, new arrow.Int32()) : list);
  });

  function checkCombinations(lists, asFactors) {
    const expected = naiveCombinations(lists);
    const keys = { ...lists.map((list) => (asFactors ? factorize(list) : list)) };
    const groups = groupBy(keys, { observed: true });
    const positions = Float64Array.from(lists[0].keys());
    const sums = sumsOfPositions(expected.codes, expected.labels[0].length);
    expectSame([Object.values(groups.labels), groups.aggregate(positions)], [expected.labels, sums]);
    expectSame(
      groups.transform(positions),
      Float64Array.from(expected.codes, (code) => sums[code] ?? NaN),
    );
    expectSame(groups.aggregate(positions), sums);
    if (Object.values(keys).reduce((cells, _, k) => cells * new Set(expected.labels[k]).size, 1) > 1e4)
      return;
    const dense = groupBy(keys);
    if (dense.shape.reduce((a, b) => a * b) > 1e6) return;
    const grid = dense.aggregate(positions);
    const cellOf = (group) => lists.map((_, k) => dense.labels[k].indexOf(expected.labels[k][group]));
    expectSame(
      sums.map((_, group) => grid.get(...cellOf(group))),
      sums,
    );
  }

  test("combinations are those of a Map, whether or not they fit one integer", () => {
    const key = fc.tuple(fc.constantFrom("small", "sparse", "ascii"), shapes, fc.constantFrom(0, 0, 0.02));
    fc.assert(
      fc.property(
        fc.array(key, { minLength: 1, maxLength: 9 }),
        fc.nat(3),
        fc.boolean(),
        (keys, few, asFactors) => {
          const { length } = keys[0][1];
          const lists = keys.map(([kind, shape, missing]) =>
            keysOf(kind, { ...shape, length, missing, distinct: few ? shape.distinct : 3 }),
          );
          checkCombinations(lists, asFactors);
        },
      ),
      { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 8), endOnFailure: true },
    );
    checkCombinations(
      [1, 2, 3].map((seed) => keysOf("small", { length: 150_000, distinct: 3000, seed, missing: 0.01 })),
    );
    checkCombinations(
      [1, 2].map((seed) => keysOf("ascii", { length: 3 * BLOCK, distinct: 30, seed, missing: 0.01 })),
    );
  });

  test("a keyed accumulator gives what one grouping does", () => {
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(KEYS)), shapes, (kind, shape) => {
        const list = keysOf(kind, shape);
        const accumulator = createKeyedAccumulator({ engine });
        for (let start = 0; start < list.length; start += 9000) {
          const chunk = list.slice(start, start + 9000);
          accumulator.add(
            chunk,
            chunk.map((_, i) => start + i),
          );
        }
        const { codes, labels } = naiveFactor(list);
        expectSame(accumulator.result(), { labels, values: sumsOfPositions(codes, labels.length) });
      }),
      { numRuns: 15, endOnFailure: true },
    );
  });

  test("strings of any length fit", () => {
    const list = [0, 1, 0, 2, 1, 3].map((id) => (id === 3 ? "é" : "y".repeat(300_000) + id));
    checkKeys(list, list);
    checkKeys(list, arrow.vectorFromArray(list, new arrow.Utf8()));
  });

  test("a key of another kind may come in any block", () => {
    for (const kind of ["small", "ascii", "dates", "bigints", "booleans"]) {
      const list = [...keysOf(kind, { length: BLOCK + 5, distinct: 50 }), 0.25, "z"];
      checkKeys(list, list);
      expect(() => factorize([...list.slice(0, -2), {}])).toThrow(
        `keys at position ${BLOCK + 5} is an object`,
      );
    }
  });

  test.each([1, 3, 12])("bins with edges as uneven as x^%i agree with a search", (power) => {
    const random = seeded(power);
    const edges = Array.from({ length: 300 }, (_, i) => ((i - 100) / 200) ** (2 * power - 1));
    const x = Array.from(
      { length: BLOCK + 9 },
      (_, i) => edges[i] ?? (2 * random() - 0.8) ** (2 * power - 1),
    );
    const below = (value, orEqual) =>
      edges.filter((edge) => edge < value || (orEqual && edge === value)).length;
    for (const closed of ["left", "right"]) {
      const expected = Int32Array.from(x, (value) => (below(value, closed === "left") % 300) - 1);
      expectSame(bin(x, edges, { closed, includeOuter: false }).codes, expected);
    }
  });

  test.each([
    ["dense", 3 * 365],
    ["sparse", 900 * 365],
  ])("date parts of %s times are those that Intl shows", (_, days) => {
    const random = seeded(days);
    const times = Array.from({ length: BLOCK + 9 }, (_, i) =>
      i % 97 ? (random() - 0.4) * days * 864e5 : NaN,
    );
    const timeZone = "America/St_Johns";
    const fields = { year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric" };
    const format = new Intl.DateTimeFormat("en", { ...fields, timeZone, hourCycle: "h23" });
    const shown = times.map((time) => (Number.isNaN(time) ? [] : format.formatToParts(Math.floor(time))));
    for (const part of Object.keys(fields)) {
      const { codes, labels } = datePart(times, part, { timeZone });
      const expected = shown.map((parts) => Number(parts.find(({ type }) => type === part)?.value));
      expectSame(
        Array.from(codes, (code) => labels[code] ?? NaN),
        expected,
      );
    }
  });
});

describe("when something rare happens", () => {
  const list = keysOf("prefixed", { length: 3 * BLOCK, distinct: 20_000 });
  afterEach(() => Object.assign(forced, { collisions: 0 }));

  test("strings that share a hash stay apart", () => {
    Object.assign(forced, { engine: "wasm", collisions: 2 });
    checkKeys(["ab", "cd", "ab"], ["ab", "cd", "ab"]);
    forced.collisions++;
    checkKeys(list, list);
    expect(forced.collisions).toBe(0);
  });
});

test("a grouping is a snapshot, though its labels are made when they are read", () => {
  const columns = [
    ["b", "a"],
    Float64Array.of(2.5, 1),
    [new Date(2), new Date(1)],
    arrow.vectorFromArray(["b", "a"], new arrow.Utf8()),
  ];
  const groups = groupBy({ ...columns }, { observed: true });
  columns[0].fill("z");
  columns[1].fill(9);
  columns[2][0].setTime(9);
  columns[3].data[0].values.fill(122);
  expect(Object.values({ ...groups }.labels)).toEqual([
    ["a", "b"],
    [1, 2.5],
    [new Date(1), new Date(2)],
    ["a", "b"],
  ]);
  expect(groups.labels).toBe(groups.labels);
});

test("callbacks and errors see the groups in the order of their labels", () => {
  const groups = groupBy(["c", "a", "b"]);
  expect(() => groups.aggregate([300, 1, 2], { dtype: "int8" })).toThrow(/sum of group 2 is 300/);
  const calls = [];
  groups.aggregate([3, 1, 2], (values, group) => calls.push([group, ...values]));
  expect(calls).toEqual([
    [0, 1],
    [1, 2],
    [2, 3],
  ]);
});

test("no Arrow string is decoded twice", () => {
  const list = keysOf("unicode", { length: 2000, distinct: 50 });
  for (const name of ["Arrow Utf8", "Arrow dictionaries", "flechette Utf8View"]) {
    const column = CONTAINERS[name][1](list);
    const decode = vi.spyOn(TextDecoder.prototype, "decode");
    const groups = groupBy(column);
    expect([groups.labels.length, groups.rows({}).length]).toEqual([50, 50]);
    expect(decode.mock.calls.length).toBeLessThanOrEqual(50);
    decode.mockRestore();
  }
});

test("faulty Arrow buffers are refused", () => {
  const utf8 = new arrow.Utf8();
  const text = (valueOffsets) =>
    arrow.makeVector(arrow.makeData({ type: utf8, length: 2, data: Uint8Array.of(97, 98), valueOffsets }));
  for (const offsets of [
    [0, 2, 1],
    [0, 1, 3],
    [0, 1],
  ])
    expect(() => factorize(text(Int32Array.from(offsets)))).toThrow(
      /keys has an Arrow chunk whose values do not cover/,
    );
  const type = new arrow.Dictionary(utf8, new arrow.Int8());
  const coded = (...codes) =>
    arrow.makeVector(
      arrow.makeData({ type, data: Int8Array.from(codes), dictionary: text(Int32Array.of(0, 1, 2)) }),
    );
  for (const column of [coded(0, 2), coded(0, -1), coded(0, 2).concat(coded(1))])
    expect(() => factorize(column)).toThrow(/position 1 has an index outside its Arrow dictionary/);
});

test("10 million distinct keys are factorized in a heap of 512 MB", () => {
  const printed = runModule(
    `import { factorize } from "ndarray-groupies";
    for (const step of [-1, -199]) {
      const { codes, labels } = factorize(new Int32Array(1e7).map((_, i) => step * i));
      console.log(labels.length, codes.every((code, i) => labels[code] === step * i && code === 1e7 - 1 - i));
    }`,
    ["--max-old-space-size=512"],
  );
  expect(printed).toBe("10000000 true\n10000000 true");
});

test("values that read a grouping's codes, or call it, are reduced in the right groups", () => {
  const keys = Array.from({ length: 3 * BLOCK }, (_, i) => "cab"[i % 3]);
  for (const meddle of [(groups) => groups.codes, (groups) => groups.transform(1)]) {
    const groups = groupBy(keys);
    const at = (i) => (i === BLOCK + 5 && meddle(groups) ? i % 3 : i % 3);
    expect([...groups.aggregate({ length: keys.length, at })]).toEqual([BLOCK, 2 * BLOCK, 0]);
  }
});
