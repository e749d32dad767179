// Inputs on which two ways through a query could disagree.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import { afterAll, describe, expect, test } from "vitest";
import { createSummary, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const WAYS = {
  "in memory": async (table, query) => summarize(table, query),
  "in a summary": async (table, query) => createSummary(query).add(table).result(),
  "on the pool": pool.summarize,
};

describe.each(Object.entries(WAYS))("%s", (_, run) => {
  test("a condition meets only the rows that the earlier ones have left, wherever a table begins", async () => {
    const events = [
      { kind: "text", v: "x" },
      { kind: "number", v: 3 },
    ];
    const query = { where: { kind: "number", v: { gt: 1 } }, results: { n: "len" } };
    for (const rows of [events, events.toReversed()]) expect(await run(rows, query)).toEqual([{ n: 1 }]);
  });

  test.each([1, 8191, 8192])(
    "an Arrow integer past 2^53 after %d rows matters only if it counts",
    async (n) => {
      const a = BigInt64Array.from({ length: n + 1 }, (_, i) => (i < n ? 1n : 2n ** 63n - 1n));
      const [table, where] = [arrow.tableFromArrays({ a }), { a: { lt: 5 } }];
      const funcs = { sum: n, var: 0, nunique: 1, ...(run !== WAYS["in a summary"] && { median: 1 }) };
      for (const [func, x] of Object.entries(funcs)) {
        expect(await run(table, { where, results: { x: ["a", func] } })).toEqual([{ x }]);
        expect(await run(table, { results: { x: ["a", { func, where }] } })).toEqual([{ x }]);
      }
      for (const func of ["sum", "var"])
        await expect(run(table, { where: { a: { gt: 5 } }, results: { x: ["a", func] } })).rejects.toThrow(
          `at position ${n} is 9223372036854775807, past 2^53`,
        );
    },
  );

  test("a bigint past the largest double is no infinity", async () => {
    const [a, huge] = [[-Infinity, -1e308, 1e308, Infinity], 10n ** 400n];
    const wheres = [huge, -huge, { gt: huge }, { gte: -huge, lte: huge }, { in: [huge, 1e308] }];
    for (const table of [{ a }, { a: Float64Array.from(a) }]) {
      const results = { ...wheres.map((one) => ({ func: "len", where: { a: one } })) };
      expect(Object.values((await run(table, { results }))[0])).toEqual([0, 0, 1, 2, 1]);
    }
  });

  // A column in each container that is not read as it lies, beside a key and a column that is true.
  function viewsOf(v) {
    const k = new Int32Array(v.length).fill(1);
    const longer = aq.table({ k: Int32Array.of(...k, 0), v: v.constructor.of(...v, v[0]) });
    const spread = v.constructor.from({ length: 2 * v.length }, (_, i) => v[i >> 1]);
    return [
      { k, v },
      longer.filter((row) => row.k),
      aq.table({ k, v }).orderby(aq.desc("v")),
      { k, v: { data: spread, shape: [v.length], stride: [2] } },
    ];
  }

  test("a float32 column keeps its type, so that its fill is found", async () => {
    const missingValue = -9999.9;
    for (const table of viewsOf(Float32Array.of(1, missingValue, 3)))
      for (const where of [undefined, "k", (row) => row.k]) {
        const results = { mean: ["v", { func: "nanmean", missingValue }] };
        expect(await run(table, { by: "k", where, results })).toEqual([{ k: 1, mean: 2 }]);
        const by = { band: { bin: [-1e5, 0, 5], of: "v", missingValue } };
        expect(await run(table, { by, where, results: { n: "len" } })).toEqual([{ band: [0, 5], n: 2 }]);
      }
  });

  test("float32 times keep their hour", async () => {
    const by = { hour: { datePart: "hour", of: "v", units: "days since 2000-01-01" } };
    const hours = Array.from({ length: 24 }, (_, hour) => ({ hour, n: 1 }));
    for (const table of viewsOf(Float32Array.from(hours, ({ hour }) => 300 + hour / 24)))
      for (const where of [undefined, "k"])
        expect(await run(table, { by, where, results: { n: "len" } })).toEqual(hours);
  });

  test("an Int64 column of a filtered Arquero table is read as in the whole table", async () => {
    const of = (list) =>
      aq.fromArrow(
        flechette.tableFromArrays({ v: BigInt64Array.from(list), k: [1, 1, 0].slice(0, list.length) }),
      );
    for (const [list, query] of [
      [[1n, 2n], { results: { sum: ["v", "sum"] } }],
      [[2n ** 60n, 2n ** 60n + 1n], { by: "v", results: { n: "len" } }],
    ])
      expect(
        await run(
          of([...list, 7n]).filter((row) => row.k),
          query,
        ),
      ).toEqual(await run(of(list), query));
  });

  test("an accessor sees a column that is a getter of a class", async () => {
    class Columns {
      k = [1, 1, 2];
      get v() {
        return [1, 0, 5];
      }
    }
    const rows = await run(new Columns(), {
      by: "k",
      where: (row) => row.v > 0,
      results: { v: ["v", "sum"] },
    });
    expect(rows).toEqual([
      { k: 1, v: 1 },
      { k: 2, v: 5 },
    ]);
  });

  test("a row's getters and methods see the parsed fields, and its private ones", async () => {
    class Order {
      price = "10";
      ship = "5";
      #rate = 2;
      get total() {
        return this.price + this.ship;
      }
      converted() {
        return this.#rate * (this.price + this.ship);
      }
    }
    const results = { named: ["total"], read: [(row) => row.total], converted: [(row) => row.converted()] };
    const query = { parse: { price: "number", ship: "number" }, results };
    const order = new Order();
    expect(await run([order], query)).toEqual([{ named: 15, read: 15, converted: 30 }]);
    expect(order.price).toBe("10");
    await expect(run([Object.freeze(order)], query)).rejects.toThrow(/"converted" of a frozen row.*parse/);
  });

  test.each([2, 8192, 8193, 20_000])(
    "any reads the last of %d rows, though the first decides it",
    async (length) => {
      const rows = Array.from({ length }, (_, i) => ({ k: 1, v: i === length - 1 ? "oops" : 1 }));
      for (const table of [rows, { k: rows.map(({ k }) => k), v: rows.map(({ v }) => v) }])
        await expect(run(table, { by: "k", results: { any: ["v", "any"] } })).rejects.toThrow(
          `position ${length - 1} is "oops"`,
        );
    },
  );

  test("an accessor that keeps state is called once for each row and use", async () => {
    const v = Float64Array.from({ length: 30_000 }, (_, i) => i % 3);
    let calls = 0;
    const rows = await run({ v }, { by: { turn: () => calls++ % 3 }, results: { mean: ["v", "mean"] } });
    expect(rows).toEqual([0, 1, 2].map((turn) => ({ turn, mean: turn })));
    expect(calls).toBe(v.length);
  });

  test("run-end-encoded values are read", async () => {
    const type = flechette.runEndEncoded(flechette.int32(), flechette.float64());
    const table = flechette.tableFromColumns({
      k: flechette.columnFromArray([1, 1, 1]),
      v: flechette.columnFromArray([2, 2, 5], type),
    });
    expect(await run(table, { by: "k", results: { v: ["v"] } })).toEqual([{ k: 1, v: 9 }]);
  });

  test("run-end-encoded float32 keeps its type", async () => {
    const type = flechette.runEndEncoded(flechette.int32(), flechette.float32());
    const table = { v: flechette.columnFromArray([1, -9999.9, 3], type) };
    const results = {
      mean: ["v", { func: "nanmean", missingValue: -9999.9 }],
      fills: { func: "len", where: { v: -9999.9 } },
    };
    expect(await run(table, { results })).toEqual([{ mean: 2, fills: 1 }]);
  });

  test("two Arrow columns of one name matter only to a query that uses the name", async () => {
    const column = (...list) => flechette.columnFromArray(list);
    const table = flechette.tableFromColumns([
      ["k", column(1, 1)],
      ["v", column(1, 2)],
      ["v", column(3, 4)],
    ]);
    expect(await run(table, { by: "k", results: { n: "len" } })).toEqual([{ k: 1, n: 2 }]);
    await expect(run(table, { by: "k", results: { v: ["v"] } })).rejects.toThrow(/columns.*"v"|"v".*columns/);
  });

  test("a custom reduction's own error comes out as it is", async () => {
    class OutOfStock extends RangeError {}
    const error = new OutOfStock("none left");
    const finalize = () => {
      throw error;
    };
    for (const func of [
      { name: "stock", uses: ["sum"], finalize },
      { name: "stock", init: () => 0, add: (s) => s, merge: (s) => s, finalize },
    ])
      await expect(run({ v: Float64Array.of(1) }, { results: { stock: ["v", func] } })).rejects.toBe(error);
  });
});

describe("a summary", () => {
  test.each([0, 1000])("of %d groups is all or nothing, whichever read of an element throws", (groups) => {
    const query = {
      by: "k",
      results: {
        sum: ["v", "sum"],
        most: ["v", "max"],
        spread: ["v", "var"],
        some: ["v", { func: "sum", where: "k" }],
      },
    };
    const ids = Array.from({ length: groups }, (_, i) => i);
    const start = () => createSummary(query).add({ k: ids, v: ids });
    const outcomes = [1, 2, 3, 4, 5, 6, 7, 8, 50].map((failing) => {
      let reads = 0;
      const get = () => {
        if (++reads === failing) throw new Error("gone");
        return 7;
      };
      const summary = start();
      try {
        summary.add({ k: [1, -5], v: Object.defineProperty([1, 0], 1, { get }) });
      } catch {
        expect(summary.toBytes()).toEqual(start().toBytes());
        return "failed";
      }
      expect(summary.result()).toEqual(
        start()
          .add({ k: [1, -5], v: [1, 7] })
          .result(),
      );
      return "added";
    });
    expect(new Set(outcomes)).toEqual(new Set(["failed", "added"]));
  });

  test("takes numbers after an Arrow piece of text that is all null", () => {
    const blank = new arrow.Table({ v: arrow.vectorFromArray([null, null], new arrow.Utf8()) });
    for (const func of ["nansum", "nanmax", "nanfirst", "nannunique"]) {
      const query = { results: { v: ["v", func] } };
      expect(
        createSummary(query)
          .add(blank)
          .add({ v: [1] })
          .result(),
      ).toEqual([{ v: 1 }]);
      expect(
        createSummary(query)
          .add({ v: [1] })
          .add(blank)
          .result(),
      ).toEqual([{ v: 1 }]);
    }
  });

  test("counts past 2^31 rows, and the column widens", () => {
    const doubled = (format) => {
      const summary = createSummary({ by: "k", results: { n: "len" }, format }).add([{ k: 1 }]);
      for (let i = 0; i < 31; i++) summary.merge(summary.toBytes());
      return summary.result();
    };
    expect(doubled("rows")).toEqual([{ k: 1, n: 2 ** 31 }]);
    expect(doubled("columns").n).toEqual(Float64Array.of(2 ** 31));
  });
});

test("first and last of strings read only the rows that they pick, once the first block has shown the kind", () => {
  const k = Int32Array.from({ length: 30_000 }, (_, i) => i % 3);
  const names = Array.from(k, (_, i) => (i === 29_998 ? null : i === 29_999 ? 7 : `n${i}`));
  const reads = new Set();
  const name = new Proxy(names, {
    get: (_, at) => {
      if (/^\d/.test(String(at))) reads.add(at);
      return names[at];
    },
  });
  expect(
    summarize({ k, name }, { by: "k", results: { first: ["name", "first"], last: ["name", "last"] } }),
  ).toEqual([
    { k: 0, first: "n0", last: "n29997" },
    { k: 1, first: "n1", last: null },
    { k: 2, first: "n2", last: 7 },
  ]);
  expect(reads.size).toBe(8192 + 3 * 3);
  let calls = 0;
  expect(summarize({ k }, { results: { last: [() => `#${++calls}`, "last"] } })).toEqual([
    { last: "#30000" },
  ]);
});

test.each([
  [4095, 20_000],
  [4096, 2 ** 20],
  [4096, 2 ** 20 + 1],
  [200, 1087],
  [200, 1088],
])(
  "a summary of %d groups and %d rows a table gives what one call does, added in place or merged",
  (groups, length) => {
    const k = Int32Array.from({ length }, (_, i) => i % groups);
    const piece = { k, v: k.map((_, i) => i % 7) };
    const twice = (list) => Int32Array.from({ length: 2 * length }, (_, i) => list[i % length]);
    for (const where of [undefined, { v: { not: 3 } }]) {
      const results = { n: "len", sum: ["v"], at: ["v", "argmax"], some: { func: "len", where: { v: 2 } } };
      const query = { by: "k", where, results, format: "columns" };
      expect(createSummary(query).add(piece).add(piece).result()).toEqual(
        summarize({ k: twice(k), v: twice(piece.v) }, query),
      );
    }
  },
);

describe("with parse, a row of any make keeps its other fields", () => {
  const secrets = new WeakMap();
  class Memoizing {
    p = "3";
    get k() {
      if (!this.known) this.known = "a";
      return this.known;
    }
  }
  class Mapped {
    p = "3";
    constructor() {
      secrets.set(this, "a");
    }
    get k() {
      return secrets.get(this);
    }
  }
  class Private {
    #p = "3";
    #k = "a";
    get p() {
      return this.#p;
    }
    get k() {
      return this.#k;
    }
  }
  test.each([
    ["Arrow's rows", () => arrow.tableFromArrays({ k: ["a"], p: ["3"] }).toArray()[0]],
    ["a getter that memoizes", () => new Memoizing()],
    ["a WeakMap", () => new Mapped()],
    ["a WeakMap, frozen", () => Object.freeze(new Mapped())],
    ["private fields", () => new Private()],
    ["private fields, frozen", () => Object.freeze(new Private())],
    ["no prototype", () => Object.assign(Object.create(null), { k: "a", p: "3" })],
  ])("%s", (_, make) => {
    const row = make();
    const doubled = (one) => {
      one.p *= 2;
      return one.p;
    };
    const query = {
      parse: { p: "number" },
      by: "k",
      where: (one) => one.k === "a",
      results: { p: ["p"], twice: [doubled] },
    };
    expect(summarize([row], query)).toEqual([{ k: "a", p: 3, twice: 6 }]);
    expect(row.p).toBe("3");
  });

  test("a frozen row's getter sees the parsed fields, through another getter too", () => {
    class Order {
      price = "10";
      get net() {
        return this.price + 1;
      }
      get total() {
        return this.net + 4;
      }
    }
    const query = { parse: { price: "number" }, results: { total: ["total"] } };
    expect(summarize([Object.freeze(new Order())], query)).toEqual([{ total: 15 }]);
  });
});

test.each([3, 100])("a summary of bigints in %d groups takes a piece in which no value counts", (length) => {
  const query = { by: "k", where: "ok", results: { sum: ["v", "nansum"] } };
  const summary = createSummary(query).add(Array.from({ length }, (_, k) => ({ k, ok: true, v: 5n })));
  summarize([{ v: 7 }, { v: 7 }], { results: { sum: ["v"] } });
  summary.add([{ k: 0, ok: false, v: 1n }]).add([
    { k: 0, ok: false, v: 1n },
    { k: 0, ok: true, v: null },
  ]);
  expect(summary.result()[0]).toEqual({ k: 0, sum: 5n });
});

test("first picks a NaN among bigints, and a null beside a sum", () => {
  for (const v of [
    [1n, NaN],
    [NaN, 1n],
  ])
    expect(
      summarize({ k: [1, 2], v }, { by: "k", results: { v: ["v", "first"] } }).map((row) => row.v),
    ).toEqual(v);
  const results = { first: ["v", { func: "first", fillValue: "none" }], sum: ["v", "nansum"] };
  expect(summarize([{ v: null }], { results })).toEqual([{ first: null, sum: 0 }]);
});

test.each([1, 5000])("a piece with no value joins a topk whose fill is null, in %d groups", (groups) => {
  const query = {
    by: "k",
    where: { v: { not: 0 } },
    results: { top: ["v", { func: "nantopk", k: 2, fillValue: null }] },
  };
  const summary = createSummary(query).add(Array.from({ length: groups }, (_, k) => ({ k, v: 5 })));
  for (const piece of [[], [{ k: 0, v: 0 }], [{ k: 0, v: null }]]) summary.add(piece);
  expect(summary.result()[0]).toEqual({ k: 0, top: [5, null] });
});
