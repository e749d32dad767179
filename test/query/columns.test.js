import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import { expect, test } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { bin, columnsOf, groupBy, summarize } from "../../src/index.ts";
import { nested } from "../support/compare.js";
import { runModule } from "../support/processes.js";
import { seeded } from "../support/random.js";

test.each([3, 2 * BLOCK])("of %i rows, those that are filtered out may hold anything", (length) => {
  const good = { ok: true, key: "a", x: 2, date: "2024-03-01", part: { w: 1 } };
  const rows = Array.from({ length }, (_, i) =>
    i === 1 ? { ok: false, key: {}, x: "n/a", date: "never" } : good,
  );
  const query = {
    by: { key: "key", month: { datePart: "month", of: "date" } },
    where: "ok",
    results: { x: ["x", { func: "mean", weights: (row) => row.part.w }] },
  };
  for (const table of [rows, columnsOf(rows)])
    expect(summarize(table, query)).toEqual([{ key: "a", month: 3, x: 2 }]);
  const own = { x: [(row) => row.part.w, { where: "ok" }] };
  expect(summarize(rows, { results: own })).toEqual([{ x: length - 1 }]);
  for (const date of [
    Float64Array.from(rows, ({ ok }) => (ok ? 0 : 9.97e36)),
    arrow.vectorFromArray(rows.map((row) => row.date)),
  ])
    expect(
      summarize(
        { date, ok: rows.map(({ ok }) => ok) },
        { by: { year: { resample: "year", of: "date" } }, where: "ok" },
      ),
    ).toHaveLength(1);
});

test("without keys there is one row, even for an empty table", () => {
  const results = { n: "len", total: ["x", "sum"], mean: ["x", "mean"] };
  for (const table of [[], { x: [] }, columnsOf([])]) {
    expect(summarize(table, { results })).toEqual([{ n: 0, total: 0, mean: NaN }]);
    expect(summarize(table, { by: "x", results })).toEqual([]);
  }
});

test.each([4, 2 * BLOCK])(
  "of %i rows, picks of Dates are Dates, and strings and bigints stay what they are",
  (length) => {
    const rows = Array.from({ length }, (_, i) => ({
      key: i % 2,
      at: i % 2 ? null : new Date(i),
      word: `w${i % 3}`,
      id: 2n ** 60n + BigInt(i),
    }));
    for (const table of [rows, columnsOf(rows)]) {
      expect(summarize(table, { by: "key", results: { from: ["at", "min"], mean: ["at", "mean"] } })).toEqual(
        [
          { key: 0, from: new Date(0), mean: length / 2 - 1 },
          { key: 1, from: undefined, mean: NaN },
        ],
      );
      const results = {
        last: ["at", "nanlast"],
        word: ["word", "max"],
        id: ["id", "max"],
        list: ["word", (words) => words.length],
      };
      expect(summarize(table, { results })).toEqual([
        { last: new Date(length - 2), word: "w2", id: rows.at(-1).id, list: length },
      ]);
    }
  },
);

test.each([6, 2 * BLOCK + 2])(
  "of %i rows, columns keep their keys' classes, and a leading axis makes an ndarray",
  (length) => {
    const table = {
      tiny: Uint8Array.from({ length }, (_, i) => 1 - (i % 2)),
      wide: BigInt64Array.from({ length }, (_, i) => 2n ** 60n + BigInt(i % 2)),
      x: Float32Array.from({ length }, (_, i) => i),
    };
    const query = { by: ["tiny", "wide"], results: { top: ["x", { func: "topk", k: 2 }] } };
    const { top, ...keys } = summarize(table, { ...query, format: "columns" });
    expect(keys).toStrictEqual({
      tiny: Uint8Array.of(0, 1),
      wide: BigInt64Array.of(2n ** 60n + 1n, 2n ** 60n),
    });
    expect(nested(top)).toEqual([
      [length - 1, length - 2],
      [length - 3, length - 4],
    ]);
    expect(summarize(table, query)[0].top).toStrictEqual([length - 1, length - 3]);
    expect(summarize(table, { by: "tiny", format: "columns", dropMissing: false }).tiny).toStrictEqual([
      0, 1,
    ]);
  },
);

test("an accessor's row has a columnar table's elements", () => {
  const table = {
    price: flechette.columnFromArray([1.25], flechette.decimal(20, 2)),
    gap: arrow.vectorFromArray([null], new arrow.Int32()),
    word: arrow.vectorFromArray(["a"]),
    band: bin([3], [0, 5]),
    x: Float32Array.of(0.5),
  };
  const seen = [];
  summarize(table, { where: (row, i) => seen.push({ ...row }, i) });
  expect(seen).toEqual([{ price: 1.25, gap: null, word: "a", band: [0, 5], x: 0.5 }, 0]);
});

test.each(["js", "wasm"])(
  "on %s, an accessor may throw or run a query, and the next query works",
  (engine) => {
    const table = { key: Int32Array.from({ length: 3 * BLOCK }, (_, i) => i % 2) };
    const run = (read) => summarize(table, { by: "key", results: { total: [read] }, engine });
    const expected = [0, 1].map((key) => ({ key, total: 1.5 * BLOCK * key }));
    const failure = new TypeError("mine");
    const failing = (row, i) => {
      if (i === BLOCK + 1) throw failure;
      return row.key;
    };
    expect(() => run(failing)).toThrow(failure);
    expect(run((row, i) => (i === BLOCK + 1 ? run((inner) => inner.key)[1].key * row.key : row.key))).toEqual(
      expected,
    );
    expect(run((row) => row.key)).toEqual(expected);
  },
);

test.each([20, 2 * BLOCK + 20])("of %i rows, an accessor of a fold gets each once, in order", (length) => {
  const asked = [];
  const read = (_, i) => (asked.push(i) < 3 ? null : 1);
  const [{ n }] = summarize(
    { x: new Int32Array(length) },
    { where: (_, i) => i !== 1, results: { n: [read, "nansum"] } },
  );
  expect(n).toBe(length - 3);
  expect(asked).toEqual(Array.from({ length }, (_, i) => i).toSpliced(1, 1));
});

test.each([40, 2 * BLOCK + 40])(
  "of %i rows, a count is right beside any sum that may take it over",
  (length) => {
    const k = Int32Array.from({ length }, (_, i) => i % 4);
    const x = Float64Array.from(k, (key, i) => (i < 4 ? NaN : key));
    const sums = [
      "sum",
      "mean",
      "nansum",
      "nanmean",
      { where: "k" },
      { weights: "k" },
      { minCount: 1 },
      "var",
    ];
    for (const options of sums) {
      for (const engine of ["js", "wasm"]) {
        const results = {
          n: "len",
          some: ["k", { func: "len", where: "k" }],
          x: ["x", options],
          all: ["k", "len"],
        };
        const { n, some, all, x: sum } = summarize({ k, x }, { by: "k", results, engine, format: "columns" });
        const each = length / 4;
        expect([...n, ...all, ...some]).toEqual([...Array(8).fill(each), 0, each, each, each]);
        expect(sum).toEqual(summarize({ k, x }, { by: "k", results: { x: results.x }, format: "columns" }).x);
      }
    }
    expect(groupBy(k).columns({ x: [k, "sum"], n: [1, "len"] }).n).toEqual(
      new Int32Array(4).fill(length / 4),
    );
  },
);

test.each([16, 17])(
  "in %i groups, any number of sums and means give the bits that each gives alone",
  (groups) => {
    const random = seeded(groups);
    for (const length of [600, 2 * BLOCK + 5]) {
      const k = Int32Array.from({ length }, (_, i) => (i * 7) % groups);
      const columns = Array.from({ length: 5 }, (_, i) => [`x${i}`, Float64Array.from(k, random)]);
      for (let count = 2; count <= 5; count++) {
        for (let means = 0; means <= count; means++) {
          const asked = columns
            .slice(0, count)
            .map(([name, x], i) => [name, x, i < count - means ? "sum" : "mean"]);
          const results = Object.fromEntries(asked.map(([name, , func]) => [name, [name, func]]));
          const table = Object.fromEntries([["k", k], ...columns]);
          const together = summarize(table, { by: "k", results, engine: "wasm", format: "columns" });
          for (const [name, x, func] of asked) expect(together[name]).toEqual(groupBy(k).aggregate(x, func));
        }
      }
    }
  },
);

test("an accessor may give one Date again and again, with other times", () => {
  const date = new Date();
  const of = (row) => date.setTime(row.t) && date;
  expect(summarize([{ t: 1 }, { t: 2 }], { by: { at: of }, results: { last: [of, "last"] } })).toEqual(
    [1, 2].map((time) => ({ at: new Date(time), last: new Date(time) })),
  );
});

test("a column of lists is there for accessors", () => {
  const table = { tags: [["a"], ["b", "c"]], x: [1, 2] };
  expect(summarize(table, { results: { n: "len", tags: [(row) => row.tags.length] } })).toEqual([
    { n: 2, tags: 3 },
  ]);
});

test("any name is safe for a field, and where code cannot be compiled the rows are read all the same", () => {
  const code = `import { summarize } from "ndarray-groupies";
    const rows = JSON.parse(JSON.stringify(Array(3000).fill({ 'a"]b\\n': 1, toString: 2 })));
    const results = JSON.parse('{ "__proto__": ["toString", "sum"] }');
    console.log(JSON.stringify(summarize(rows, { by: 'a"]b\\n', results })));`;
  for (const flags of [[], ["--disallow-code-generation-from-strings"]])
    expect(runModule(code, flags)).toBe('[{"a\\"]b\\n":1,"__proto__":6000}]');
});

test("folds take no memory in proportion to the rows", () => {
  const growth = runModule(`
    import { summarize } from "ndarray-groupies";
    const n = 2 ** 25;
    const [a, b] = [251, 241].map((count) => new Uint8Array(n).map((_, i) => i % count));
    const run = (m) => summarize({ a: a.subarray(0, m), b: b.subarray(0, m) }, { by: ["a", "b"], where: "a", results: { n: "len", x: ["a", "mean"] }, format: "columns" });
    for (let i = 0; i < 8; i++) run(2 ** 20);
    const before = process.resourceUsage().maxRSS;
    run(n);
    console.log((process.resourceUsage().maxRSS - before) / 1024);
  `);
  expect(Number(growth)).toBeLessThan(16);
});
