import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import { describe, expect, test } from "vitest";
import { aggregate, createAccumulator, transform } from "../../src/index.ts";
import { nested } from "../support/compare.js";

describe("strings", () => {
  const g = [0, 0, 0, 0, 2, 3, 2];
  const words = ["b", null, "B", "b", "é", null, ""];
  const none = undefined;
  const containers = {
    "a plain array": words,
    "apache-arrow": arrow.vectorFromArray(words, new arrow.Utf8()),
    "an apache-arrow dictionary": arrow.vectorFromArray(words),
    flechette: flechette.columnFromArray(words, flechette.utf8()),
  };

  test.each(Object.entries(containers))("in %s are counted, compared and moved", (_, values) => {
    const expected = {
      len: Int32Array.of(4, 0, 2, 1),
      nanlen: Int32Array.of(3, 0, 2, 0),
      nunique: Int32Array.of(3, 0, 2, 1),
      nannunique: Int32Array.of(2, 0, 2, 0),
      min: [none, none, "", none],
      nanmin: ["B", none, "", none],
      nanmax: ["b", none, "é", none],
      nanmode: ["b", none, "", none],
      nanlast: ["b", none, "", none],
      nth: [none, none, "", none],
      nannth: ["B", none, "", none],
      ffill: ["b", "b", "B", "b", "é", none, ""],
      bfill: ["b", "B", "B", "b", "é", none, ""],
      shift: [none, "b", none, "B", none, none, "é"],
      rank: Float64Array.of(2.5, NaN, 1, 2.5, 2, NaN, 1),
      argmax: Int32Array.of(-1, -1, 4, -1),
      nanargmin: Int32Array.of(2, -1, 6, -1),
      cumcount: Int32Array.of(0, 1, 2, 3, 0, 0, 1),
      sort: ["B", "b", "b", none, "", none, "é"],
      cummax: ["b", none, none, none, "é", none, "é"],
      nancummin: ["b", "b", "B", "B", "é", none, ""],
    };
    expect(aggregate(g, values, { func: Object.keys(expected), n: 1 })).toStrictEqual(expected);
    expect(aggregate(g, values, { func: "shift", periods: -2, fillValue: "-" })).toEqual([
      "B",
      "b",
      "-",
      "-",
      "-",
      "-",
      "-",
    ]);
    expect(transform(g, values, "nanmax")).toEqual(["b", "b", "b", "b", "é", none, "é"]);
    expect(nested(aggregate(g, values, { func: "nantopk", k: -2 }))).toEqual([
      ["B", none, "", none],
      ["b", none, "é", none],
    ]);
    expect(() => createAccumulator("argmax").add(g, values)).toThrow(/an accumulator keeps only numbers/);
    expect(aggregate(g, 1, "cumcount")).toEqual(expected.cumcount);
    expect(aggregate(g, values, "array")[2]).toEqual(["é", ""]);
    expect(() => aggregate(g, values, "sum")).toThrow(/strings suit only/);
  });
});
