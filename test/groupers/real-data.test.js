// The groupers against pandas and xarray, on real data.
import ndarray from "ndarray";
import { expect, test } from "vitest";
import { bin, coarsen, datePart, groupBy, resample, seasons } from "../../src/index.ts";
import { dense, expectClose } from "../support/compare.js";
import { dataset, fromNested, readJson } from "../support/fixtures.js";

const expected = readJson("../fixtures/groupers.json");
const records = JSON.parse(dataset("flights-10k.json"));
const flights = Object.fromEntries(
  Object.keys(records[0]).map((name) => [name, records.map((record) => record[name])]),
);
const [header, ...days] = String(dataset("seattle-weather.csv"))
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(","));
const weather = Object.fromEntries(header.map((name, i) => [name, days.map((day) => day[i])]));
const temperature = weather.temp_max.map(Number);
const shifted = flights.date.map(
  (text) => Date.parse(`${text.replaceAll("/", "-").replace(" ", "T")}Z`) + 60 * 864e5,
);
const grid = ndarray(temperature.slice(0, 1430), [10, 11, 13]);

function expectFixture(result, fixture) {
  const [ours, theirs] = [dense(result), fromNested(fixture)];
  expect(ours.shape).toEqual(theirs.shape);
  expectClose(ours.data, theirs.data);
}

test("delays by airport and month", () => {
  const groups = groupBy({ origin: flights.origin, month: datePart(flights.date, "month") });
  expect(groups.labels.origin).toEqual(expected.originMonth.origin);
  expectFixture(groups.aggregate(flights.delay, "nanmean"), expected.originMonth.mean);
});

test("rows of the routes that were flown", () => {
  const [origin, destination, delay] = [flights.origin, flights.destination, flights.delay].map((list) =>
    list.slice(0, 2000),
  );
  const routes = groupBy({ origin, destination }, { observed: true });
  expect(routes.rows({ late: [delay, "median"], n: [delay, "len"] })).toEqual(expected.routes);
});

test.each(["left", "right"])("bins closed on the %s", (closed) => {
  const bins = bin(flights.distance, [0, 200, 337, 500, 1000, 2475], { closed, includeOuter: false });
  expectFixture(groupBy(bins).aggregate(flights.delay, { func: "std", ddof: 1 }), expected.bins[closed]);
});

test("a 2-d histogram", () => {
  expectFixture(
    groupBy({ x: bin(temperature, 7), y: bin(weather.wind.map(Number), 5) }).aggregate(1, "len"),
    expected.histogram,
  );
});

test.each(expected.resample)("resample by $unit with $options", ({ unit, options, starts, sums }) => {
  const periods = resample(shifted, unit, options);
  expect(periods.labels.map(Number)).toEqual(starts);
  expectFixture(groupBy(periods).aggregate(flights.delay), sums);
});

test.each(Object.keys(expected.dateParts))("date part %s", (part) => {
  const rows = groupBy(datePart(shifted, part, { timeZone: "America/Chicago" }), { observed: true }).rows({
    sum: [flights.delay],
  });
  expect(Object.fromEntries(rows.map(({ key, sum }) => [key, sum]))).toEqual(expected.dateParts[part]);
});

test("a monthly climatology and its anomalies", () => {
  const months = groupBy(datePart(weather.date, "month"));
  expectFixture(months.aggregate(temperature, "mean"), expected.climatology);
  expectFixture(
    months.transform(temperature, "mean").map((mean, i) => temperature[i] - mean),
    expected.anomalies,
  );
});

test("seasons, pooled and per year", () => {
  expectFixture(groupBy(seasons(weather.date)).aggregate(temperature, "mean"), expected.seasons);
  const { starts, mean } = expected.seasonsPerYear;
  for (const [dropIncomplete, kept] of [
    [false, [0]],
    [true, [1, -1]],
  ]) {
    const groups = groupBy(seasons(weather.date, undefined, { perYear: true, dropIncomplete }));
    expect(groups.labels.map(Number)).toEqual(starts.slice(...kept));
    expectFixture(groups.aggregate(temperature, "mean"), mean.slice(...kept));
  }
});

test.each(expected.coarsen)("coarsen with $options", ({ options, expected: windows }) => {
  expectFixture(coarsen(grid, [2, 3, 5], options), windows);
});

test("a region mask over a cube", () => {
  const regions = groupBy(ndarray(weather.weather.slice(0, 143), [11, 13]));
  expectFixture(regions.aggregate(grid, { func: "mean", axis: [1, 2] }), expected.regions);
  expectFixture(regions.aggregate(grid, "mean"), expected.regions);
});
