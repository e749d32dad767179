// A query whose table comes in pieces.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bin, columnsOf, createSummary, factorize, summarize, summarizeChunks } from "../../src/index.ts";
import { dataset } from "../support/fixtures.js";
import {
  expectSameRows,
  makeColumns,
  queriesOf,
  REDUCTION_NAMES,
  shapes,
  textResults,
} from "../support/queries.js";
import { seeded } from "../support/random.js";
import { expectRefusals } from "../support/refusals.js";
import { rowsOf, TABLES } from "../support/tables.js";

const slice = (columns, from, to) =>
  Object.fromEntries(Object.entries(columns).map(([name, list]) => [name, list.slice(from, to)]));
const mergeable = REDUCTION_NAMES.filter((name) => !/median|quantile|array|nth/.test(name));
const queries = queriesOf(mergeable, textResults);
const readsIndex = (query) =>
  JSON.stringify(query, (_, value) => (typeof value === "function" ? `@${value.length}` : value)).includes(
    "@2",
  );

function cutAtRandom(columns, length, random, containers) {
  const edges = [
    0,
    ...Array.from({ length: random() * 6 }, () => Math.floor(random() * (length + 1))),
    length,
  ].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => ({
    start: edges[i],
    table: containers[Math.floor(random() * containers.length)](slice(columns, edges[i], end)),
  }));
}

function mergeAtRandom(parts, random) {
  const take = () => parts.splice(Math.floor(random() * parts.length), 1)[0];
  while (parts.length > 1) parts.push(take().merge(random() < 0.5 ? take() : take().toBytes()));
  return parts[0];
}

const WAYS = {
  "merged through bytes in any order": (create, pieces, random) =>
    mergeAtRandom(
      pieces.map(({ table, start }) => create().add(table, { start })),
      random,
    ),
  "added in any order": (create, pieces, random) =>
    pieces
      .sort(() => random() - 0.5)
      .reduce((whole, { table, start }) => whole.add(table, { start }), create()),
  "added or merged in turn, with no start": (create, pieces, random) =>
    pieces.reduce(
      (whole, { table }) => (random() < 0.6 ? whole.add(table) : whole.merge(create().add(table))),
      create(),
    ),
};

describe.each(Object.entries(WAYS))("pieces that are %s", (name, gather) => {
  test.each([
    ["any containers", Object.values(TABLES)],
    ["rows", [TABLES.rows]],
  ])("give the result of one call, in %s", (kind, containers) => {
    const property = fc.property(shapes, queries, fc.constantFrom("js", "wasm"), (shape, given, engine) => {
      const [columns, query, random] = [makeColumns(shape), { ...given, engine }, seeded(shape.seed)];
      // A summary that is merged without a start cannot know its rows' indices in the whole.
      fc.pre(!(name.includes("no start") && readsIndex(query)));
      const summary = gather(
        () => createSummary(query),
        cutAtRandom(columns, shape.length, random, containers),
        random,
      );
      expectSameRows(summary.result(), summarize(rowsOf(columns), query), query, kind !== "rows");
    });
    const { numRuns, seed } = fc.readConfigureGlobal();
    fc.assert(property, { numRuns: numRuns / 4, seed: seed + name.length, endOnFailure: true });
  });
});

const inPieces = (query, ...tables) =>
  tables.reduce((summary, table) => summary.add(table), createSummary(query)).result();
// The same, with each table in bytes of its own, merged from the last to the first.
function backwards(query, ...tables) {
  const starts = tables.map((_, i) => 1000 * i);
  const parts = tables.map((table, i) => createSummary(query).add(table, { start: starts[i] }).toBytes());
  return parts.reduceRight((summary, bytes) => summary.merge(bytes), createSummary(query)).result();
}
const both = (query, ...tables) => {
  expect(backwards(query, ...tables)).toStrictEqual(inPieces(query, ...tables));
  return inPieces(query, ...tables);
};
const COUNT = { by: "k", results: { n: "len" } };
const labelsOf = (query, ...keys) =>
  both({ ...COUNT, ...query }, ...keys.map((k) => ({ k }))).map(({ k }) => k);

describe("real flights", () => {
  const flights = JSON.parse(dataset("flights-20k.json"));
  const query = {
    by: {
      origin: "origin",
      week: { resample: "week", of: "date", timeZone: "America/Chicago" },
      season: { seasons: ["DJF", "MAM"], of: "date" },
      month: { datePart: "month", of: "date" },
      band: { bin: [Infinity, 1000, 200], of: "distance" },
    },
    where: (flight) => flight.distance > 100,
    results: {
      n: "len",
      spread: ["delay", { func: "std", weights: "distance" }],
      p90: ["delay", { func: "quantile", q: [0.5, 0.9], accuracy: 0.01 }],
      places: ["destination", { func: "nunique" }],
      usual: ["destination", { func: "mode" }],
      worst: ["delay", { func: "argmax" }],
    },
    dropMissing: false,
  };
  const table = flechette.tableFromArrays({ ...columnsOf(flights) }, { maxBatchRows: 3000 });
  const bytes = flechette.tableToIPC(table, { format: "stream" });

  test.each([true, false])("give the same rows from an Arrow IPC stream, with sort: %s", async (sort) => {
    const seen = [];
    const rows = await summarizeChunks(
      await arrow.RecordBatchReader.from(bytes),
      { ...query, sort },
      { onProgress: (progress) => seen.push(progress) },
    );
    expectSameRows(rows, summarize(flights, { ...query, sort }), query);
    expect(seen.at(-1)).toEqual({ done: 7, total: undefined });
  });

  test("and from a web stream of such bytes, which a signal stops", async () => {
    const open = () => arrow.RecordBatchReader.from(new Blob([bytes]).stream());
    expectSameRows(await summarizeChunks(await open(), query), summarize(flights, query), query);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
    await expect(summarizeChunks(await open(), query, options)).rejects.toThrow("enough");
  });
});

describe("labels", () => {
  const vector = arrow.vectorFromArray;
  const times = (...list) => vector(list, new arrow.TimestampMillisecond());

  test("of Arrow times are Dates if any piece had Dates, unless one has a fraction", () => {
    expect(labelsOf({}, times(5, 7))).toEqual([5, 7]);
    expect(both(COUNT, { k: [new Date(5)] }, { k: times(7, 5) })).toEqual([
      { k: new Date(5), n: 2 },
      { k: new Date(7), n: 1 },
    ]);
    const micro = arrow.makeVector(
      arrow.makeData({ type: new arrow.TimestampMicrosecond(), data: BigInt64Array.of(5000n, 4500n) }),
    );
    expect(labelsOf({}, [new Date(5)], micro)).toEqual([4.5, 5]);
    expect(labelsOf({}, [new Date(5)], [5])).toEqual([5, new Date(5)]);
  });

  test("groups that prove to be one merge every kind of result", () => {
    const sum = {
      name: "sum",
      init: () => 0,
      add: (s, x) => s + x,
      merge: (a, b) => a + b,
      finalize: (s) => s,
    };
    const results = {
      own: ["x", sum],
      last: ["s", "last"],
      most: ["s", "max"],
      kinds: ["s", "nunique"],
      spread: ["x", "var"],
    };
    const tables = [
      { k: [new Date(5)], x: [1], s: ["b"] },
      { k: times(5, 5), x: [2, 3], s: ["b", "a"] },
    ];
    expect(both({ by: "k", results, sort: false }, ...tables)).toEqual([
      { k: new Date(5), own: 6, last: "a", most: "b", kinds: 2, spread: 2 / 3 },
    ]);
  });

  test("of Arrow's 64-bit integers are all bigints if one is large, or came as that", () => {
    expect(labelsOf({}, vector([1n]), vector([2n]))).toEqual([1, 2]);
    expect(labelsOf({}, vector([1n]), vector([17n * 10n ** 17n]))).toEqual([1n, 17n * 10n ** 17n]);
    expect(labelsOf({}, vector([1n]), [1n])).toEqual([1n]);
  });

  test("go back in a typed array if every piece had that one class", () => {
    const typed = (...keys) => both({ by: "k", format: "columns" }, ...keys.map((k) => ({ k }))).k;
    expect(typed(Int16Array.of(3), [], Int16Array.of(1))).toStrictEqual(Int16Array.of(1, 3));
    expect(typed(BigUint64Array.of(3n), BigUint64Array.of(1n))).toStrictEqual(BigUint64Array.of(1n, 3n));
    expect(typed(Int16Array.of(3), Float32Array.of(1))).toStrictEqual([1, 3]);
    expect(typed(Int16Array.of(3), [1])).toStrictEqual([1, 3]);
  });

  test("of factors keep their order, and meet raw keys by their labels", () => {
    const labels = ["low", "mid", "high"];
    const factor = (...codes) => ({ codes, labels });
    expect(labelsOf({}, factor(2, -1), factor(0), ["else", "low"])).toEqual(["low", "high", "else"]);
    expect(labelsOf({ dropMissing: false }, factor(2, -1))).toEqual(["high"]);
    expect(labelsOf({}, factorize(["c", "b"]), factorize(["a", "c"]))).toEqual(["a", "b", "c"]);
    expect(
      labelsOf({ dropMissing: false }, factorize(["c", null], { dropMissing: false }), [null, "a"]),
    ).toEqual(["a", "c", null]);
    expect(labelsOf({}, bin([25, 1], [-5, 5, 20, 100]), bin([7], [-5, 5, 20, 100]))).toEqual([
      [-5, 5],
      [5, 20],
      [20, 100],
    ]);
  });

  test("of a factor are read anew if its list was changed", () => {
    const k = { codes: [0], labels: ["a"] };
    const summary = createSummary(COUNT).add({ k });
    k.labels[0] = "b";
    expect(
      summary
        .add({ k })
        .result()
        .map(({ k }) => k),
    ).toEqual(["a", "b"]);
  });

  test("of dictionaries come in their order, with deltas and with replacements", () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32());
    const [zy, a, b] = [["z", "y"], ["a"], ["b", "z"]].map((list) => vector(list, new arrow.Utf8()));
    const coded = (dictionary, ...indices) =>
      arrow.makeVector(arrow.makeData({ type, data: Int32Array.from(indices), dictionary }));
    const pieces = [coded(zy, 1), coded(zy, 1), coded(zy.concat(a), 2), coded(b, 0, 1)];
    const whole = summarize({ k: pieces[0].concat(...pieces.slice(1)) }, { by: "k", sort: "dictionary" });
    expect(labelsOf({ sort: "dictionary" }, ...pieces)).toEqual(whole.map(({ k }) => k));
    expect(whole.map(({ k }) => k)).toEqual(["z", "y", "a", "b"]);
  });

  test("of periods ascend, also before the year 0 of a model, and however far apart they are", () => {
    const by = { k: { resample: "year", of: "k", units: "days since 0001-01-01", calendar: "360_day" } };
    expect(labelsOf({ by }, [-1000, 5], [-1500, -700]).map((start) => Number.parseInt(start, 10))).toEqual([
      -4, -2, -1, 1,
    ]);
    const far = [0, 4e12 + 1500, 4e12 + 1999, null];
    const rows = [
      { k: new Date(0), n: 1 },
      { k: new Date(4e12 + 1000), n: 2 },
    ];
    const query = { ...COUNT, by: { k: { resample: "second", of: "k" } } };
    expect([both(query, { k: far }), summarize({ k: far }, query)]).toEqual([rows, rows]);
  });
});

describe("values", () => {
  test("that are Dates give Dates, beside Arrow times too", () => {
    const t = arrow.vectorFromArray([9], new arrow.TimestampMillisecond());
    expect(both({ results: { to: ["t", "max"], from: ["t", "mode"] } }, [{ t: new Date(5) }], { t })).toEqual(
      [{ to: new Date(9), from: new Date(5) }],
    );
  });

  test("may be missing in a whole piece, whatever they are in the others", () => {
    const results = {
      first: ["x", "first"],
      top: ["x", "nanmax"],
      kinds: ["x", "nunique"],
      usual: ["x", "nanmode"],
    };
    const blanks = [[{}], { x: [null] }, { x: Float64Array.of(NaN) }];
    expect(both({ results }, ...blanks.slice(1), { x: ["b", "a"] })).toEqual([
      { first: null, top: "b", kinds: 3, usual: "a" },
    ]);
    const { first, ...counted } = results;
    const big = 2n ** 62n;
    expect(
      both({ results: { ...counted, total: ["x", "nansum"] } }, ...blanks, { x: [big + 1n, big, -big] }),
    ).toEqual([{ top: big + 1n, kinds: 4, usual: -big, total: big + 1n }]);
    expect(
      both({ results: { first: ["x", { func: "nanfirst", fillValue: "none" }] } }, { x: [null] }),
    ).toEqual([{ first: "none" }]);
  });

  test("strings that no group picks any more are not kept", () => {
    const summary = createSummary({ by: "k", results: { latest: ["s", "last"], most: ["s", "max"] } });
    const text = (i) => `status ${String(i).padStart(6, "0")}`;
    for (let i = 0; i < 30_000; i += 1000) {
      const ids = Array.from({ length: 1000 }, (_, k) => k);
      summary.add({ k: ids, s: ids.map((k) => text(i + k)) });
    }
    expect(summary.result()[7]).toEqual({ k: 7, latest: text(29_007), most: text(29_007) });
    expect(summary.toBytes().length).toBeLessThan(100_000);
  });
});

test("there is a result before any table, and one row without keys", () => {
  const results = { n: "len", mean: ["x", "mean"], top: ["x", { func: "topk", k: 2 }] };
  for (const query of [{ results }, { by: "k", results }, { by: "k", results, format: "columns" }]) {
    expect(createSummary(query).result()).toEqual(summarize([], query));
    expect(createSummary(query).merge(createSummary(query)).add([]).result()).toEqual(summarize([], query));
  }
});

test("rows may lack a field, but some piece must have had it", () => {
  const query = { by: "k", results: { total: ["amount", "nansum"] } };
  const lacking = createSummary(query).add([{ k: 1, amonut: 2 }]);
  expect(() => lacking.result()).toThrow(
    /results.total\[0\] is "amount", which no row has; did you mean "amonut"/,
  );
  expect(() => createSummary(query).merge(lacking).result()).toThrow(/did you mean "amonut"/);
  expect(both(query, [{ k: 1 }], [{ amount: 3 }], [{ k: 1, amount: 2 }])).toEqual([{ k: 1, total: 2 }]);
});

test("the query is read once, when the summary is made", () => {
  const [edges, q] = [
    [0, 5, 10],
    [0, 1],
  ];
  const summary = createSummary({
    by: { k: { bin: edges, of: "x" } },
    results: { ends: ["x", { func: "quantile", q, accuracy: 1e-6 }] },
  });
  edges.length = q.length = 1;
  const [{ k, ends }] = summary.add({ x: [7] }).result();
  expect([k, ends.map(Math.round)]).toEqual([
    [5, 10],
    [7, 7],
  ]);
});

test.each([3, 9000, 70_000])("an add or a merge that throws changes nothing, with %i groups", (length) => {
  const fussy = {
    name: "fussy",
    init: () => 0,
    add: (s, x) => s + x,
    merge: (a, b) => (b === 13 ? undefined : a + b),
    finalize: (s) => s,
  };
  const query = {
    by: { k: "k", even: (row) => row.get() },
    results: {
      n: "len",
      kinds: ["s", "nunique"],
      mean: ["x", { func: "mean", weights: "w" }],
      most: ["x", "max"],
      own: ["x", fussy],
    },
    sort: false,
  };
  const rows = (from) =>
    Array.from({ length }, (_, i) => ({
      k: `key ${from + i}`,
      s: `${i % 7}`,
      x: i % 5,
      w: 1,
      get: () => i % 2,
    }));
  const summary = createSummary(query).add(rows(0)).add(rows(0));
  const before = summary.toBytes();
  const spoilt = (fault) => [...rows(2), { ...rows(0)[0], k: 5n, ...fault }];
  for (const [fault, message] of [
    [{ k: {} }, /a key must be/],
    [{ get: null }, /not a function/],
    [{ get: () => summary.add([]) }, /from inside/],
    [{ x: "1" }, /not a number/],
    [{ w: -1 }, /weights must be finite/],
    [{ s: true }, /only strings and numbers mix/],
    [{ k: "key 0", x: 13 }, /what merge of func "fussy"/],
  ])
    expect(() => summary.add(spoilt(fault))).toThrow(message);
  expect(() => summary.merge(createSummary(query).add(spoilt({ k: "key 0", x: 13 })))).toThrow(/what merge/);
  expect(Buffer.compare(summary.toBytes(), before)).toBe(0);
  expectSameRows(
    summary.add(rows(1)).result(),
    summarize([...rows(0), ...rows(0), ...rows(1)], query),
    query,
  );
});

test.each([
  [5, 700],
  [6000, 40],
])("summaries of %i groups that take turns keep their own groups", (groups, turns) => {
  const random = seeded(groups);
  const draw = (length, shift) => ({
    k: Array.from({ length }, () => `${shift}:${Math.floor(random() * groups)}`),
  });
  const tables = [0, 1, 2].map((shift) =>
    Array.from({ length: turns }, (_, i) => draw(i === 0 ? groups : 4, shift)),
  );
  const summaries = tables.map(() => createSummary(COUNT));
  for (let i = 0; i < turns; i++)
    for (const [which, summary] of summaries.entries()) summary.add(tables[which][i]);
  for (const [which, summary] of summaries.entries())
    expectSameRows(summary.result(), summarize({ k: tables[which].flatMap(({ k }) => k) }, COUNT), COUNT);
});

test("a summary may be fed from inside the accessor of another", () => {
  const inner = createSummary(COUNT);
  const k = Array.from({ length: 600 }, (_, i) => i % 3);
  const outer = createSummary({ ...COUNT, by: { k: (row) => inner.add({ k }) && row.k } });
  expect(
    outer
      .add({ k })
      .result()
      .map(({ n }) => n),
  ).toEqual([200, 200, 200]);
  expect(inner.result().map(({ n }) => n)).toEqual([120_000, 120_000, 120_000]);
});

test.each(["js", "wasm"])("many groups that keep growing take every kind of state, on %s", (engine) => {
  const [random, length] = [seeded(3), 300_000];
  const table = {
    a: Int32Array.from({ length }, (_, i) => (random() * i) / 20),
    b: Int32Array.from({ length }, () => 3 * random()),
    x: Float64Array.from({ length }, () => (random() < 0.1 ? NaN : Math.floor(9 * random()))),
    w: Float64Array.from({ length }, () => Math.floor(3 * random())),
  };
  const funcs = ["nansum", "max", "nanvar", "nanlast", "nanmode"].map((func) => [func, ["x", { func }]]);
  const results = {
    ...Object.fromEntries(funcs),
    n: "len",
    mean: ["x", { func: "nanmean", weights: "w", where: "b" }],
    top: ["x", { func: "nantopk", k: 2 }],
  };
  for (const by of ["b", "a", ["a", "b"]]) {
    const [query, pieces] = [
      { by, results, engine },
      Array.from({ length: 15 }, (_, i) => slice(table, 20_000 * i, 20_000 * (i + 1))),
    ];
    expectSameRows(inPieces(query, ...pieces), summarize(table, query), query);
  }
});

const bytesOf = (query) =>
  createSummary(query)
    .add({ k: [1], x: [2], y: [3] })
    .toBytes();
const SUM = { by: "k", results: { total: ["x", "sum"] } };
const binned = (options) => ({ by: { k: { bin: [0, 5], of: "k", ...options } } });
const merging = (change) => () => createSummary(SUM).merge(bytesOf({ ...SUM, ...change }));
expectRefusals(RangeError, [
  [merging({ by: "y" }), /another query: its by is y, but here it is k/],
  [merging({ by: { k: { bin: [0, 5], of: "k" } } }), /its by.k is "k", bin: 0,5, but here it is "k"/],
  [
    () => createSummary(binned({})).merge(bytesOf(binned({ includeOuter: false }))),
    /its by.k is "k", bin: 0,5, includeOuter: false, but here it is "k", bin: 0,5;/,
  ],
  [merging({ where: "x" }), /its where is "x", but here it is absent/],
  [merging({ sort: false }), /its sort is false/],
  [merging({ dropMissing: false }), /its dropMissing is false/],
  [merging({ results: { sum: ["x"] } }), /its results is sum/],
  [merging({ results: { total: ["y"] } }), /its results.total is sum of "y"/],
  [merging({ results: { total: ["x", { weights: "y" }] } }), /weights: "y"/],
  [merging({ results: { total: ["x", { missingValue: -1 }] } }), /missingValue: -1/],
  [() => inPieces(SUM, { k: [1] }), /"x", which the table lacks/],
  [() => createSummary(SUM).add([], { start: -1 }), /start must be/],
  [() => labelsOf({}, bin([1, 9], 2), bin([1, 8], 2)), /bins \[1, .*overlap.*the same edges for every chunk/],
  [() => summarizeChunks([[{ k: 1, x: 1 }], { k: [1] }], SUM), /in chunk 1, results.total/],
]);
expectRefusals(TypeError, [
  [
    () => createSummary({ results: { mid: ["x", "median"] } }),
    /in results.mid, func median needs whole groups.*accuracy.*summarize/,
  ],
  [
    () => createSummary({ by: { s: { seasons: ["DJF"], dropIncomplete: true, of: "t" } } }),
    /by.s has dropIncomplete/,
  ],
  [
    () => inPieces(SUM, { k: [1], x: [1] }, { k: [1], x: [1n] }),
    /results.total has bigint64 values, but earlier ones were float64/,
  ],
  [
    () => inPieces({ results: { top: ["x", "max"] } }, { x: [1] }, { x: ["a"] }),
    /has string values, but earlier ones were float64/,
  ],
  [
    () => inPieces({ results: { at: ["x", "argmax"] } }, { x: ["a"] }),
    /strings for min, max, first, last, nunique and mode/,
  ],
  [() => labelsOf({}, bin([1], [0, 5]), [1]), /bins in some chunks and other keys in others/],
  [() => labelsOf({}, [1], bin([1], [0, 5])), /bins in some chunks and other keys in others/],
  [() => labelsOf({}, factorize([null], { dropMissing: false })), /labels\[0\] is null.*dropMissing: false/],
  [() => summarizeChunks(arrow.tableFromArrays({ k: [1] }), COUNT), /tables is one table/],
  [() => summarizeChunks([3], COUNT), /tables\[0\] must be a table/],
  [() => summarizeChunks([], COUNT, { onprogress() {} }), /did you mean "onProgress"/],
]);

test.each([
  [[["a"], ["c", "b"]], "acb"],
  [[["c", "b"], ["a"]], "cba"],
  [
    [
      ["b", "d"],
      ["a", "c"],
    ],
    "abcd",
  ],
])("factors that list %j give the order %s, however they merge", (lists, order) => {
  const query = { by: "k", results: { n: "len" } };
  const [first, second] = lists.map((labels, i) =>
    createSummary(query)
      .add({ k: factorize(labels, { sort: false }) }, { start: 9 * i })
      .toBytes(),
  );
  for (const [a, b] of [
    [first, second],
    [second, first],
  ])
    expect(
      createSummary(query)
        .merge(a)
        .merge(b)
        .result()
        .map(({ k }) => k),
    ).toEqual([...order]);
});

test("an array of rows is not taken for an array of tables, nor the other way", async () => {
  const [query, table] = [{ results: { n: "len" } }, { k: ["a", "b", "c"], v: Int8Array.of(1, 2, 3) }];
  expect(await summarizeChunks([table, table], query)).toEqual([{ n: 6 }]);
  expect(await summarizeChunks([{ tags: ["a", "b"], v: 1 }], query)).toEqual([{ n: 1 }]);
});
