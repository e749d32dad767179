// Amounts and dates as spreadsheets write them.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { datePart, toNumbers, toTimes } from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

const one = (read) => (text, options) => read([text], options)[0];
const [number, time] = [one(toNumbers), one(toTimes)];
const attempt = (call) => {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof RangeError && /at position 0/.test(error.message))) throw error;
    return "refused";
  }
};

describe("numbers", () => {
  test.each([
    ["($40.25)", -40.25],
    ["$(40.25)", -40.25],
    [" $ (1,040.25) ", -1040.25],
    ["-$5", -5],
    ["$-5", -5],
    ["5.10-", -5.1],
    ["5- EUR", -5],
    ["+5 EUR", 5],
    ["US$.5", 0.5],
    ["12%", 12],
    ["EUR.5", "refused"],
    ["12,34,567.5", 1234567.5],
    ["-Inf", -Infinity],
    ["INFINITY", Infinity],
    ["n/a", NaN],
    [" $-   ", 0],
    ["-   EUR ", 0],
    ...[
      "$",
      "-",
      "$()",
      "EUR 20.-",
      "20.- EUR",
      "()",
      "(-5)",
      "-5-",
      "$5$",
      "$5 EUR",
      "(5",
      "5+",
      "$NaN",
      "£5",
      "1,00,00",
      "1,00 000",
      "infinite",
    ].map((text) => [text, "refused"]),
  ])("%j is %s", (text, expected) => {
    expect(attempt(() => number(text, { symbol: ["$", "US$", "EUR", "%"], decimal: "." }))).toBe(expected);
  });

  test("a power of ten moves the point of a text, and multiplies any other value", () => {
    const options = { scaleFactor: 100, addOffset: 1, missingValue: [-9.99, "-"] };
    expect([...toNumbers(["19.99", 19.99, "1.999e1", "-9.990", "-", 2n], options)]).toEqual([
      2000,
      19.99 * 100 + 1,
      2000,
      NaN,
      NaN,
      201,
    ]);
    expect(number("3", { scaleFactor: 0.1 })).toBe(0.3);
    expect(number("3", { scaleFactor: 0.2 })).toBe(3 * 0.2);
  });

  // The number is built from its parts, so the reference parses nothing but JavaScript's own notation.
  test("any amount, in any notation, is read as its digits say", () => {
    const digits = (minLength, maxLength) =>
      fc.stringMatching(new RegExp(`^\\d{${minLength},${maxLength}}$`));
    const amounts = fc.record({
      whole: fc.tuple(fc.integer({ min: 1, max: 9 }), digits(0, 18)).map((parts) => parts.join("")),
      fraction: digits(0, 6),
      decimal: fc.constantFrom(".", ","),
      groups: fc.constantFrom(/$^/g, /\B(?=(\d{3})+$)/g, /\B(?=(\d\d)*\d{3}$)/g),
      separator: fc.constantFrom("other", " ", "'", "\u202f"),
      form: fc.constantFrom("#", "-#", "(#)", "#-", "€#", "# €", "-€ #", "€ (#)", "(# €)", "#- €", " +#€ "),
      power: fc.integer({ min: -20, max: 20 }),
    });
    const property = fc.property(amounts, ({ whole, fraction, decimal, groups, separator, form, power }) => {
      const parted = whole.replace(groups, separator !== "other" ? separator : decimal === "." ? "," : ".");
      const text = form.replace("#", parted + (fraction && decimal + fraction));
      const expected = Number(`${/[-(]/.test(form) ? "-" : ""}${whole}.${fraction}0e${power}`);
      expect(number(text, { decimal, symbol: "€", scaleFactor: Number(`1e${power}`) }), text).toBe(expected);
    });
    fc.assert(property, { numRuns: 3000 });
  });

  test("any jumble of a number's characters is read as JavaScript reads it, or refused", () => {
    const jumbles = fc.string({ unit: fc.constantFrom(..."0019..eE+-x $(),"), maxLength: 7 });
    const property = fc.property(jumbles, (text) => {
      const plain = /x/.test(text) ? NaN : Number(text);
      const expected = text.trim() === "" ? NaN : Number.isFinite(plain) ? plain : "refused";
      expect(
        attempt(() => number(text)),
        text,
      ).toBe(expected);
    });
    fc.assert(property, { numRuns: 5000 });
  });
});

describe("times", () => {
  test("a year of two digits falls in the hundred years from firstYear, in each spelling", () => {
    const days = fc.date({ min: new Date("1930-01-01"), max: new Date("2029-12-31"), noInvalidDate: true });
    const property = fc.property(days, (date) => {
      const [weekday, day, name, year] = date.toUTCString().split(" ");
      const [month, yy] = [date.getUTCMonth() + 1, year.slice(2)];
      const midnight = Date.UTC(+year, month - 1, +day);
      for (const [text, dateOrder, expected = midnight] of [
        [`${month}/${+day}/${yy}`, "mdy"],
        [`${day}.${month}.${yy} 1:00 PM`, "dmy", midnight + 13 * 3_600_000],
        [`${day}-${name}-${yy}`],
        [`${weekday} ${day} ${name} ${yy} 00:00 GMT`],
        [`${name} ${day}, ${yy}`],
        [`${day}${name}${yy}:00:00:00`],
        [`${name}-${yy}`, undefined, Date.UTC(+year, month - 1)],
      ]) {
        expect(time(text, { dateOrder, firstYear: 1930 }), text).toBe(expected);
        expect(() => time(text, { dateOrder })).toThrow("firstYear");
      }
    });
    fc.assert(property);
    expect(time("1/1/1901", { dateOrder: "dmy", firstYear: 1950 })).toBe(Date.UTC(1901, 0));
    expect(attempt(() => time("Mar 5 10:00", { firstYear: 1950 }))).toBe("refused");
  });

  test.each(["America/Los_Angeles", "UTC", "Pacific/Auckland"])(
    "a serial date is the wall time that it shows, in %s",
    (timeZone) => {
      const property = fc.property(fc.integer({ min: 61, max: 60_000 }), fc.nat(1439), (day, minute) => {
        const wall = new Date(Date.UTC(1899, 11, 30 + day, 0, minute)).toISOString().slice(0, 16);
        const serial = (day + minute / 1440).toPrecision(15);
        expect([...toTimes([serial, +serial], { units: "excel", timeZone })]).toEqual(
          Array(2).fill(time(wall, { timeZone })),
        );
      });
      fc.assert(property);
      expect([...datePart(Int32Array.of(45_323), "month", { units: "excel", timeZone }).codes]).toEqual([1]);
    },
  );

  test("serial dates before March 1900 are Excel's", () => {
    expect([...toTimes([1, 59, 61, null], { units: "excel" })]).toEqual([
      Date.UTC(1900, 0, 1),
      Date.UTC(1900, 1, 28),
      Date.UTC(1900, 2, 1),
      NaN,
    ]);
  });
});

// A pattern that took time by the square of these lengths would need hours, and fail by the runner's timeout.
test("a text of a million characters is read or refused, whatever it repeats", () => {
  const pieces = fc.string({
    unit: fc.constantFrom(..."10 .,-+/:[]=(aT$e\u00a0"),
    minLength: 1,
    maxLength: 4,
  });
  const starts = fc.constantFrom(
    "",
    "1",
    "2024-01-01",
    "2024-01-01T00:00:00.",
    "2024[",
    "1 Jan ",
    "1,000",
    "12:30",
  );
  const property = fc.property(starts, pieces, pieces, (start, repeated, end) => {
    const text = `${start}${repeated.repeat(1e6 / repeated.length)}${end}x`;
    for (const options of [
      {},
      { decimal: ".", symbol: "$", scaleFactor: 100 },
      { decimal: ",", missingValue: `${text}!` },
    ])
      expect(attempt(() => number(text, options))).toBe("refused");
    expect(attempt(() => time(text, { units: "s", firstYear: 1950, missingValue: -1 }))).toBe("refused");
  });
  fc.assert(property, {
    numRuns: 150,
    examples: [
      ["", "1", "1"],
      ["1", ",000", ","],
      ["1", ",00", ","],
      ["", " ", "1"],
    ],
    endOnFailure: true,
  });
});

expectRefusals(RangeError, [
  [() => number("$5"), /is "\$5".*pass symbol: "\$"/],
  [() => number("1.200,50 €"), /pass symbol: "€"/],
  [() => number("Rs.500"), /pass symbol: "Rs\."/],
  [() => number("Rs.500", { symbol: "Rs" }), /"Rs\.".*add it to symbol/],
  [() => number("–5"), /is not a decimal number; if it stands for no data/],
  [() => number("(5)"), /negative amount.*symbol/],
  [() => number("£5", { symbol: "$" }), /"£".*add it to symbol/],
  [() => number("$1,234", { symbol: "$" }), /is "\$1,234".*pass decimal/],
  ...["", "-", "–", "1k"].map((symbol) => [
    () => number("5", { symbol }),
    new RegExp(`symbol must be.*got "${symbol}"`),
  ]),
  [() => time("3/5/24"), /pass firstYear.*and dateOrder/],
  [() => time("3/5/24", { firstYear: 1950 }), /pass dateOrder/],
  [() => time("1/1/24", { firstYear: 50 }), /firstYear must be/],
  [() => time("45323"), /units such as "excel"/],
  ...[60.5, -1].map((serial) => [
    () => time(serial, { units: "excel" }),
    new RegExp(`is ${serial}, which is no real day`),
  ]),
  [() => time(1e9, { units: "excel", timeZone: "Asia/Tokyo" }), /over 8,000 years/],
  [() => datePart([1], "day", { units: "excel", calendar: "noleap" }), /"excel" has no meaning/],
]);
