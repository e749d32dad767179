import * as arrow from "apache-arrow";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { datePart, resample, seasons } from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

const DAY = 864e5;
const iso = ({ labels }) => labels.map((date) => date.toISOString());

// The clock on the wall, by asking Intl about every single instant.
const formats = {};
function clock(time, timeZone) {
  const numeric = Object.fromEntries(
    ["year", "month", "day", "hour", "minute", "second"].map((field) => [field, "numeric"]),
  );
  formats[timeZone] ??= new Intl.DateTimeFormat("en-US", { ...numeric, timeZone, hourCycle: "h23" });
  const { year, month, day, hour, minute, second } = Object.fromEntries(
    formats[timeZone].formatToParts(time).map(({ type, value }) => [type, Number(value)]),
  );
  const days = Date.UTC(year, month - 1, day) / DAY;
  const weekday = new Date(days * DAY).getUTCDay() || 7;
  return {
    year,
    month,
    day,
    hour,
    minute,
    second,
    days,
    weekday,
    quarter: Math.ceil(month / 3),
    dayOfYear: days - Date.UTC(year, 0, 0) / DAY,
  };
}

// Each zone with a day on which its clocks did something odd.
const ODD_DAYS = [
  ["UTC", "1969-12-31"],
  ["Europe/Berlin", "2023-10-29"],
  ["Europe/Berlin", "2023-03-26"],
  ["America/Sao_Paulo", "2018-11-04"],
  ["America/Sao_Paulo", "2018-02-18"],
  ["America/Havana", "2023-11-05"],
  ["Australia/Lord_Howe", "2023-10-01"],
  ["Australia/Lord_Howe", "2023-04-02"],
  ["Asia/Kathmandu", "1986-01-01"],
  ["Pacific/Apia", "2011-12-30"],
  ["Africa/Monrovia", "1972-01-07"],
  ["America/Toronto", "1919-03-31"],
  ["America/New_York", "1883-11-18"],
  ["America/Recife", "2000-10-15"],
];
const samples = (spread) =>
  fc
    .tuple(
      fc.constantFrom(...ODD_DAYS),
      fc.array(fc.integer({ min: -200, max: 200 }), { minLength: 1, maxLength: 12 }),
      fc.constantFrom(0, -1, 7),
    )
    .map(([[timeZone, day], steps, nudge]) => ({
      timeZone,
      times: steps.map((step) => Date.parse(day) + step * spread + nudge),
    }));

describe("resample", () => {
  const minutes = (c) => (c.days * 24 + c.hour) * 60 + c.minute;
  const units = [
    ["minute", 3e5, (c, every) => Math.floor(minutes(c) / every)],
    ["hour", 9e5, (c, every) => Math.floor(minutes(c) / 60 / every)],
    ["day", 9e5, (c, every) => Math.floor(c.days / every)],
    ["week", DAY / 4, (c, every) => Math.floor((c.days + 3) / 7 / every)],
    ["month", DAY, (c, every) => Math.floor((c.year * 12 + c.month - 1) / every)],
    ["quarter", DAY, (c, every) => Math.floor((c.year * 4 + c.quarter - 1) / every)],
    ["year", 9 * DAY, (c, every) => Math.floor(c.year / every)],
  ];

  test.each(units)("%s periods follow the wall clock", (unit, spread, periodOf) => {
    fc.assert(
      fc.property(samples(spread), fc.constantFrom(1, 1, 2, 5), ({ timeZone, times }, count) => {
        const every = unit === "minute" ? count * 15 : count;
        const { codes, labels } = resample(times, unit, { every, timeZone });
        const period = (time) => periodOf(clock(time, timeZone), every);
        expect([Math.min(...codes), Math.max(...codes)]).toEqual([0, labels.length - 1]);
        for (const [i, time] of times.entries()) {
          const [start, next] = [labels[codes[i]], labels[codes[i] + 1] ?? Infinity].map(Number);
          expect(start <= time && time < next).toBe(true);
          const wentBack = minutes(clock(time, timeZone)) < minutes(clock(start, timeZone));
          if (!wentBack) expect(period(start)).toBe(period(time));
          // A period begins where the clock enters it, or goes back to its start.
          const repeated = minutes(clock(start, timeZone)) < minutes(clock(start - 1, timeZone));
          if (!repeated) expect(period(start - 1)).toBeLessThan(period(start));
        }
      }),
      { numRuns: 100 },
    );
  });

  test("a midnight that does not exist", () => {
    const days = resample(["2018-11-04T02:30Z", "2018-11-04T03:30Z"], "day", {
      timeZone: "America/Sao_Paulo",
    });
    expect([[...days.codes], iso(days)]).toEqual([
      [0, 1],
      ["2018-11-03T03:00:00.000Z", "2018-11-04T03:00:00.000Z"],
    ]);
  });

  test("an hour that repeats", () => {
    const hours = resample(["2023-10-29T00:30Z", "2023-10-29T01:30Z"], "hour", { timeZone: "Europe/Berlin" });
    expect([[...hours.codes], iso(hours)]).toEqual([
      [0, 1],
      ["2023-10-29T00:00:00.000Z", "2023-10-29T01:00:00.000Z"],
    ]);
  });

  test("a day that was skipped, and one that began twice", () => {
    expect(resample(["2011-12-29", "2011-12-31"], "day", { timeZone: "Pacific/Apia" }).labels).toHaveLength(
      2,
    );
    const twice = resample(["2006-10-29T02:30:30Z", "2006-10-29T03:00Z"], "day", {
      timeZone: "America/St_Johns",
    });
    expect(iso(twice)).toEqual(["2006-10-29T02:30:00.000Z"]);
  });

  test("short units, fixed offsets, fractions and missing times", () => {
    expect([...resample([-0.5, null, 0.5, "", new Date(NaN), 2], "millisecond").codes]).toEqual([
      0, -1, 1, -1, -1, 3,
    ]);
    expect(iso(resample([95_000], "second", { every: 30 }))).toEqual(["1970-01-01T00:01:30.000Z"]);
    expect(iso(resample([0], "day", { timeZone: "+05:30" }))).toEqual(["1969-12-31T18:30:00.000Z"]);
    expect(iso(resample(["0050-06-01"], "year"))).toEqual(["0050-01-01T00:00:00.000Z"]);
    for (const factor of [
      resample([null], "day"),
      datePart([null], "year"),
      seasons([null], undefined, { perYear: true }),
    ]) {
      expect(factor).toEqual({ codes: Int32Array.of(-1), labels: [] });
    }
  });

  test("the zone is not asked per element", () => {
    const format = vi.spyOn(Intl.DateTimeFormat.prototype, "format", "get");
    const times = Float64Array.from({ length: 100_000 }, (_, i) => 1.7e12 + ((i * 7919) % 100_000) * 300_000);
    resample(times, "hour", { timeZone: "Europe/Berlin" });
    datePart(times, "hour", { timeZone: "Europe/Berlin" });
    expect(format.mock.calls.length).toBeGreaterThan(0);
    expect(format.mock.calls.length).toBeLessThan(400);
    format.mockRestore();
  });
});

describe("reading times", () => {
  const read = (times, timeZone) => iso(resample(times, "millisecond", { timeZone }));

  test.each([
    "2001-01-31T06:55",
    "2001-01-31 06:55:00",
    "2001-01-31t06:55:00.000000",
    "2001-01-31T06:55:00,0",
    " 2001/01/31 06:55\r",
    "\ufeff2001/1/31  6:55",
    "20010131T0655",
    "2001-01-31T11:55Z",
    "2001-01-31 11:55:00 UTC",
    "2001-01-31T17:25:00+05:30",
    "2001-01-31 03:55:00 -0800",
    "2001-01-31 12:55+01",
  ])("%j", (text) => {
    expect(read([text], "America/New_York")).toEqual(["2001-01-31T11:55:00.000Z"]);
  });

  test("a date alone is midnight in the zone", () => {
    expect(read(["2001-02", "2001-02-01", "2001-01-31T24:00"], "Asia/Tokyo")).toEqual([
      "2001-01-31T15:00:00.000Z",
    ]);
  });

  test("a repeated wall time is the earlier one, and a skipped one moves on by the jump", () => {
    expect(read(["2023-10-29 02:30"], "Europe/Berlin")).toEqual(["2023-10-29T00:30:00.000Z"]);
    expect(read(["2023-03-26 02:30"], "Europe/Berlin")).toEqual(["2023-03-26T01:30:00.000Z"]);
  });

  test("every container gives the same time", () => {
    const [time, text] = [981_000_000_123, "2001-02-01T04:00:00.123Z"];
    const columns = [
      arrow.vectorFromArray([time], new arrow.TimestampMicrosecond()),
      arrow.vectorFromArray([text]),
    ];
    for (const times of [
      [new Date(time)],
      [BigInt(time)],
      BigInt64Array.of(BigInt(time)),
      [[time]],
      ...columns,
    ])
      expect(read(times)).toEqual([text]);
  });

  test.each([
    "31/01/2001",
    "01/02/03",
    "1/2/2001 06:55",
    "Jan 32, 2001",
    "2001-02-29",
    "2001-13-01",
    "2001-01-31 25:00",
    "2001-01-31 06:60",
    "2001-01-31 16:55 PM",
    "981000000000",
  ])("%j is refused, with its position", (text) => {
    expect(() => resample(["2001-01-01", text], "day")).toThrow(`times at position 1 is "${text}"`);
  });
});

test("datePart reads the wall clock", () => {
  const parts = fc.constantFrom("year", "quarter", "month", "day", "dayOfYear", "weekday", "hour", "minute");
  fc.assert(
    fc.property(fc.oneof(samples(9e5), samples(9 * DAY)), parts, ({ timeZone, times }, part) => {
      const { codes, labels } = datePart(times, part, { timeZone });
      expect(Array.from(codes, (code) => labels[code])).toEqual(
        times.map((time) => clock(time, timeZone)[part]),
      );
      if (part === "year") expect([Math.min(...codes), Math.max(...codes)]).toEqual([0, labels.length - 1]);
    }),
  );
});

describe("seasons", () => {
  test("each time goes to the season of its month, and to that season's latest start", () => {
    const months = { NDJFM: [11, 12, 1, 2, 3], JJAS: [6, 7, 8, 9], O: [10] };
    const names = Object.keys(months);
    fc.assert(
      fc.property(samples(9 * DAY), ({ timeZone, times }) => {
        const pooled = seasons(times, names, { timeZone });
        const yearly = seasons(times, names, { timeZone, perYear: true });
        for (const [i, time] of times.entries()) {
          const { year, month } = clock(time, timeZone);
          const name = names.find((one) => months[one].includes(month));
          expect(pooled.labels[pooled.codes[i]]).toBe(name);
          const first = months[name]?.[0];
          const start = name && { year: first > month ? year - 1 : year, month: first, day: 1 };
          if (name) expect(clock(yearly.labels[yearly.codes[i]], timeZone)).toMatchObject(start);
          else expect(yearly.codes[i]).toBe(-1);
        }
      }),
    );
  });

  test("winter takes the December before it", () => {
    const times = ["2021-12-15", "2022-01-15", "2022-02-15", "2022-12-15"];
    expect([...seasons(times, undefined, { perYear: true }).codes]).toEqual([0, 0, 0, 4]);
    expect(seasons(times, undefined, { perYear: true, dropIncomplete: true })).toEqual({
      codes: Int32Array.of(0, 0, 0, -1),
      labels: [new Date("2021-12-01")],
    });
    expect([...seasons(times, undefined, { dropIncomplete: true }).codes]).toEqual([0, 0, 0, -1]);
  });

  test("a lone J, M or A follows the season before it", () => {
    expect([...seasons(["2020-05-01", "2020-03-01"], ["JFMA", "M", "JJAS"]).codes]).toEqual([1, 0]);
  });
});

expectRefusals(RangeError, [
  [() => resample([0], "day", { timeZone: "Mars/Olympus" }), /timeZone "Mars\/Olympus" is not known.*IANA/],
  [() => resample([0, 1.7e12], "second"), /1970-01-01.*2023-11-14.*past the limit.*longer unit/],
  [() => resample([0, 1.7e15], "year"), /position 1 is 1700000000000000.*milliseconds/],
  [() => datePart([null, -Infinity], "year"), /position 1 is -Infinity/],
  [() => resample([0], "days"), /unit must be one of/],
  [() => resample([0], "day", { every: 0 }), /every must be a whole number from 1/],
  [() => datePart([0], "fortnight"), /part must be one of/],
  [() => seasons([0], ["DJF", "FMA"]), /"DJF" and "FMA" overlap/],
  [() => seasons([0], ["winter"]), /names\[0\] is "winter"/],
  [() => seasons([0], ["J"]), /fits several months/],
]);
expectRefusals(TypeError, [[() => datePart([true], "year"), /times at position 0 is true/]]);
