import { expect, test } from "vitest";
import { datePart, resample } from "../../src/index.ts";

const labelled = ({ codes, labels }) => Array.from(codes, (code) => labels[code]);

test("regular time strings take the quick way, and the rest the slow one", () => {
  const timeOf = (text) => resample([text], "millisecond").labels[0].toISOString();
  expect(timeOf("2001-01-31T06:55:00-03:30")).toBe("2001-01-31T10:25:00.000Z");
  expect(timeOf("2001-01-31T6:05:00.5")).toBe("2001-01-31T06:05:00.500Z");
  for (const text of ["2001-01-31T06:55:00.Z", "2001-0x-31"])
    expect(() => timeOf(text)).toThrow(/not a valid time/);
});

test("a clock that is set back into the year before, or within a period, is followed", () => {
  // Phoenix went from 00:01 on 1 January 1944 back to 23:01.
  const times = ["1944-01-01T06:00:30Z", "1944-01-01T06:30:00Z", "1944-01-01T08:00:00Z"];
  expect(labelled(datePart(times, "year", { timeZone: "America/Phoenix" }))).toEqual([1944, 1943, 1944]);
  const { labels } = resample(["2023-03-26T03:30Z"], "hour", { every: 6, timeZone: "Europe/Berlin" });
  expect(labels).toEqual([new Date("2023-03-25T23:00Z")]);
});
