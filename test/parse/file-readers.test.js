// Files go through the real readers, and what those give is handed on as it is. pandas and xarray say what is right.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { autoType, csvParse, dsvFormat } from "d3-dsv";
import { fromFile } from "geotiff";
import h5wasm from "h5wasm/node";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import {
  aggregate,
  bin,
  groupBy,
  resample,
  summarize,
  summarizeChunks,
  toNumbers,
  toTimes,
} from "ndarray-groupies";
import { NetCDFReader } from "netcdfjs";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { attempt, dense, expectClose } from "../support/compare.js";
import { dataset, fromNested, readJson } from "../support/fixtures.js";

const expected = readJson("../fixtures/files.json");
const path = (name) => fileURLToPath(new URL(`../fixtures/files/${name}`, import.meta.url));
const text = (name) => readFileSync(path(name), "utf8");

function expectRows(rows, theirs) {
  expect(rows.map(Object.keys)).toEqual(theirs.map(Object.keys));
  const cells = (list) =>
    list.flatMap(Object.values).map((cell) => (cell instanceof Date ? +cell : (cell ?? NaN)));
  expectClose(cells(rows), cells(theirs));
}

function expectGrid(result, theirs, tolerance) {
  const [ours, { shape, data }] = [dense(result), fromNested(theirs)];
  expect(ours.shape).toEqual(shape);
  expectClose(ours.data, data, tolerance);
}

const CSV_READERS = {
  "d3-dsv": (csv, delimiter = ",") => dsvFormat(delimiter).parse(csv),
  papaparse: (csv) => Papa.parse(csv, { header: true, skipEmptyLines: true }).data,
};

const salesQuery = ({ decimal, dateOrder, missingValue } = {}) => ({
  parse: {
    day: { as: "time", dateOrder },
    amount: { as: "number", decimal },
    units: { as: "number", decimal, missingValue },
  },
  by: { shop: "shop", month: { datePart: "month", of: "day" } },
  results: {
    total: ["amount", "nansum"],
    most: ["units", "nanmax"],
    counted: ["units", "nanlen"],
    latest: ["day", "max"],
  },
});

describe.each(Object.entries(CSV_READERS))("%s", (_, read) => {
  test("weather, with a filter on a parsed field", () => {
    const rows = summarize(read(String(dataset("seattle-weather.csv"))), {
      parse: { date: "time", precipitation: "number", temp_max: "number" },
      by: "weather",
      where: (day) => day.precipitation > 0,
      results: { high: ["temp_max", "max"], rain: ["precipitation", "mean"], first: ["date", "min"] },
    });
    expectRows(rows, expected.wet);
    expect(rows[0].first).toBeInstanceOf(Date);
  });

  test("bird strikes, of which many have a blank speed", () => {
    const rows = summarize(read(String(dataset("birdstrikes.csv"))), {
      parse: { "Speed IAS in knots": "number", "Cost Total $": "number" },
      by: { year: { datePart: "year", of: "Flight Date" } },
      results: { speed: ["Speed IAS in knots", "nanmean"], cost: ["Cost Total $", "sum"] },
    });
    expectRows(rows, expected.speeds);
  });

  test("a clean file", () => {
    expectRows(summarize(read(text("sales.csv")), salesQuery()), expected.sales);
  });

  test.each([
    ["German", "sales-de.csv", ";", { decimal: ",", dateOrder: "dmy" }],
    ["American", "sales-us.csv", ",", { decimal: ".", dateOrder: "mdy" }],
  ])(
    "a %s spreadsheet gives the clean file's result, or an error that names the option",
    async (_, name, delimiter, right) => {
      const rows = read(text(name), delimiter);
      const clean = summarize(read(text("sales.csv")), salesQuery());
      expect(summarize(rows, salesQuery(right))).toEqual(clean);
      expectRows(
        await summarizeChunks(
          rows.map((row) => [row]),
          salesQuery(right),
        ),
        expected.sales,
      );
      for (const [option, values] of Object.entries({
        decimal: [".", ",", undefined],
        dateOrder: ["dmy", "mdy", undefined],
      })) {
        for (const value of values.filter((one) => one !== right[option]))
          expect(
            attempt(() => summarize(rows, salesQuery({ ...right, [option]: value }))).error?.message,
          ).toContain(option);
      }
    },
  );
});

test("readers that have typed some cells already", () => {
  const typed = Papa.parse(text("sales.csv"), {
    header: true,
    skipEmptyLines: true,
    dynamicTyping: true,
  }).data;
  for (const rows of [typed, csvParse(text("sales.csv"), autoType)])
    expectRows(summarize(rows, salesQuery()), expected.sales);
});

test("hyparquet: text, Dates, and bigints with a fill value", async () => {
  const rows = await parquetReadObjects({ file: await asyncBufferFromFile(path("sales.parquet")) });
  expect(rows[1]).toMatchObject({ day: expect.any(Date), amount: "6.71", units: 2525n });
  expectRows(summarize(rows, salesQuery({ missingValue: -9223372036854775806n })), expected.sales);
  expect(() => summarize(rows, salesQuery())).toThrow(/in parse.units, .* which no number equals/);
});

const NETCDF_READERS = {
  netcdfjs() {
    const file = new NetCDFReader(readFileSync(path("floats.nc")));
    return (name) => ({
      values: file.getDataVariable(name),
      attribute: (key) =>
        file.variables.find((one) => one.name === name).attributes.find((one) => one.name === key)?.value,
    });
  },
  async h5wasm() {
    await h5wasm.ready;
    const file = new h5wasm.File(path("floats.h5"), "r");
    return (name) => {
      const { value, shape, attrs } = file.get(name);
      return {
        values: shape.length > 1 ? { data: value, shape } : value,
        attribute: (key) => attrs[key]?.value,
      };
    };
  },
};

test.each(Object.entries(NETCDF_READERS))(
  "%s: packed values, and fill values on the time axis",
  async (_, open) => {
    const [juld, temp, salt] = ["juld", "temp", "salt"].map(await open());
    const asStored = { units: juld.attribute("units"), missingValue: juld.attribute("_FillValue") };
    const celsius = toNumbers(temp.values, {
      missingValue: temp.attribute("missing_value"),
      scaleFactor: temp.attribute("scale_factor"),
      addOffset: temp.attribute("add_offset"),
    });
    const { argo } = expected;
    expectGrid(celsius, argo.temp, 2e-7);
    expectGrid(toTimes(juld.values, asStored), argo.times, 0);

    const months = groupBy(resample(juld.values, "month", asStored));
    expect(months.labels.map(Number)).toEqual(argo.months);
    expectGrid(months.aggregate(celsius, { func: "nanmean", axis: 0 }), argo.monthly, 2e-7);
    const packed = months.aggregate(temp.values, {
      func: "nanmean",
      axis: 0,
      missingValue: temp.attribute("missing_value"),
    });
    expectGrid(toNumbers(packed, { scaleFactor: 0.001, addOffset: 15 }), argo.monthly, 2e-7);

    const other = toNumbers(salt.values, { missingValue: salt.attribute("_FillValue") });
    expectClose(
      aggregate(new Uint8Array(60), celsius.pick(null, 0), { func: "nancorr", other }).data,
      [argo.corr],
      1e-5,
    );
  },
);

test.each(["heights-int16", "heights-float32"])("geotiff: zonal means of %s", async (name) => {
  const [heights, zones] = await Promise.all(
    [name, "zones"].map(async (one) => {
      const file = await fromFile(path(`${one}.tif`));
      const image = await file.getImage();
      const bands = await image.readRasters();
      await file.close();
      return { bands, missingValue: image.getGDALNoData() };
    }),
  );
  expect(zones.missingValue).toBeNull();
  const { missingValue } = heights;
  const codes = toNumbers(zones.bands[0], {
    missingValue: zones.missingValue,
    scaleFactor: null,
    addOffset: null,
  });
  expectClose(
    aggregate(codes, heights.bands[0], { func: "nanmean", missingValue }),
    expected.zonal[name],
    1e-7,
  );
  expectGrid(aggregate(codes, toNumbers(heights.bands, { missingValue }), { func: "nanmean", axis: 1 }), [
    expected.zonal[name],
  ]);
  expect(bin(heights.bands[0], 3, { missingValue })).toEqual(
    bin(toNumbers(heights.bands[0], { missingValue }), 3),
  );
});

test.each(expected.cuts)(
  "bins at the quantiles $quantiles are pandas' qcut",
  ({ quantiles, codes, edges }) => {
    const bins = bin(expected.skewed, { quantiles }, { closed: "right" });
    expect([...bins.codes]).toEqual(codes);
    expectClose([...bins.labels.map(([lo]) => lo), bins.labels.at(-1)[1]], edges);
  },
);
