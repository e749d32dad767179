import { describe, expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";
import { expectClose } from "../support/compare.js";

const zeros = ({ length }) => new Int32Array(length);

describe("series", () => {
  test("with halfLife and adjust: false, a value takes the share that the mean has lost", () => {
    const options = { func: "nanewm", halfLife: 2, adjust: false, orderBy: [0, 2, 4, 6, 6] };
    expectClose(aggregate([0, 0, 0, 0, 0], [8, 0, NaN, 16, 99], options), [8, 4, 4, 13, 13]);
  });

  test("interpolate leaves a gap whose ends lie more than maxGap apart", () => {
    const values = [0, NaN, 2, NaN, NaN, 5];
    const fill = (options) => [...aggregate(zeros(values), values, { func: "interpolate", ...options })];
    expect(fill({ maxGap: 2 })).toEqual([0, 1, 2, NaN, NaN, 5]);
    expect(fill({ maxGap: 3 })).toEqual([0, 1, 2, 3, 4, 5]);
    expect(fill({ maxGap: 3n, orderBy: [0n, 5n, 10n, 11n, 12n, 13n] })).toEqual([0, NaN, 2, 3, 4, 5]);
  });
});
