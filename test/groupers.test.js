import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { aggregate, bin, coarsen, factorize, groupBy } from "../src/index.ts";
import { ALL_NAMES, calls } from "./support/cases.js";
import { attempt, dense, nested } from "./support/compare.js";
import { flatten, indicesOf } from "./support/reference.js";
import { expectRefusals } from "./support/refusals.js";

const plain = ({ codes, labels }) => ({ codes: [...dense(codes).data], labels });

describe("factorize", () => {
  const identity = (key) =>
    key == null || Number.isNaN(key.valueOf()) ? null : `${typeof key} ${key.valueOf()}`;
  const key = fc.oneof(
    fc.constantFrom(null, undefined, NaN, 0, -0, 1, "1", "", true, "__proto__", Infinity),
    fc.integer({ min: -5, max: 5 }),
    fc.string({ maxLength: 1 }),
    fc.constantFrom(0, 1, NaN).map((time) => new Date(time)),
  );

  test("codes lead back to the keys, and labels are distinct", () => {
    fc.assert(
      fc.property(
        fc.array(key, { size: "medium" }),
        fc.boolean(),
        fc.boolean(),
        (keys, sort, dropMissing) => {
          const { codes, labels } = factorize(keys, { sort, dropMissing });
          expect(Array.from(codes, (code) => identity(labels[code]))).toEqual(keys.map(identity));
          const seen = [...new Set(keys.map(identity))];
          const expected = [
            ...seen.filter((id) => id !== null),
            ...(!dropMissing && seen.includes(null) ? [null] : []),
          ];
          expect(sort ? labels.map(identity).sort() : labels.map(identity)).toEqual(
            sort ? expected.sort() : expected,
          );
        },
      ),
    );
  });

  test("typed arrays give what plain arrays give, in ascending order", () => {
    const numbers = fc.oneof(
      fc.array(fc.integer({ min: -9, max: 9 })),
      fc.array(fc.oneof(fc.double(), fc.nat(3), fc.constant(0.5))),
    );
    fc.assert(
      fc.property(
        numbers,
        fc.constantFrom(Float64Array, Float32Array, Int8Array, Uint32Array),
        fc.boolean(),
        (list, Class, sort) => {
          const typed = Class.from(list);
          const factor = factorize(typed, { sort });
          expect(factor).toEqual(factorize([...typed], { sort }));
          if (sort) expect(factor.labels).toEqual([...Float64Array.from(factor.labels).sort()]);
        },
      ),
    );
  });

  test("equal dates are one group, and not the number of their time", () => {
    expect(plain(factorize([new Date(5), 5, new Date(5)]))).toEqual({
      codes: [1, 0, 1],
      labels: [5, new Date(5)],
    });
  });

  test("keys do not meet Object.prototype", () => {
    expect([...groupBy(["valueOf", "k", "valueOf"]).aggregate(1, "len")]).toEqual([1, 2]);
  });

  test("64-bit keys stay exact, and match expected labels written as numbers", () => {
    const big = 2n ** 60n;
    expect(factorize(BigInt64Array.of(big + 1n, big, 10n, 9n)).labels).toEqual([9n, 10n, big, big + 1n]);
    expect([...factorize(BigInt64Array.of(2n, 1n), { labels: [1, 2] }).codes]).toEqual([1, 0]);
  });

  test("expected labels fix the groups", () => {
    const keys = ["b", "x", null, "a"];
    expect(plain(factorize(keys, { labels: ["c", "b", "a"] }))).toEqual({
      codes: [1, -1, -1, 2],
      labels: ["c", "b", "a"],
    });
    expect(plain(factorize(keys, { labels: ["a"], dropMissing: false }))).toEqual({
      codes: [-1, -1, 1, 0],
      labels: ["a", null],
    });
    expect(plain(factorize(keys, { labels: [null, "a"] }))).toEqual({
      codes: [-1, -1, 0, 1],
      labels: [null, "a"],
    });
  });

  test("codes are shaped as the keys", () => {
    expect(
      nested(
        factorize([
          ["b", "a"],
          ["a", null],
        ]).codes,
      ),
    ).toEqual([
      [1, 0],
      [0, -1],
    ]);
  });

  test("Arrow chunks may have different dictionaries", () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
    const chunk = (entries, codes) =>
      arrow.makeVector(
        arrow.makeData({
          type,
          data: Int8Array.from(codes),
          dictionary: arrow.vectorFromArray(entries, new arrow.Utf8()),
        }),
      );
    const column = chunk(["p", "q", "unused"], [0, 1]).concat(chunk(["q", "p"], [0, 0]));
    for (const keys of [
      column,
      flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ column }))).getChild("column"),
    ]) {
      expect(groupBy(keys).rows({ n: [1, "len"] })).toEqual([
        { key: "p", n: 1 },
        { key: "q", n: 3 },
      ]);
    }
  });

  test.each([
    [["x", "b", null, "a", "b"], undefined],
    [["x", "b", null, "a", "b"], new arrow.Utf8()],
    [[true, true, null, false, true], new arrow.Bool()],
    [[9, 7, null, 3, 7], new arrow.Int32()],
  ])("Arrow keys %j as %s", (list, type) => {
    const expected = factorize(list.slice(1));
    expect(factorize(arrow.vectorFromArray(list, type).slice(1))).toEqual(expected);
    expect(factorize(flechette.columnFromArray(list.slice(1)))).toEqual(expected);
  });
});

describe("bin", () => {
  function naive(x, labels, { closed, includeOuter }) {
    const [lowest, highest] = [Math.min(...labels.flat()), Math.max(...labels.flat())];
    return labels.findIndex(([lo, hi]) =>
      closed === "left"
        ? x >= lo && (x < hi || (includeOuter && x === hi && hi === highest))
        : x <= hi && (x > lo || (includeOuter && x === lo && lo === lowest)),
    );
  }
  const number = fc.oneof(
    fc.integer({ min: -20, max: 20 }).map((i) => i / 10),
    fc.double(),
  );
  const options = fc.record({ closed: fc.constantFrom("left", "right"), includeOuter: fc.boolean() });
  const edges = fc
    .uniqueArray(
      number.filter((x) => !Number.isNaN(x)),
      { minLength: 2, comparator: "SameValueZero" },
    )
    .map((list) => list.sort((a, b) => a - b));
  const pairs = edges.chain((list) =>
    fc.shuffledSubarray(
      list.slice(1).map((hi, i) => [list[i], hi]),
      { minLength: 1 },
    ),
  );

  test("membership is decided against the labels", () => {
    fc.assert(
      fc.property(
        fc.array(number),
        fc.oneof(edges, pairs, fc.integer({ min: 1, max: 40 })),
        options,
        (values, bins, settings) => {
          const x = [...values, ...[bins].flat(2)];
          const { codes, labels } = bin(x, bins, settings);
          expect([...codes]).toEqual(x.map((value) => naive(value, labels, settings)));
        },
      ),
    );
  });

  test("a count gives that many distinct bins, which hold every finite value", () => {
    const close = fc.double().map((x) => [x, x * (1 + Number.EPSILON)]);
    fc.assert(
      fc.property(fc.oneof(fc.array(number), close), fc.integer({ min: 1, max: 40 }), (x, count) => {
        const { codes, labels } = bin(x, count);
        expect(labels.filter(([lo, hi]) => lo < hi)).toHaveLength(count);
        expect(Array.from(codes, (code) => code >= 0)).toEqual(x.map(Number.isFinite));
      }),
    );
  });

  test("arithmetic does not misplace a value on an edge", () => {
    expect(bin([0.3], [0, 0.1, 0.2, 0.3, 0.4]).codes[0]).toBe(3);
  });

  test("automatic edges do not collapse", () => {
    expect(plain(bin([0, 0, 0, 0, 0], 2))).toEqual({
      codes: [1, 1, 1, 1, 1],
      labels: [
        [-0.5, 0],
        [0, 0.5],
      ],
    });
  });

  test("empty bins stay", () => {
    expect([...groupBy(bin([2, 12], [0, 5, 10, 15])).aggregate(1, "len")]).toEqual([1, 0, 1]);
  });

  test("64-bit values are compared exactly", () => {
    const x = [2n ** 60n - 1n, 2n ** 60n, 2n ** 60n + 1n];
    expect([...bin(x, [0, 2 ** 60, 2 ** 61]).codes]).toEqual([0, 1, 1]);
    expect([...bin(x, [0, 2 ** 60]).codes]).toEqual([0, 0, -1]);
    expect([...bin([0n, ...x], 1).codes]).toEqual([0, 0, 0, 0]);
  });
});

describe("coarsen", () => {
  test("each window holds the elements that xarray's rules give it", () => {
    const axes = fc.array(fc.tuple(fc.integer({ min: 0, max: 9 }), fc.integer({ min: 1, max: 4 })), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(
        axes,
        fc.constantFrom("trim", "pad"),
        fc.constantFrom("left", "right"),
        (list, boundary, side) => {
          const shape = list.map(([length]) => length);
          const windows = list.map(([length, width]) => {
            const indices = Array.from({ length }, (_, i) => i);
            const cut = [];
            while (indices.length >= (boundary === "trim" ? width : 1))
              cut.push(side === "left" ? indices.splice(0, width) : indices.splice(-width));
            return side === "left" ? cut : cut.reverse();
          });
          const counts = windows.map((cut) => cut.length);
          const all = indicesOf(shape);
          const expected = indicesOf(counts).map((cell) =>
            all
              .filter((index) => index.every((i, axis) => windows[axis][cell[axis]].includes(i)))
              .map((index) => flatten(index, shape)),
          );
          const result = coarsen(
            ndarray(
              all.map((_, i) => i),
              shape,
            ),
            list.map(([, width]) => width),
            { func: "array", boundary, side },
          );
          expect(dense(result)).toEqual({ shape: counts, data: expected });
        },
      ),
    );
  });

  test("flat values give a flat mean, across blocks too", () => {
    const means = coarsen(
      Float32Array.from({ length: 9000 }, (_, i) => i),
      [3],
    );
    expect(means).toStrictEqual(Float32Array.from({ length: 3000 }, (_, i) => 3 * i + 1));
  });
});

describe("groupBy", () => {
  test("every function and option gives what aggregate gives on the codes", () => {
    fc.assert(
      fc.property(
        calls(fc.constantFrom(...ALL_NAMES).map((name) => [name])),
        ({ groupIdx, values, options, funcs: [func], plain: { labels, shape, axes }, listed }) => {
          const factors = labels.map((list) => ({
            codes: ndarray(
              list.map((label) => Math.max(label, -1)),
              axes.map((axis) => shape[axis]),
            ),
            labels: Array.from({ length: 21 }, (_, i) => i),
          }));
          const size = listed ? labels.map(() => 21) : 21;
          const expected = attempt(() => dense(aggregate(groupIdx, values, { ...options, func, size })));
          const actual = attempt(() =>
            dense(
              groupBy(listed ? { ...factors } : factors[0]).aggregate(values, { ...options, func, size }),
            ),
          );
          expect(actual.value).toEqual(expected.value);
          expect(actual.error?.constructor).toBe(expected.error?.constructor);
        },
      ),
      { numRuns: 100 },
    );
  });

  test("observed rows are the dense rows that are not empty", () => {
    const key = fc.constantFrom("a", "b", "c", null);
    fc.assert(
      fc.property(fc.array(fc.tuple(key, key, key), { size: "medium" }), (rows) => {
        const keys = { x: rows.map(([x]) => x), y: rows.map(([, y]) => y), z: rows.map(([, , z]) => z) };
        const columns = { n: [1, "len"], at: [rows.map((_, i) => i), "array"] };
        const observed = groupBy(keys, { observed: true });
        const found = observed.rows(columns);
        expect(found).toEqual(
          groupBy(keys)
            .rows(columns)
            .filter(({ n }) => n > 0),
        );
        expect(observed.labels.y).toEqual(found.map(({ y }) => y));
        for (const { x, y, z, at } of found)
          expect(at).toEqual([...rows.keys()].filter((i) => String(rows[i]) === String([x, y, z])));
      }),
    );
  });

  test("memory does not grow with the product of the keys' ranges", () => {
    const ids = Int32Array.from({ length: 100_000 }, (_, i) => i * 7919);
    const keys = { a: ids, b: ids.toReversed(), c: ids };
    expect(
      groupBy(keys, { observed: true })
        .aggregate(1)
        .every((n) => n === 1),
    ).toBe(true);
    expect(() => groupBy(keys)).toThrow(/\[100000, 100000, 100000\].*observed: true/);
  });

  test("the container of a result follows the kind of grouping", () => {
    const keys = { x: ["a", "b", null], y: [1, 1, 1] };
    expect(groupBy(keys).aggregate([1, 2, 3]).shape).toEqual([2, 1]);
    expect(groupBy({ x: keys.x }).aggregate([1, 2, 3]).shape).toEqual([2]);
    expect(groupBy(keys, { observed: true }).aggregate([1, 2, 3])).toEqual(Float64Array.of(1, 2));
    expect(groupBy(keys).transform([1, 2, 3])).toEqual(Float64Array.of(1, 2, NaN));
    expect(groupBy(keys).aggregate([1, 2, 3], "cumsum")).toEqual(Float64Array.of(1, 2, NaN));
    expect(
      groupBy(keys).aggregate(
        [
          [1, 1],
          [2, 2],
          [3, 3],
        ],
        { axis: 0, func: "quantile", q: [0, 1] },
      ).shape,
    ).toEqual([2, 2, 1, 2]);
  });

  test("any name is safe for a key or a column", () => {
    const named = (value) => Object.fromEntries([["__proto__", value]]);
    const groups = groupBy(named(["a"]));
    expect(Object.entries(groups.labels)).toEqual([["__proto__", ["a"]]]);
    expect(JSON.stringify(groups.rows({ constructor: [[2]] }))).toBe('[{"__proto__":"a","constructor":2}]');
    expect(JSON.stringify(groupBy(["a"]).rows(named([[2], "array"])))).toBe('[{"key":"a","__proto__":[2]}]');
    for (const keys of [
      { data: [5, 6], shape: ["round", "flat"] },
      { data: [5, 6], shape: [0, 1] },
      { codes: ["a", "b"], labels: ["c", "d"] },
      { length: [1, 2], type: [1, 2] },
    ]) {
      expect(groupBy(keys).shape).toEqual([2, 2]);
    }
  });

  test("a grouping does not change with its inputs or its labels", () => {
    const factor = { codes: Int32Array.of(1, 0), labels: ["a", "b"] };
    const groups = groupBy({ first: factor, second: factor });
    expect([...factor.codes]).toEqual([1, 0]);
    factor.codes.fill(0);
    groups.labels.first.reverse();
    expect(groups.rows({ sum: [[1, 2]] }).at(-1)).toEqual({ first: "b", second: "b", sum: 1 });
  });
});

expectRefusals(RangeError, [
  [() => bin([1], [0, 2, 1]), /bins at position 2 is 1, after 2.*sort them/],
  [() => bin([1], [0, NaN]), /bins at position 1 is NaN/],
  [
    () =>
      bin(
        [1],
        [
          [0, 2],
          [1, 3],
        ],
      ),
    /bins \[0, 2\] and \[1, 3\] overlap/,
  ],
  [() => bin([1], [0]), /at least two edges/],
  [() => bin([1], 0), /bins must be a whole number from 1/],
  [() => bin([1], 1e9), /bins is 1000000000, past the limit/],
  [() => factorize([1], { labels: [1, 2, 1] }), /labels at position 2 repeats 1/],
  [() => groupBy({ a: [1], b: [1, 2] }), /keys.b has shape \[2\] but keys.a has \[1\]/],
  [() => groupBy({}), /record of 0 keys/],
  [() => groupBy({ codes: [0, 2], labels: ["a", "b"] }), /keys.codes at position 1 is 2.*number of labels/],
  [() => groupBy([1, 2]).aggregate([1]), /keys has length 2 but values has length 1/],
  [() => groupBy([1, 2]).aggregate(1, { size: 3 }), /size is \[3\], but the keys make \[2\]/],
  [() => groupBy([1]).rows({ key: [1] }), /name of a key/],
  [() => groupBy([1]).rows({ x: [[[1], [2]]] }), /keeps axes of shape \[2\]/],
  [() => coarsen([1, 2, 3], [2]), /does not divide its length 3.*"trim" or "pad"/],
  [() => coarsen([[1]], [1]), /one per axis/],
]);

expectRefusals(TypeError, [
  [() => factorize(["a", {}]), /keys at position 1 is an object/],
  [() => groupBy({ a: "abc" }), /keys.a must be an array of keys/],
  [() => groupBy([1], { observe: true }), /did you mean "observed"/],
  [() => groupBy([1]).rows({ x: [[1], "cumsum"] }), /one value per group/],
  [() => groupBy([1]).rows({ x: "sum" }), /column "x" must be \[values, func\]/],
  [() => bin(["1"], 2), /x at position 0 is "1"/],
  [() => coarsen([1], [1], { axis: 0 }), /no option "axis"/],
]);

test("Arrow times match expected labels that are Dates, and the other way round", () => {
  const dates = [new Date(0), new Date(864e5)];
  expect([...factorize(arrow.vectorFromArray(dates), { labels: dates.toReversed() }).codes]).toEqual([1, 0]);
  expect([...factorize(dates, { labels: arrow.vectorFromArray(dates.toReversed()) }).codes]).toEqual([1, 0]);
});

test.each([
  { data: [7, 8], shape: [1, 2], city: ["a", "b"] },
  { data: ["a", "b"], shape: ["x", "y"], offset: [1, 2] },
  { data: [7, 8], shape: factorize([1, 2]) },
  { codes: [1, 0], labels: ["x", "y"], city: ["a", "b"] },
  { codes: [null, "a"], labels: ["x", "y"] },
  { codes: [1, 0], labels: factorize(["x", "y"]) },
])("%j is a record of keys", (keys) => {
  expect(Object.keys(groupBy(keys).labels)).toEqual(Object.keys(keys));
});

expectRefusals(RangeError, [
  [() => bin([1], [0n, 2n ** 60n + 1n]), /bins at position 1.*no float64 equals/],
  [() => groupBy([[1], [2]]).aggregate([1, 2]), /values has shape \[2\], but needs the axes of keys/],
]);
