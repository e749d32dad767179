// Compares this build with each released one, on random calls. The calls stay clear of what docs/upgrading.md lists.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import * as current from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { MERGEABLE_REDUCTIONS, makeRichColumns, OLDER_RESULTS, richQueries } from "../support/any-query.js";
import { ALL_NAMES, calls, MERGEABLE_NAMES as MERGEABLE_TODAY } from "../support/cases.js";
import { attempt, dense, expectClose } from "../support/compare.js";
import { CONTAINERS, KEYS, makeIds } from "../support/keys.js";
import { run } from "../support/processes.js";
import { REDUCTION_NAMES, shapes } from "../support/queries.js";
import { seeded } from "../support/random.js";
import { COMMITS, folderOf, importRelease } from "../support/release.js";
import { createFor } from "../support/samples.js";
import { TABLES } from "../support/tables.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

function expectAlike(now, before) {
  if (typeof before !== "object" || before === null || before instanceof Date)
    return expect(now).toEqual(before);
  if (before.stride) {
    expect([now.shape, now.stride, now.offset]).toEqual([before.shape, before.stride, before.offset]);
    return expectAlike(dense(now).data, dense(before).data);
  }
  expect(now.constructor).toBe(before.constructor);
  if (isDeepStrictEqual(now, before)) return;
  if (ArrayBuffer.isView(before))
    return expectClose(now, before, { relative: before instanceof Float32Array ? 1e-6 : 1e-11, scale: 1e-3 });
  if (Array.isArray(before) && !before.some((item) => typeof item === "object" || typeof item === "number"))
    return expect(now).toEqual(before);
  expect(Object.keys(now)).toEqual(Object.keys(before));
  for (const key of Object.keys(before)) {
    if (typeof before[key] === "number") expectClose([now[key]], [before[key]], 1e-11);
    else expectAlike(now[key], before[key]);
  }
}

const settle = (call) =>
  (async () => call())().then(
    (value) => ({ value }),
    (error) => (/^Cannot read properties/.test(error.message) ? { crashed: true } : { error: error.name }),
  );
// No release has `percent` or `limit`, or merges `nunique` and `mode`.
const called = (funcs) =>
  calls(funcs, { merges: true }).map(({ options: { percent, limit, ...options }, ...call }) => ({
    ...call,
    options: { ...options, func: call.funcs },
  }));
const MERGEABLE_NAMES = MERGEABLE_TODAY.filter((name) => !/nunique|mode/.test(name));
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const small = fc.array(fc.nat(6), { size: "medium" });
const numbers = fc.array(
  fc.oneof(fc.integer({ min: -9, max: 9 }), fc.double({ min: -9, max: 9 }), fc.double()),
  { size: "medium" },
);

const keyColumn = (length) =>
  fc
    .tuple(fc.constantFrom(...Object.values(CONTAINERS)), fc.nat(), fc.constantFrom(1, 3, 50), fc.boolean())
    .map(([[kinds, make, holdsNull], seed, distinct, gaps]) => {
      const ids = makeIds({ length, distinct, seed, missing: holdsNull && gaps ? 0.1 : 0 });
      const list = ids.map((id) => (id === null ? null : KEYS[kinds[seed % kinds.length]](id)));
      return { keys: make(list), list };
    });
const keyColumns = fc
  .constantFrom(1, 9, 600)
  .chain((length) => fc.array(keyColumn(length), { minLength: 1, maxLength: 2 }));

// Beside another container, these two now give labels of one type.
const keepLabelTypes = (columns) => {
  const types = columns.map(({ keys }) => String(keys.type));
  return new Set(types).size === 1 || !types.some((type) => /^(Int64|Timestamp)/.test(type));
};

const ZONES = [
  undefined,
  "-03:30",
  "Europe/Berlin",
  "America/St_Johns",
  "America/Sao_Paulo",
  "Australia/Lord_Howe",
  "Pacific/Apia",
];
const SPELLINGS = [
  (t) => t,
  (t) => new Date(t),
  (t) => new Date(t).toISOString(),
  (t) => new Date(t).toISOString().slice(0, 16).replace("T", " "),
  (t) => `${new Date(t).toISOString().slice(0, 19)}-07:30`,
];
// Within hours, months or decades of a day on which clocks changed somewhere.
const times = fc
  .tuple(
    fc.constantFrom("1987-10-25", "2011-12-30", "2018-11-04", "2024-03-31", "1970-01-01"),
    fc.constantFrom(1, 200, 9000),
    fc.constantFrom(0, 3, 700),
    fc.constantFrom(...SPELLINGS),
    fc.nat(),
  )
  .map(([day, days, length, spell, seed]) => {
    const random = seeded(seed);
    return {
      days,
      list: Array.from({ length }, () =>
        random() < 0.05 ? null : spell(Date.parse(day) + (random() - 0.4) * days * 864e5),
      ),
    };
  });
const timeZone = fc.constantFrom(...ZONES);
const direct = (name, ...args) => fc.tuple(...args).map((given) => (library) => library[name](...given));

// A random query, and a table for it in any container, cut in two.
const queried = (names) =>
  fc
    .tuple(
      shapes,
      richQueries(names, OLDER_RESULTS),
      fc.constantFrom(...Object.values(TABLES)),
      fc.constantFrom("rows", "columns"),
    )
    .map(([shape, query, contain, format]) => {
      const columns = Object.entries(makeRichColumns(shape));
      const part = (from, to) =>
        contain(Object.fromEntries(columns.map(([name, list]) => [name, list.slice(from, to)])));
      const cut = shape.seed % (shape.length + 1);
      return { query: { ...query, format }, whole: () => part(0), pieces: () => [part(0, cut), part(cut)] };
    });
const texts = fc.array(
  fc.oneof(
    fc.double({ noDefaultInfinity: true }).map(String),
    fc.constantFrom("", "NA", " 7 ", "1,234.5", "1.234,5", "-9", null, 5n),
  ),
);

// For each export, random calls of it on either library. `someOf` draws the functions that both know.
const callsOf = (someOf, isKnown) => ({
  aggregate: called(someOf(ALL_NAMES)).map(
    (call) => (library) => library.aggregate(call.groupIdx, call.values, call.options),
  ),
  transform: called(someOf(ALL_NAMES.filter((name) => name !== "array"))).map(
    (call) => (library) => library.transform(call.groupIdx, call.values, call.options),
  ),
  unpack: direct(
    "unpack",
    small,
    fc.constantFrom([..."abcdefg"], Int8Array.of(5, 4, 3, 2, 1, 0, -1), new BigInt64Array(7).fill(3n), [1]),
  ),
  ...Object.fromEntries(
    ["multiArange", "labelContiguous", "relabelGroupsUnique", "stepCount", "stepIndices"].map((name) => [
      name,
      direct(name, small),
    ]),
  ),
  relabelGroupsMasked: direct("relabelGroupsMasked", small, fc.array(fc.boolean(), { minLength: 6 })),
  factorize: fc.tuple(keyColumns, fc.boolean(), fc.boolean(), fc.boolean()).map(
    ([[{ keys, list }], sort, dropMissing, expects]) =>
      (library) =>
        library.factorize(keys, {
          sort,
          dropMissing,
          labels: expects ? [...new Set(list.slice(0, 3))] : undefined,
        }),
  ),
  groupBy: fc
    .tuple(keyColumns, fc.boolean(), someOf(ALL_NAMES.filter((name) => !name.includes("quantile"))))
    .map(([columns, observed, funcs]) => (library) => {
      const groups = library.groupBy({ ...columns.map(({ keys }) => keys) }, { observed });
      const values = columns[0].list.map((_, i) => ((i * 7) % 11) / 8);
      return [
        groups.labels,
        groups.shape,
        groups.rows({ x: [values, "max"] }),
        groups.aggregate(values, funcs),
        groups.transform(values),
      ];
    }),
  bin: direct(
    "bin",
    numbers,
    fc.oneof(
      fc.integer({ min: 1, max: 9 }),
      numbers.map((list) => [...new Set(list)].sort((a, b) => a - b)),
    ),
    fc.record({ closed: fc.constantFrom("left", "right"), includeOuter: fc.boolean() }),
  ),
  datePart: direct(
    "datePart",
    times.map(({ list }) => list),
    fc.constantFrom("year", "quarter", "month", "day", "dayOfYear", "weekday", "hour", "minute"),
    fc.record({ timeZone }),
  ),
  resample: fc
    .tuple(times, fc.nat(3), fc.record({ timeZone, every: fc.constantFrom(1, 5), weekStart: fc.nat(7) }))
    .map(
      ([{ list, days }, choice, options]) =>
        (library) =>
          library.resample(
            list,
            ["minute", "hour", "day", "week", "month", "quarter", "year"][
              choice + (days > 200 ? 3 : days > 1 ? 2 : 0)
            ],
            options,
          ),
    ),
  seasons: direct(
    "seasons",
    times.map(({ list }) => list),
    sometimes(fc.constantFrom(["JJAS", "D"], ["NDJFM"])),
    fc.record({ timeZone, perYear: fc.boolean(), dropIncomplete: fc.boolean() }),
  ),
  coarsen: fc
    .tuple(
      called(someOf(MERGEABLE_NAMES.concat("median", "cumsum"))),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom("exact", "trim", "pad"),
      fc.constantFrom("left", "right"),
    )
    .map(
      ([call, width, boundary, side]) =>
        (library) =>
          library.coarsen(
            call.values,
            call.plain.shape.map((_, axis) => 1 + ((width + axis) % 4)),
            { func: call.funcs, boundary, side },
          ),
    ),
  aggregateChunks: called(someOf(MERGEABLE_NAMES)).map(
    ({ groupIdx, values, options: { weights, other, ...options } }) =>
      (library) =>
        library.aggregateChunks(
          [
            { groupIdx, values, weights, other },
            { groupIdx, values, other },
          ],
          options,
        ),
  ),
  // Each library merges the other's bytes.
  createAccumulator: called(someOf(MERGEABLE_NAMES)).map(
    ({ groupIdx, values, options: { weights, other, ...options } }) =>
      (library, partner) =>
        library
          .createAccumulator(options)
          .add(groupIdx, values, { other })
          .merge(partner.createAccumulator(options).add(groupIdx, values, { weights, other }).toBytes())
          .result(),
  ),
  createKeyedAccumulator: fc
    .tuple(keyColumns.filter(keepLabelTypes), someOf(MERGEABLE_NAMES))
    .map(([columns, func]) => (library, other) => {
      const add = ({ createKeyedAccumulator }, { keys, list }) =>
        createKeyedAccumulator({ func }).add(
          keys,
          list.map((_, i) => i % 3),
        );
      return add(library, columns[0])
        .merge(add(other, columns.at(-1)).toBytes())
        .result();
    }),
  rolling: fc
    .tuple(
      calls(fc.constantFrom("sum", "nanmean", "min", "nanmax", "median", "len", "std").map((name) => [name])),
      fc.record({ window: fc.integer({ min: 1, max: 5 }), center: fc.boolean(), minCount: fc.nat(1) }),
    )
    .map(
      ([
        {
          groupIdx,
          values,
          funcs,
          options: { axis, dropNegative, fillValue },
        },
        window,
      ]) =>
        (library) =>
          library.rolling(groupIdx, values, { func: funcs[0], axis, dropNegative, fillValue, ...window }),
    ),
  summarize: queried(REDUCTION_NAMES.filter(isKnown)).map(
    ({ query, whole }) =>
      (library) =>
        library.summarize(whole(), query),
  ),
  summarizeChunks: queried(MERGEABLE_REDUCTIONS.filter(isKnown)).map(
    ({ query, pieces }) =>
      (library) =>
        library.summarizeChunks(pieces(), query),
  ),
  createSummary: queried(MERGEABLE_REDUCTIONS.filter(isKnown)).map(
    ({ query, pieces }) =>
      (library, partner) => {
        const [first, second] = pieces();
        return library
          .createSummary(query)
          .add(first)
          .merge(partner.createSummary(query).add(second).toBytes())
          .result();
      },
  ),
  toNumbers: direct(
    "toNumbers",
    texts,
    fc.record({
      decimal: fc.constantFrom(undefined, ".", ","),
      missingValue: sometimes(fc.constant(-9)),
      scaleFactor: sometimes(fc.constant(0.25)),
    }),
  ),
  toTimes: direct(
    "toTimes",
    times.map(({ list }) => list),
    fc.record({ timeZone }),
  ),
  columnsOf: fc
    .array(fc.dictionary(fc.constantFrom("a", "b", "toString"), fc.jsonValue({ maxDepth: 0 })))
    .map((rows) => (library) => ({ ...library.columnsOf(rows) })),
  toNested: called(someOf(MERGEABLE_NAMES)).map(
    ({ groupIdx, values, options }) =>
      (library) =>
        library.toNested(current.aggregate(groupIdx, values, options)),
  ),
});

describe.each(
  await Promise.all(COMMITS.map(async (commit) => [commit, await importRelease(commit, "index")])),
)("against %s", (commit, released) => {
  const isKnown = (func) =>
    !/not a known/.test(attempt(() => released.aggregate([], [], func)).error?.message);
  const someOf = (names) =>
    fc.uniqueArray(fc.constantFrom(...names.filter(isKnown)), { minLength: 1, maxLength: 3 });
  const CALLS = callsOf(someOf, isKnown);

  // A release's crash is no promise.
  const expectKept = (now, before) =>
    before.crashed ? expect(now.crashed).toBeUndefined() : expectAlike(now, before);

  test.each(Object.keys(released))("%s gives what it gave", async (name) => {
    const property = fc.asyncProperty(CALLS[name], async (call) => {
      const expected = await settle(() => call(released, released));
      expectKept(await settle(() => call(current, released)), expected);
      if (call.length > 1) expectKept(await settle(() => call(released, current)), expected);
    });
    const { numRuns } = fc.readConfigureGlobal();
    await fc.assert(property, { endOnFailure: true, numRuns: /summar/i.test(name) ? numRuns / 2 : numRuns });
  });

  test("the pool gives what aggregate gave", async () => {
    const property = fc.asyncProperty(called(someOf(ALL_NAMES)), async ({ groupIdx, values, options }) =>
      expectAlike(
        await settle(() => pool.aggregate(groupIdx, values, options)),
        await settle(() => released.aggregate(groupIdx, values, options)),
      ),
    );
    await fc.assert(property, { endOnFailure: true });
  });

  test("the states that it stored open, and give what they gave", async () => {
    const folder = join(folderOf(commit), "test");
    const { SAMPLES } = await import(join(folder, "support/samples.js"));
    const files = readdirSync(join(folder, "fixtures")).filter((name) => /^states-v\d+\.json$/.test(name));
    const stored = files.flatMap((name) =>
      Object.entries(JSON.parse(readFileSync(join(folder, "fixtures", name)))),
    );
    expect(stored).toHaveLength(Object.keys(SAMPLES).length);
    for (const [name, base64] of stored) {
      const open = (library) =>
        createFor(SAMPLES[name], library).merge(Buffer.from(base64, "base64")).result();
      expectAlike(open(current), open(released));
    }
  });

  test("its type tests compile against today's source", () => {
    expect(run("npx", ["tsc", "--project", join(folderOf(commit), "test")])).toBe("");
  });
});
