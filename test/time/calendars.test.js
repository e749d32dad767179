// CF time axes, local periods, and times as other libraries and people write them.
import { Temporal } from "@js-temporal/polyfill";
import * as arrow from "apache-arrow";
import dayjs from "dayjs";
import fc from "fast-check";
import { DateTime, Duration } from "luxon";
import moment from "moment";
import { describe, expect, test } from "vitest";
import { bin, datePart, groupBy, resample, seasons } from "../../src/index.ts";
import { attempt, expectClose } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { runModule } from "../support/processes.js";
import { expectRefusals } from "../support/refusals.js";

const fixture = readJson("../fixtures/calendars.json");
const labelled = ({ codes, labels }) => Array.from(codes, (code) => labels[code]);
const timeOf = (item, options) => labelled(resample([item], "millisecond", options))[0];
const isoOf = (item, options) => timeOf(item, options)?.toISOString();

describe("CF time axes", () => {
  test.each(fixture.axes)("$units, $calendar, reads as in cftime", ({ counts, parts, ...options }) => {
    for (const times of [counts, Float64Array.from(counts)]) {
      for (const [part, expected] of Object.entries(parts))
        expect(labelled(datePart(times, part, options)), part).toEqual(expected);
    }
    const starts = labelled(resample(counts, "month", options)).map((label) =>
      JSON.stringify(label).slice(1, 11),
    );
    expect(starts).toEqual(
      parts.year.map(
        (year, i) => `${String(year).padStart(4, 0)}-${String(parts.month[i]).padStart(2, 0)}-01`,
      ),
    );
  });

  test("a model's periods are labelled by strings, which read back", () => {
    const options = { units: "days since 2001-01-01", calendar: "360_day" };
    const { labels } = resample([58.5, 60], "day", options);
    expect(labels).toEqual(["2001-02-29T00:00:00", "2001-02-30T00:00:00", "2001-03-01T00:00:00"]);
    expect(resample(labels, "day", options).labels).toEqual(labels);
    expect(seasons([0, 340], undefined, { ...options, perYear: true }).labels.at(-1)).toBe(
      "2001-12-01T00:00:00",
    );
    expect(datePart([0], "dayOfYear", options).labels).toHaveLength(360);
  });

  test("a float32 count is the round time that it stands for, and no other", () => {
    const hours = Array.from({ length: 24 }, (_, hour) => hour);
    const units = "days since 1850-01-01";
    for (const day of [0, 365, 60_000]) {
      const counts = Float32Array.from(hours, (hour) => day + hour / 24);
      for (const times of [counts, [counts]]) {
        const { codes } = datePart(times, "hour", { units });
        expect([...(codes.data ?? codes)]).toEqual(hours);
      }
    }
    const minutes = Array.from({ length: 60 }, (_, minute) => minute);
    const counts = Float32Array.from(minutes, (minute) => 100 + minute / 1440);
    expect([...datePart(counts, "minute", { units }).codes]).toEqual(minutes);
    expect([...datePart(Float32Array.of(1 - 2 ** -23), "day", { units }).codes]).toEqual([0]);
  });

  test.each(["00:00:00.0 0:00", "00:00:00 00:00"])("an origin at %s is in UTC", (clock) => {
    expect(isoOf(60, { units: `seconds since 1970-01-01 ${clock}` })).toBe("1970-01-01T00:01:00.000Z");
  });

  test("a timeZone of null, as an Arrow type may have, is UTC", () => {
    const column = arrow.vectorFromArray([3_600_000], new arrow.TimestampMillisecond(null));
    expect([...datePart(column, "hour", { timeZone: column.type.timezone }).codes]).toEqual([1]);
  });

  test("a fraction of a day that no double equals is still its hour", () => {
    const hours = Array.from({ length: 24 }, (_, hour) => hour);
    for (const day of [0, 60_000, 730_000]) {
      const counts = hours.map((hour) => day + hour / 24);
      expect(labelled(datePart(counts, "hour", { units: "days since 1-1-1", calendar: "noleap" }))).toEqual(
        hours,
      );
    }
  });

  test("so is a spreadsheet's, which has 15 digits", () => {
    expect(isoOf(45306.3333333333, { units: "days since 1899-12-30" })).toBe("2024-01-15T08:00:00.000Z");
  });

  test("counts since 1970 keep every digit, in any container", () => {
    const edge = 1_700_000_040_000_000_000n;
    const counts = [edge - 1n, edge, edge + 1n, -(2n ** 63n)];
    for (const times of [counts, BigInt64Array.from(counts), arrow.vectorFromArray(counts)]) {
      expect([...resample(times, "minute", { units: "ns" }).codes]).toEqual([0, 1, 1, -1]);
      expect([...resample(times, "minute", { units: "ns", closed: "right" }).codes]).toEqual([0, 0, 1, -1]);
    }
    expect([isoOf(-1.5, { units: "s" }), isoOf(-1, { units: "us" })]).toEqual([
      "1969-12-31T23:59:58.500Z",
      "1969-12-31T23:59:59.999Z",
    ]);
  });

  test("the netCDF example gives what xarray gives", () => {
    const printed = runModule(`
      const { anomalies, bands } = await import("./docs/examples/netcdf.js");
      console.log(JSON.stringify([anomalies, bands].map(({ shape, data }) => ({ shape, data: [...data] }))));
    `);
    const [anomalies, bands] = JSON.parse(printed);
    expect([anomalies.shape, bands.shape]).toEqual([
      [219, 6, 3],
      [219, 3],
    ]);
    expectClose(
      anomalies.data.filter((_, i) => i % 7 === 0),
      fixture.climate.anomalies,
      // xarray unpacks to float32, and an anomaly is the difference of two such temperatures near 300.
      { relative: 1e-4, scale: 1 },
    );
    expectClose(bands.data, fixture.climate.bands, 2e-7);
  });
});

describe("as in pandas", () => {
  test.each(["week", "weekYear"])("the ISO %s, around thirty new years", (part) => {
    expect(labelled(datePart(fixture.weeks.times, part))).toEqual(fixture.weeks[part]);
  });

  test.each(fixture.periods)("each $unit with $options", ({ times, unit, options, starts, counts }) => {
    const groups = groupBy(resample(times, unit, options));
    expect(groups.labels.map(Number)).toEqual(starts);
    expect([...groups.aggregate(1, "len")]).toEqual(counts);
  });

  test.each(fixture.quantiles)(
    "$count quantile bins, with tied edges collapsed",
    ({ x, count, codes, edges }) => {
      const factor = bin(x, { quantiles: count }, { closed: "right" });
      expect([...factor.codes]).toEqual(codes);
      expectClose([factor.labels[0][0], ...factor.labels.map(([, high]) => high)], edges);
    },
  );
});

test("a start that the clock skips is where it jumps, and a time just past an edge is past it", () => {
  const berlin = { timeZone: "Europe/Berlin", offset: 2.5 * 3_600_000 };
  expect(resample(["2024-03-31 12:00"], "day", berlin).labels).toEqual([new Date("2024-03-31T01:00Z")]);
  const times = ["2024-01-02T00:00:00.000000", "2024-01-02T00:00:00.000001", "2 Jan 2024 0:00:00.0001"];
  expect([...resample(times, "day", { closed: "right" }).codes]).toEqual([0, 1, 1]);
  const nanoseconds = arrow.makeVector(
    arrow.makeData({
      type: new arrow.TimestampNanosecond(),
      data: BigInt64Array.of(0n, 1n).map((i) => 1_704_153_600n * 10n ** 9n + i),
    }),
  );
  expect([...resample(nanoseconds, "day", { closed: "right" }).codes]).toEqual([0, 1]);
});

test("objects of Temporal, Luxon, Day.js and moment are times, and plain ones are wall times", () => {
  const iso = "2024-01-15T23:30:00.000Z";
  const instant = Temporal.Instant.from(iso);
  const tokyo = { timeZone: "Asia/Tokyo" };
  const instants = [
    instant,
    instant.toZonedDateTimeISO("America/Lima"),
    DateTime.fromISO(iso, { zone: "Asia/Kolkata" }),
    dayjs(iso),
    moment(iso).utcOffset(120),
  ];
  for (const item of instants) expect(isoOf(item, tokyo)).toBe(iso);
  expect(isoOf(Temporal.PlainDateTime.from("2024-01-16T08:30"), tokyo)).toBe(iso);
  expect(isoOf(Temporal.PlainDate.from("2024-01-16").withCalendar("japanese"), tokyo)).toBe(
    "2024-01-15T15:00:00.000Z",
  );
  expect(isoOf(Temporal.PlainYearMonth.from("2024-02"))).toBe("2024-02-01T00:00:00.000Z");
  expect([...datePart([DateTime.invalid("none"), dayjs("none"), moment.invalid()], "month").codes]).toEqual([
    -1, -1, -1,
  ]);
  for (const item of [
    Duration.fromMillis(5),
    moment.duration(5),
    Temporal.PlainTime.from("10:00"),
    Temporal.PlainMonthDay.from("01-15"),
  ])
    expect(() => timeOf(item)).toThrow(TypeError);
});

describe("strings", () => {
  test.each([
    ["15 Jan 2024", "2024-01-15T00:00"],
    ["Jan 1 2000", "2000-01-01T00:00"],
    ["September 3rd, 2021 at 12:05\u202fAM", "2021-09-03T00:05"],
    ["15-Sept-2024 12 p.m.", "2024-09-15T12:00"],
    ["Mon, 15 Jan 2024 10:00:00 EST", "2024-01-15T15:00"],
    ["Mon Jan 15 2024 10:00:00 GMT+0100 (Central European Standard Time)", "2024-01-15T09:00"],
    ["2024-07-01T10:00[Europe/Berlin]", "2024-07-01T08:00"],
    ["2024-10-27T02:30+01:00[Europe/Berlin][u-ca=iso8601]", "2024-10-27T01:30"],
    ["2020-W53-7", "2021-01-03T00:00"],
    ["2025W011T0630Z", "2024-12-30T06:30"],
    ["2016-12-31T23:59:60Z", "2016-12-31T23:59:59.999"],
    ["2017-01-01T05:29:60+05:30", "2016-12-31T23:59:59.999"],
    ["2024.01.15", "2024-01-15T00:00"],
    ["Mon Jan 15 18:05:09 2024", "2024-01-15T18:05:09"],
    ["Fri Jan  5 18:05:09 2024", "2024-01-05T18:05:09"],
    ["Mon Jan 15 18:05:09 UTC 2024", "2024-01-15T18:05:09"],
    ["Mon Jan 15 06:05:09 PM UTC 2024", "2024-01-15T18:05:09"],
    ["Mon Jan 15 18:05:09 +0100 2024", "2024-01-15T17:05:09"],
    ["15/Jan/2024:18:05:09 -0700", "2024-01-16T01:05:09"],
    ["15Jan2024", "2024-01-15T00:00"],
    ["15JAN2024:18:05:09.25", "2024-01-15T18:05:09.250"],
    ["2024-01-15 18:05:09 +0000 UTC", "2024-01-15T18:05:09"],
    ["2024-01-15 18:05:09.5 +0100 CET m=+0.000012", "2024-01-15T17:05:09.500"],
    ["2024/01/15 7:05:09 PM GMT+1", "2024-01-15T18:05:09"],
    ["2024/01/15 7:05:09 PM GMT+5:30", "2024-01-15T13:35:09"],
    ["2024-015", "2024-01-15T00:00"],
    ["2024-366T18:05Z", "2024-12-31T18:05"],
    ["20240115180509", "2024-01-15T18:05:09"],
    ["2024Q1", "2024-01-01T00:00"],
    ["2024-Q4", "2024-10-01T00:00"],
    ["2024-01-15_18:05:09", "2024-01-15T18:05:09"],
  ])("%s is %s", (text, expected) => expect(timeOf(text)).toEqual(new Date(`${expected}Z`)));

  test("dateOrder reads the others, and leaves year-first ones alone", () => {
    const read = (dateOrder, ...texts) => texts.map((text) => isoOf(text, { dateOrder }).slice(0, 10));
    expect(read("dmy", "01/02/2024", "1.2.2024 18:00", "2024-02-01")).toEqual(Array(3).fill("2024-02-01"));
    expect(read("mdy", "01/02/2024", "1-2-2024, 6:00:00 PM")).toEqual(Array(2).fill("2024-01-02"));
    expect([...datePart(["NaT", "NA", " NaN ", "null", ""], "year").codes]).toEqual(Array(5).fill(-1));
  });

  // Luxon writes each format and, for the spoiled texts, is the judge of what they say.
  const FORMATS = [
    "yyyy-MM-dd'T'HH:mm:ssZZ",
    "yyyy/M/d h:mm:ss a",
    "d MMM yyyy HH:mm:ss",
    "MMMM d, yyyy, h:mm:ss a",
    "EEE, dd MMM yyyy HH:mm:ss ZZZ",
    "dd.MM.yyyy HH:mm:ss",
    "kkkk-'W'WW-c'T'HH:mm:ss",
  ];
  const seconds = fc.integer({ min: -2e9, max: 2e9 }).map((second) => 2 * second);
  const luxon = { zone: "+05:30", locale: "en-US" };
  const ours = { timeZone: "+05:30", dateOrder: "dmy" };
  const written = (second, format) =>
    DateTime.fromSeconds(second, { ...luxon, zone: "UTC+5:30" }).toFormat(format);

  test("in each format give the time that was written", () => {
    fc.assert(
      fc.property(
        seconds,
        fc.constantFrom(...FORMATS),
        (second, format) => void expect(+timeOf(written(second, format), ours)).toBe(1000 * second),
      ),
      { numRuns: 2000 },
    );
  });

  test("with a wrong digit give the time that they then say, or our error", () => {
    fc.assert(
      fc.property(
        seconds,
        fc.constantFrom(...FORMATS),
        fc.nat(),
        fc.nat(9),
        (second, format, place, digit) => {
          const digits = [...written(second, format).matchAll(/\d/g)];
          const text = [...digits[0].input].with(digits[place % digits.length].index, digit).join("");
          const { value, error } = attempt(() => timeOf(text, ours));
          const judged = DateTime.fromFormat(text, format, { ...luxon, zone: "UTC+5:30" });
          if (error) expect(error.message).toMatch(/^times at position 0/);
          else if (!/[25]9:60/.test(text)) expect(+value, text).toBe(+judged);
        },
      ),
      { numRuns: 4000 },
    );
  });

  test("made of any pieces give a time or our error", () => {
    const piece = fc.constantFrom(
      ..."2024 01 15 7 60 W T Z : - / . , + [ ] ( ) Jan Mon pm GMT UTC".split(" "),
      " ",
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        const { error } = attempt(() => timeOf(pieces.join("")));
        expect(error?.message ?? "times at position 0").toMatch(/^times at position 0/);
      }),
      { numRuns: 3000 },
    );
  });
});

const noleap = { units: "days since 2000-01-01", calendar: "noleap" };
expectRefusals(RangeError, [
  [() => timeOf("01/02/2024"), /pass dateOrder/],
  [() => timeOf("13/13/2024", { dateOrder: "dmy" }), /not a valid time with dateOrder "dmy"/],
  ...[
    "Tue, 15 Jan 2024",
    "2021-W53",
    "2024-01-15 13:00 PM",
    "2024-01-15 10:00 CST",
    "2024-01-15T10:00[Mars/Base]",
    "2024-01-15 10:00:60",
    "45306",
  ].map((text) => [() => timeOf(text, { dateOrder: "dmy" }), /times at position 0 .* not a valid/]),
  ...Object.entries({
    "Mon Jan 15 18:05:09 EST 2024": /"EST" is no offset/,
    "2024-01-15 18:05 CET": /"CET" is no offset/,
    "2024-01-15T10:00[Mars/Olympus]": /zone "Mars\/Olympus" is not known/,
    "2023-02-29": /calendar has no such day/,
    "2023-366": /has no such day$/,
    "Tue, 15 Jan 2024": /weekday does not match/,
    "15 Mai 2024": /"mai" is no English month/,
    "2024-01-15 25:00": /no clock shows/,
    "2024-01-15 10:00:60": /leap second/,
    "15 Jan 24": /pass firstYear/,
    "15. 1. 24": /a year needs four digits/,
    45306: /a count must be a number/,
    "15JAN24": /pass firstYear/,
    "12:30:45 PM": /a time of day needs a date/,
    "2024-01-15 18:05:09 +0100 -0500": /two different offsets/,
    soon: /no known spelling/,
  }).map(([text, cause]) => [() => timeOf(text), cause]),
  [() => timeOf(1, { units: "common_years since 2000-01-01" }), /only in the calendar "noleap"/],
  [() => timeOf(1, { units: "days since 2000-01-01 00:00 6:00" }), /whose origin is no/],
  [() => timeOf(1, { units: "months since 2000-01-01" }), /only in the calendar "360_day"/],
  [
    () => timeOf(1, { units: "years since 2000-01-01", calendar: "noleap" }),
    /only in the calendar "360_day"/,
  ],
  [() => timeOf(1, { units: "fortnights since 2000-01-01" }), /unit "fortnights" is not known/],
  [() => timeOf(1, { units: "days" }), /units is "days", but must be/],
  [() => timeOf(1, { units: "days since 1582-10-10" }), /origin is no/],
  [() => timeOf(1, { ...noleap, units: "days since 2000-02-29" }), /origin is no/],
  [() => timeOf(1, { ...noleap, calendar: "julian" }), /calendar must be one of/],
  [() => timeOf(1, { units: "days since 1-1-1" }), /before 1582-10-15/],
  [() => timeOf(9.97e36, noleap), /8,000 years from now; check units/],
  [() => timeOf(1, { ...noleap, timeZone: "Asia/Tokyo" }), /timeZone .* no meaning in the calendar "noleap"/],
  [() => timeOf(new Date(), noleap), /no meaning/],
  [() => resample([1], "week", noleap), /no meaning/],
  [() => datePart([1], "weekday", noleap), /no meaning/],
]);
expectRefusals(TypeError, [
  [() => timeOf(1, { calendar: "noleap" }), /calendar needs the option units/],
  [() => resample([1], "month", { startMonth: 4 }), /startMonth has no effect/],
  [() => datePart(arrow.vectorFromArray([new Date()]), "year", { units: "s" }), /units has no effect/],
]);
