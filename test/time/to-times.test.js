import { Temporal } from "@js-temporal/polyfill";
import { DateDay, Int64, Utf8, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import { aggregate, datePart, resample, seasons, toNested, toTimes } from "ndarray-groupies";
import { expect, test } from "vitest";
import { expectRefusals } from "../support/refusals.js";

const list = (input, options) => [...toTimes(input, options)];
const DAY = 86_400_000;
const GROUPERS = [
  (times, options) => datePart(times, "year", options),
  (times, options) => datePart(times, "hour", options),
  (times, options) => datePart(times, "week", options),
  (times, options) => resample(times, "month", options),
  (times, options) => seasons(times, undefined, options),
  (times, options) => seasons(times, undefined, { ...options, perYear: true }),
];

test("every kind of time becomes epoch milliseconds, and a missing one NaN", () => {
  const noon = Date.UTC(2024, 6, 1, 10);
  const times = [
    "2024-07-01 12:00",
    " 01.07.2024 12:00 ",
    new Date(noon),
    noon,
    BigInt(noon),
    Temporal.Instant.fromEpochMilliseconds(noon),
  ];
  const options = { timeZone: "Europe/Berlin", dateOrder: "dmy" };
  expect(list(times, options)).toEqual(times.map(() => noon));
  expect(list(["", "NaT", "N/A", null, new Date(NaN)])).toEqual(new Array(5).fill(NaN));
  expect(list(vectorFromArray([times[0], null], new Utf8()), options)).toEqual([noon, NaN]);
  expect(list(vectorFromArray([new Date("2024-07-01")], new DateDay()), options)).toEqual([noon - DAY / 2]);
  expect(toNested(toTimes([["1970-01-02"], [null]]))).toEqual([[DAY], [NaN]]);
  const given = Float64Array.of(1);
  expect(toTimes(given).buffer).not.toBe(given.buffer);
});

test("microseconds are kept, so that they order rows", () => {
  const second = Date.UTC(2024, 0, 1);
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 999_999 }), (micros) => {
      const digits = String(micros).padStart(6, "0");
      const iso = `2024-01-01T00:00:00.${digits}Z`;
      const all = [
        ...list([iso, `1 Jan 2024 00:00:00.${digits}`, Temporal.Instant.from(iso)]),
        ...list([BigInt(second) * 1000n + BigInt(micros)], { units: "us" }),
        ...list([`${second / 1000}${digits}000`], { units: "ns" }),
        ...list([micros / 1e6], { units: "seconds since 2024-01-01" }),
      ];
      expect(all.map((time) => Math.round((time - second) * 1000))).toEqual(all.map(() => micros));
    }),
  );
  const orderBy = toTimes(["2024-01-01T00:00:00.000002", "2024-01-01T00:00:00.000001"]);
  expect(aggregate([0, 0], ["late", "early"], { func: "last", orderBy })).toEqual(["late"]);
});

test("a fraction of a millisecond never rounds onto the edge of a period", () => {
  const times = [
    "2023-12-31T23:59:59.999999999",
    "2024-01-01T00:00:00.000000001",
    "1969-12-31T23:59:59.999999999",
  ];
  for (const closed of ["left", "right"]) {
    for (const input of [times, toTimes(times)]) {
      expect([...datePart(input, "hour", { closed }).codes]).toEqual([23, 0, 23]);
      expect([...datePart(input, "month", { closed }).codes]).toEqual([11, 0, 11]);
    }
  }
});

test("with units, text that spells a number is a count", () => {
  expect(list(["2", " 2024 ", "1.5", "", "1970-01-04"], { units: "days since 1970-01-01" })).toEqual(
    [2, 2024, 1.5, NaN, 3].map((days) => days * DAY),
  );
  expect(list(["2024"])).toEqual([Date.UTC(2024, 0)]);
});

test("missingValue is compared as stored, in every container and grouper", () => {
  const units = "days since 1950-01-01";
  for (const [times, missingValue] of [
    [[27000, 999999, 27100], 999999],
    [Float64Array.of(27000, 999999, 27100), Float64Array.of(999999)],
    [Float32Array.of(27000, 9.96921e36, 27100), [0, 9.96921e36]],
    [Int32Array.of(27000, -1, 27100), -1n],
    [BigInt64Array.of(27000n, 2n ** 63n - 1n, 27100n), 2n ** 63n - 1n],
    [[27000n, 2n ** 63n - 1n, 27100n], 2n ** 63n - 1n],
    [vectorFromArray([27000n, 2n ** 63n - 1n, 27100n], new Int64()), 2n ** 63n - 1n],
    [[27000, " 0000-00-00", 27100], "0000-00-00"],
    [[27000, "-9999", 27100], -9999],
    [[27000, new Date(0), 27100], 0],
    [[27000, new Date("9999-12-31"), 27100], "9999-12-31"],
    [Float64Array.of(27000, 0, 27100), "1 Jan 1950"],
  ]) {
    for (const read of [toTimes, ...GROUPERS])
      expect(read(times, { units, missingValue })).toEqual(
        read([27000, null, 27100], { units, missingValue: null }),
      );
  }
});

test.each([5, 9000])(
  "closed right puts each of %i times on an edge into the period that ends there",
  (length) => {
    const timeZone = "Europe/Berlin";
    const month = (i) =>
      Temporal.PlainDate.from({ year: 2020, month: 1, day: 1 }).add({ months: i }).toZonedDateTime(timeZone)
        .epochMilliseconds;
    const starts = Array.from({ length: 30 }, (_, i) => month(3 * i));
    const ends = Float64Array.from({ length }, (_, i) => starts[i % 30] + (i % 7 === 6 ? 1 : 0));
    for (const group of GROUPERS)
      expect(group(ends, { timeZone, closed: "right" })).toEqual(
        group(
          ends.map((end) => end - 1),
          { timeZone },
        ),
      );
    expect(
      datePart([31, 59, 365], "month", {
        units: "days since 2001-01-01",
        calendar: "noleap",
        closed: "right",
      }).codes,
    ).toEqual(Int32Array.of(0, 1, 11));
  },
);

expectRefusals(RangeError, [
  [
    () => toTimes([1], { units: "days since 2001-01-01", calendar: "noleap" }),
    /calendar "noleap" is a model's/,
  ],
  [() => toTimes(["1/2/2024"]), /position 0 is "1\/2\/2024", .*dateOrder/],
  [() => toTimes(["0000-00-00"]), /no such day; if it stands for no data, list it in missingValue/],
  [() => toTimes([9e9], { units: "days since 1950-01-01" }), /pass fill values as missingValue/],
  [
    () => datePart(["45000"], "year", { units: "days since 1899-12-30" }),
    /toTimes and parse read counts from text/,
  ],
  [() => seasons([1], undefined, { closed: "both" }), /closed must be one of/],
]);
expectRefusals(TypeError, [
  [
    () => toTimes(vectorFromArray([new Date(0)], new DateDay()), { missingValue: 0n }),
    /Arrow times are compared as milliseconds/,
  ],
  [() => toTimes([1], { closed: "right" }), /has no option "closed"/],
]);
