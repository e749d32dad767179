// Tables in and out, groupings' options, and grids with no-data values.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import {
  aggregate,
  bin,
  coarsen,
  columnsOf,
  createAccumulator,
  createKeyedAccumulator,
  datePart,
  factorize,
  groupBy,
  rolling,
  toNested,
  transform,
} from "../src/index.ts";
import { ALL_NAMES, calls, toleranceFor } from "./support/cases.js";
import { attempt, dense, expectSame } from "./support/compare.js";
import { reference } from "./support/reference.js";
import { expectRefusals } from "./support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

describe("columnsOf", () => {
  const rows = [
    { city: "Oslo", rain: 5 },
    { city: "Lima", rain: 1 },
    { city: "Oslo", rain: 7 },
  ];

  test.each(
    Object.entries({
      rows,
      "apache-arrow": arrow.tableFromJSON(rows),
      "apache-arrow's rows": arrow.tableFromJSON(rows).toArray(),
      flechette: flechette.tableFromIPC(arrow.tableToIPC(arrow.tableFromJSON(rows))),
      Arquero: aq.from(rows),
      "Arquero, filtered and ordered": aq
        .from([{ city: "Rome", rain: 0 }, ...rows.toReversed()])
        .filter((row) => row.rain > 0)
        .orderby("rain"),
    }),
  )("reads %s", (_, table) => {
    const { city, rain, ...others } = columnsOf(table);
    expect(groupBy({ city }).columns({ last: [rain, "last"] })).toEqual({
      city: ["Lima", "Oslo"],
      last: Float64Array.of(1, 7),
    });
    expect(others).toEqual({});
  });

  test("gives every field of any row, under any name, and each once it is read", () => {
    let reads = 0;
    const counted = {
      get b() {
        return ++reads;
      },
    };
    const columns = columnsOf([{ a: 1 }, counted, JSON.parse('{ "__proto__": 2, "constructor": 3 }')]);
    expect([Object.keys(columns), reads]).toEqual([["a", "b", "__proto__", "constructor"], 0]);
    expect(columns.b).toBe(columns.b);
    expect(Object.values(columns).map(String)).toEqual(["1,,", ",1,", ",,2", ",,3"]);
    expect(groupBy(columnsOf([]).city).labels).toEqual([]);
  });
});

describe("groupBy", () => {
  const key = fc.constantFrom("b", "a", "c", null);
  const pairs = fc.array(fc.tuple(key, fc.constantFrom(2, 1, NaN)), { maxLength: 60, size: "max" });

  test("makes the groups that a Map makes, under every option, and its codes index them", () => {
    fc.assert(
      fc.property(
        pairs,
        fc.record({ observed: fc.boolean(), sort: fc.boolean(), dropMissing: fc.boolean() }),
        (list, options) => {
          const [a, b] = [0, 1].map((i) => list.map((pair) => pair[i]));
          const ids = list.map(([a, b]) =>
            options.dropMissing && !(a && b) ? undefined : `${a ?? "~"} ${b || "~"}`,
          );
          const groups = groupBy({ a, b }, options);
          const columns = groups.columns({ n: [1, "len"] });
          const names = columns.a.map((a, i) => `${a ?? "~"} ${columns.b[i] ?? "~"}`);
          expect(Array.from(groups.codes, (code) => names[code])).toEqual(ids);
          expect([...columns.n]).toEqual(names.map((name) => ids.filter((id) => id === name).length));
          const seen = [...new Set(ids)].filter(Boolean);
          if (options.observed) expect(names).toEqual(options.sort ? seen.sort() : seen);
          else
            expect(groups.labels.a).toEqual(
              factorize(a, { sort: options.sort, dropMissing: options.dropMissing }).labels,
            );
          expect(groups.rows({ n: [1, "len"] }).map(({ n }) => n)).toEqual([...columns.n]);
        },
      ),
    );
  });

  test("is not changed by changes to its codes", () => {
    const groups = groupBy(["b", "a"]);
    groups.codes.fill(0);
    expect([...groups.aggregate([1, 2])]).toEqual([2, 1]);
  });

  test("keeps a dictionary's order, across chunks", () => {
    const chunk = (...indices) =>
      arrow.makeData({
        type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8(), 0, true),
        data: Int8Array.from(indices),
        dictionary: arrow.vectorFromArray(["low", "mid", "high", "top"], new arrow.Utf8()),
      });
    const level = new arrow.Vector([chunk(2, 2), chunk(0, 1)]);
    expect(factorize(level, { sort: "dictionary" })).toEqual({
      codes: Int32Array.of(2, 2, 0, 1),
      labels: ["low", "mid", "high"],
    });
    expect(toNested(groupBy(level, { sort: "dictionary" }).columns({ n: [1, "len"] }))).toEqual({
      key: ["low", "mid", "high"],
      n: [1, 1, 2],
    });
  });

  test("a keyed accumulator over a record gives what observed does, however it is split", () => {
    fc.assert(
      fc.property(pairs, fc.nat(60), (list, cut) => {
        const [a, b] = [0, 1].map((i) => list.map((pair) => pair[i]));
        const x = list.map((_, i) => i);
        const part = (from, to) => [a, b, x].map((column) => column.slice(from, to));
        const [[a1, b1, x1], [a2, b2, x2]] = [part(0, cut), part(cut)];
        const later = createKeyedAccumulator(["sum", "last"]).add({ b: b2, a: a2 }, x2).toBytes();
        const groups = groupBy({ a, b }, { observed: true });
        expect(
          createKeyedAccumulator(["sum", "last"]).add({ a: a1, b: b1 }, x1).merge(later).result(),
        ).toEqual({
          labels: groups.labels,
          values: groups.aggregate(x, ["sum", "last"]),
        });
      }),
    );
  });
});

test("toNested takes every kind of result", () => {
  const grid = aggregate(
    [
      [0, 1],
      [2, 0],
    ],
    [5, 7],
    { func: ["sum", "array"], order: "F" },
  );
  expect(toNested(grid)).toEqual({
    sum: [
      [0, 0, 5],
      [7, 0, 0],
    ],
    array: [
      [[], [], [5]],
      [[7], [], []],
    ],
  });
  expect(
    toNested(
      createKeyedAccumulator()
        .add({ data: ["a"], shape: ["b"] }, [2n])
        .result(),
    ),
  ).toEqual({ labels: { data: ["a"], shape: ["b"] }, values: [2n] });
});

describe("missingValue", () => {
  test("reads as NaN for every function, form and type, in the pool too", async () => {
    const one = fc.constantFrom(...ALL_NAMES.filter((name) => name !== "array")).map((name) => [name]);
    await fc.assert(
      fc.asyncProperty(
        calls(one),
        fc.constantFrom("js", "wasm"),
        async ({ groupIdx, values, plain, options: given, funcs: [func] }, engine) => {
          fc.pre(!plain.Input.name.startsWith("Big"));
          const [missingValue = 0] = plain.values;
          const options = { ...given, func, engine, missingValue };
          const expected = attempt(() =>
            reference({ ...plain, values: plain.values.map((x) => (x === missingValue ? NaN : x)) }, options),
          );
          if (expected.error)
            return void expect(() => aggregate(groupIdx, values, options)).toThrow(RangeError);
          expectSame(aggregate(groupIdx, values, options), expected.value, toleranceFor(func));
          expectSame(await pool.aggregate(groupIdx, values, options), expected.value, toleranceFor(func));
        },
      ),
      { numRuns: 300 },
    );
  });

  test("applies to a scalar, in the pool too", async () => {
    expect([...(await pool.aggregate([0, 0], 5, { func: "nanlen", missingValue: 5 }))]).toEqual([0]);
  });

  test("is compared in the values' own type", () => {
    const count = (values, missingValue) => aggregate([0, 0], values, { func: "nanlen", missingValue })[0];
    expect([count(Float32Array.of(-9999.9, 1), -9999.9), count(Uint8Array.of(255, 1), -1)]).toEqual([1, 2]);
    expect(count(BigInt64Array.of(2n ** 62n, 2n ** 62n + 1n), 2n ** 62n + 1n)).toBe(1);
    expect(
      aggregate([0, 0], BigInt64Array.of(-9n, 4n), { func: "nansum", missingValue: -9, engine: "wasm" })[0],
    ).toBe(4n);
    const [raster, options] = [Int16Array.of(-1, 4), { func: "nanmean", missingValue: -1 }];
    expect(coarsen(raster, [2], options)[0]).toBe(4);
    expect(rolling([0, 0], raster, { ...options, window: 2, minCount: 1 })[1]).toBe(4);
    expect(createAccumulator(options).add([0, 0], raster).result()[0]).toBe(4);
  });
});

test("apply combines each value with what transform gives, in every form", () => {
  const combine = {
    subtract: (x, r) => x - r,
    divide: (x, r) => x / r,
    fill: (x, r) => (Number.isNaN(x) ? r : x),
  };
  const funcs = fc.constantFrom("nanmean", "max", "sum", "len", "quantile").map((name) => [name]);
  fc.assert(
    fc.property(
      calls(funcs),
      fc.constantFrom(...Object.keys(combine)),
      fc.constantFrom("js", "wasm"),
      ({ groupIdx, values, plain, options, funcs: [func] }, apply, engine) => {
        const { shape, data } = dense(transform(groupIdx, values, { ...options, func, dtype: "float64" }));
        const Class = plain.Input === Float32Array ? Float32Array : Float64Array;
        const { data: sizes } = reference(plain, { func: "len", fillValue: 0, size: options.size }, true);
        const expected = Class.from(data, (result, i) =>
          sizes[i % sizes.length] === 0 && apply !== "fill"
            ? result
            : combine[apply](Number(plain.values[i % plain.values.length]), result),
        );
        expectSame(
          transform(groupIdx, values, { ...options, func, apply, engine }),
          { shape, data: expected },
          0,
        );
      },
    ),
  );
});

describe("axes of length 1 repeat", () => {
  const cube = Array.from({ length: 2 }, (_, t) => Array.from({ length: 3 }, (_, y) => [t + y, 10 * y]));

  test("in weights and other, shaped as the keys or as the values", () => {
    const [zones, full] = [
      [
        [0, 1],
        [1, 1],
        [0, 0],
      ],
      [
        [1, 1],
        [2, 2],
        [5, 5],
      ],
    ];
    for (const [func, name] of [
      ["mean", "weights"],
      ["cov", "other"],
    ]) {
      const reduce = (second) => toNested(aggregate(zones, cube, { func, axis: [1, 2], [name]: second }));
      expect(reduce([[1], [2], [5]])).toEqual(reduce(full));
      expect(reduce([[[1], [2], [5]]])).toEqual(reduce(full));
    }
  });

  test("in keys, against each other and the values", () => {
    const groups = groupBy({ time: [[["b"]], [["a"]]], band: [[[0], [1], [0]]] });
    expect(toNested(groups.aggregate(cube))).toEqual([
      [24, 12],
      [22, 11],
    ]);
    expect(toNested(groups.codes)).toEqual([
      [[2], [3], [2]],
      [[0], [1], [0]],
    ]);
    expect(groups.transform(cube, "max").shape).toEqual([2, 3, 2]);
  });
});

test("decreasing edges give bins in that order, and quantile bins hold every value", () => {
  expect(bin([1000, 850, 600], [1000, 850, 500])).toEqual({
    codes: Int32Array.of(0, 0, 1),
    labels: [
      [850, 1000],
      [500, 850],
    ],
  });
  expect([...bin([3, 3, NaN, Infinity], { quantiles: 4 }).codes]).toEqual([0, 0, -1, 0]);
  expect([...bin([], { quantiles: 4 }).codes]).toEqual([]);
});

expectRefusals(TypeError, [
  [() => aggregate([0], [1n], { missingValue: 2 ** 63 }), /missingValue must be a bigint/],
  [() => columnsOf({ a: [1] }), /table must be an array of objects/],
  [() => columnsOf([{}, null]), /table\[1\] must be an object/],
  [() => factorize(["a"], { sort: "dictionary" }), /keys is no Arrow dictionary/],
  [() => aggregate([0], [1], { apply: "fill" }), /no option "apply"/],
  [() => transform([0], [1], { func: "cumsum", apply: "fill" }), /apply needs one number per group/],
  [() => aggregate([0], ["a"], { func: "max", missingValue: 0 }), /missingValue needs numbers/],
]);
expectRefusals(RangeError, [
  [
    () => transform([0], [1], { apply: "divide", dtype: "int32" }),
    /with apply and without round, dtype must be/,
  ],
  [() => groupBy({ a: [1, 2], b: [1] }), /keys.b has shape \[1\]/],
  [() => bin([1], [3, 2, 4]), /or all decrease/],
  [
    () =>
      createKeyedAccumulator()
        .add({ a: [1] }, [1])
        .add({ b: [1] }, [1]),
    /keys is \{ b \}, but was \{ a \}/,
  ],
  [
    () =>
      createKeyedAccumulator()
        .add([1], [1])
        .add({ b: [1] }, [1]),
    /but was a single key/,
  ],
]);

test("with apply, an element in no group gets the fill", () => {
  const options = { func: "mean", dropNegative: true, fillValue: -999 };
  expect([...transform([0, -1], [5, 7], { ...options, apply: "subtract" })]).toEqual([0, -999]);
  expect([...transform([0, -1], [5, 7], { ...options, apply: "divide" })]).toEqual([1, -999]);
  expect([...transform([0, -1, -1], [5, 7, NaN], { ...options, apply: "fill" })]).toEqual([5, 7, -999]);
});

test.each(["left", "right"])("quantile bins closed on the %s hold the infinities", (closed) => {
  expect(bin([1, 2, 3, Infinity, -Infinity], { quantiles: 2 }, { closed })).toEqual({
    codes: Int32Array.of(0, closed === "left" ? 1 : 0, 1, 1, 0),
    labels: [
      [-Infinity, 2],
      [2, Infinity],
    ],
  });
  expect([...bin([1, 2, 3, Infinity], { quantiles: 2 }, { closed }).codes]).toEqual([0, 0, 1, 1]);
});

test.each(["js", "wasm"])("on %s, the weight of a row in no group is not checked", (engine) => {
  for (const weight of [null, -1, Infinity]) {
    const options = { func: ["mean", "nanvar"], weights: [1, weight], engine };
    expect(groupBy(["a", null]).aggregate([1, 2], options)).toEqual({
      mean: Float64Array.of(1),
      nanvar: Float64Array.of(0),
    });
    expect(() => groupBy([null, "a"]).aggregate([1, 2], options)).toThrow(/weights at position 1/);
  }
});

test("rows may have their fields as getters of their class", () => {
  class Model {
    #fields;
    constructor(fields) {
      this.#fields = fields;
    }
    get id() {
      return this.#fields.id;
    }
    save() {}
  }
  class City extends Model {
    get rain() {
      return 2 * this.id;
    }
  }
  expect({ ...columnsOf([new Model({ id: 1 }), new City({ id: 2 })]) }).toEqual({
    id: [1, 2],
    rain: [undefined, 4],
  });
});

test("but those of built-in classes are no fields", () => {
  expect({ ...columnsOf([new Map()]) }).toEqual({});
});

test("an Arquero table from Arrow keeps its times and decimals through a filter and an order", () => {
  const columns = {
    id: flechette.columnFromArray([2, 1, 0, 3]),
    day: flechette.columnFromArray(
      [new Date("2024-03-01"), null, new Date(0), new Date(0)],
      flechette.dateDay(),
    ),
    wait: flechette.columnFromArray([60e6, 1e6, null, 0], flechette.duration(flechette.TimeUnit.MICROSECOND)),
    price: flechette.columnFromArray([1.25, 2.5, 4, 0], flechette.decimal(20, 2)),
  };
  const table = aq.fromArrow(flechette.tableToIPC(flechette.tableFromColumns(columns)));
  const { day, wait, price } = columnsOf(table.filter((row) => row.id < 3).orderby("id"));
  expect([...datePart(day, "month", { timeZone: "America/New_York" }).codes]).toEqual([0, -1, 2]);
  expect([...aggregate([0, 1, 2], wait)]).toEqual([NaN, 1000, 60_000]);
  expect([...aggregate([0, 1, 2], price)]).toEqual([4, 2.5, 1.25]);
  expect([...day]).toEqual([new Date(0), null, new Date("2024-03-01")]);
  expect([...aggregate([0, 1, 2], price.sort())]).toEqual([1.25, 2.5, 4]);
  expect([day[2], day.map((date) => date?.getTime())[0]]).toEqual([new Date("2024-03-01"), 0]);
});

test("a result reader of DuckDB is refused with the call that gives its rows", () => {
  const reader = { columnNames: () => ["a"], getRowObjectsJS: () => [{ a: 1 }] };
  expect(() => columnsOf(reader)).toThrow(/pass reader.getRowObjectsJS\(\)/);
});
