// Sources as users have them: streams of rows, and sources that stall or fail.
import { createReadStream } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import * as arrow from "apache-arrow";
import { parse as csvParse } from "csv-parse";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { aggregateChunks, summarize, summarizeChunks } from "../../src/index.ts";
import { dataset, readJson } from "../support/fixtures.js";

const PARSERS = {
  "csv-parse": (delimiter) => csvParse({ columns: true, bom: true, delimiter }),
  "Papa Parse": (delimiter) =>
    Papa.parse(Papa.NODE_STREAM_INPUT, {
      header: true,
      skipEmptyLines: true,
      delimiter,
      transformHeader: (name) => name.trim(),
    }),
};

describe.each(Object.entries(PARSERS))("a stream from %s", (_, parser) => {
  test.each([
    ["us", ",", { dateOrder: "mdy" }, { symbol: "$", decimal: "." }],
    ["de", ";", { dateOrder: "dmy" }, { symbol: "€", decimal: "," }],
  ])("of the %s bank statement gives pandas' sums to the cent", async (name, delimiter, dates, amounts) => {
    const timeZone = "America/Los_Angeles";
    const parse = {
      date: { as: "time", firstYear: 1950, timeZone, ...dates },
      serial: { as: "time", units: "excel", timeZone },
      amount: { as: "number", scaleFactor: 100, ...amounts },
    };
    for (const of of ["date", "serial"]) {
      const file = createReadStream(
        new URL(`../fixtures/files/statement-${name}.csv`, import.meta.url),
        "utf8",
      );
      const by = { month: { resample: "month", of, timeZone }, kind: "kind" };
      const rows = await summarizeChunks(file.pipe(parser(delimiter)), {
        parse,
        by,
        results: { cents: ["amount"] },
      });
      expect(rows.map(({ month, kind, cents }) => [month.toISOString().slice(0, 7), kind, cents])).toEqual(
        readJson("../fixtures/statements.json")[name],
      );
    }
  });

  test("of many batches gives what one call gives", async () => {
    const text = dataset("seattle-weather.csv").toString();
    const results = { n: "len", wettest: ["precipitation", "argmax"], last: ["date", "last"] };
    const query = { parse: { precipitation: "number" }, by: "weather", results };
    const whole = Papa.parse(text, { header: true, skipEmptyLines: true }).data;
    expect(whole.length).toBeGreaterThan(1024);
    expect(await summarizeChunks(Readable.from([text]).pipe(parser(",")), query)).toEqual(
      summarize(whole, query),
    );
  });
});

describe("single rows", () => {
  const query = { by: "k", results: { n: "len", first: [(_, i) => i, "first"], v: ["v", "nansum"] } };
  const rowsOf = (length) => Array.from({ length }, (_, i) => ({ tags: ["a"], k: i % 3 || null, v: i }));

  test.each([0, 1, 2, 1025, 1026, 3000])(
    "%d of them, from any source, give what one call gives",
    async (length) => {
      const rows = rowsOf(length);
      const withoutIterator = Object.assign(Readable.toWeb(Readable.from(rows)), {
        [Symbol.asyncIterator]: undefined,
      });
      for (const source of [
        rows,
        rows.values(),
        rows.map(async (row) => row),
        Readable.from(rows),
        withoutIterator,
      ])
        expect(await summarizeChunks(source, query)).toEqual(summarize(rows, query));
      expect(withoutIterator.locked).toBe(false);
    },
  );

  test("may lack every named field, and do not mix with tables", async () => {
    const rows = await summarizeChunks([{}, { k: 2, v: 2 }, { k: null }, { k: 4, v: 16 }].values(), query);
    expect(rows.map(({ first, v }) => [first, v])).toEqual([
      [1, 2],
      [3, 16],
    ]);
    await expect(summarizeChunks([{ k: 1 }, [{ k: 1 }]].values(), query)).rejects.toThrow(
      "tables[1] must be a row, as the first is",
    );
    await expect(
      summarizeChunks(
        [
          { k: [1], v: [1] },
          { kk: [1], meta: "x" },
        ].values(),
        query,
      ),
    ).rejects.toThrow("the table lacks");
  });

  test("may hold lists and buffers", async () => {
    const count = (items, by) => summarizeChunks(items, { by, results: { n: ["tags", "len"] } });
    const rows = [
      { tags: [1, 2, 3], k: null },
      { tags: [], k: 1 },
    ];
    expect(await count(rows.values(), "k")).toEqual([{ k: 1, n: 1 }]);
    expect(await count(rows)).toEqual([{ n: 2 }]);
    const all = (items) => summarizeChunks(items.values(), { results: { n: "len" } });
    expect(
      await all([
        { id: Buffer.alloc(16), v: 1 },
        { id: Buffer.alloc(16), v: 1 },
      ]),
    ).toEqual([{ n: 2 }]);
    expect(await all([{ x: [1, 2, 3], source: "a file" }, {}])).toEqual([{ n: 3 }]);
  });

  test("reach an accessor as they are, and the first is added with the next", async () => {
    for (const rows of [[{ v: 1 }], [{ v: true }, { v: 1 }, { v: 2 }]]) {
      const results = { known: { func: "len", where: (row) => rows.includes(row) } };
      expect(await summarizeChunks(rows.values(), { results })).toEqual([{ known: rows.length }]);
    }
    const mixed = [{ v: true }, { v: 1 }, { v: "b" }].values();
    await expect(summarizeChunks(mixed, { results: { n: ["v", "nunique"] } })).rejects.toThrow(
      "only strings and numbers mix",
    );
  });

  test("may be Arrow's, or one object that changes", async () => {
    const sum = (source) => summarizeChunks(source, { results: { v: ["v"] } });
    expect(
      await sum(
        arrow
          .tableFromArrays({ v: [1, 2, 4] })
          .toArray()
          .values(),
      ),
    ).toEqual([{ v: 7 }]);
    function* cursor(row = {}) {
      for (row.v = 1; row.v <= 4; row.v *= 2) yield row;
    }
    expect(await sum(cursor())).toEqual([{ v: 7 }]);
    expect(await sum(cursor(new (class Row {})()))).toEqual([{ v: 7 }]);
  });

  test("are counted by onProgress, and in an error's position", async () => {
    const rows = rowsOf(3000);
    const reports = [];
    await summarizeChunks(rows, query, { onProgress: (progress) => reports.push(progress) });
    expect(reports.at(-1)).toEqual({ done: 3000, total: 3000 });
    rows[2999].v = "oops";
    await expect(summarizeChunks(rows, query)).rejects.toThrow('column "v" at position 2999 is "oops"');
    await expect(summarizeChunks(rows, { ...query, parse: { v: "number" } })).rejects.toThrow(
      'position 2999 is "oops"',
    );
  });

  test("leave an accessor's own error as it is", async () => {
    for (const error of [new TypeError("bad token at position 1"), Object.freeze(new RangeError("mine"))]) {
      const { message } = error;
      const where = (_, index) => {
        if (index === 2500) throw error;
        return true;
      };
      await expect(summarizeChunks(rowsOf(3000), { ...query, where })).rejects.toBe(error);
      expect(error.message).toBe(message);
    }
  });

  test("name their position in the source, whichever accessor gives a bad item", async () => {
    const bad = (item) => (_, index) => (index === 2500 ? item : 1);
    for (const own of [
      { by: { k: bad({}) } },
      { by: { k: { of: bad("x"), resample: "day" } } },
      { where: bad(Promise.resolve()) },
      { results: { v: [bad("x")] } },
      { results: { v: ["v", { weights: bad("x") }] } },
    ])
      await expect(summarizeChunks(rowsOf(3000), own)).rejects.toThrow("at position 2500");
  });

  test("that are lists or bytes are refused", async () => {
    await expect(summarizeChunks([["a", "1"]], query)).rejects.toThrow(
      "an object with a field for each column",
    );
    await expect(summarizeChunks(Readable.from([Buffer.from("k,v")]), query)).rejects.toThrow(
      /table must be.*Uint8Array/,
    );
  });
});

describe.each([
  [
    "summarizeChunks",
    (source, options) => summarizeChunks(source, { results: { v: ["v"] } }, options),
    { v: 1 },
    [{ v: "x" }],
  ],
  ["aggregateChunks", aggregateChunks, { groupIdx: [0], values: [1] }, { groupIdx: [-1], values: [1] }],
])("%s closes a stalled source", (_, run, good, bad) => {
  const STALLED = {
    "Node stream": (chunk) => {
      const stream = new PassThrough({ objectMode: true });
      stream.write(chunk);
      return [stream, () => stream.destroyed];
    },
    "web stream": (chunk) => {
      let isCancelled = false;
      const cancel = () => {
        isCancelled = true;
      };
      const stream = new ReadableStream({ start: (controller) => controller.enqueue(chunk), cancel });
      return [stream, () => isCancelled && !stream.locked];
    },
  };

  test.each(Object.entries(STALLED))(
    "that is a %s, at an abort, an earlier abort or an error",
    async (_, stall) => {
      for (const [chunk, signal, message] of [
        [good, AbortSignal.timeout(20), /timeout/],
        [good, AbortSignal.abort(new Error("too late")), /too late/],
        [bad, undefined, /in chunk 0/],
      ]) {
        const [source, isClosed] = stall(chunk);
        await expect(run(source, { signal })).rejects.toThrow(message);
        expect(isClosed()).toBe(true);
      }
    },
  );

  test("and passes on the source's own error", async () => {
    const [stream] = STALLED["Node stream"](good);
    const error = new Error("the disk is gone");
    setTimeout(() => stream.destroy(error));
    await expect(run(stream)).rejects.toBe(error);
  });
});
