import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { factorize, groupBy } from "../../src/index.ts";
import { dense, nested } from "../support/compare.js";

const plain = ({ codes, labels }) => ({ codes: [...dense(codes).data], labels });

describe("factorize", () => {
  const identity = (key) =>
    key == null || Number.isNaN(key.valueOf()) ? null : `${typeof key} ${key.valueOf()}`;
  const key = fc.oneof(
    fc.constantFrom(null, undefined, NaN, 0, -0, 1, "1", "", true, "__proto__", Infinity),
    fc.integer({ min: -5, max: 5 }),
    fc.string({ maxLength: 1 }),
    fc.constantFrom(0, 1, NaN).map((time) => new Date(time)),
  );

  test("codes lead back to the keys, and labels are distinct", () => {
    fc.assert(
      fc.property(
        fc.array(key, { size: "medium" }),
        fc.boolean(),
        fc.boolean(),
        (keys, sort, dropMissing) => {
          const { codes, labels } = factorize(keys, { sort, dropMissing });
          expect(Array.from(codes, (code) => identity(labels[code]))).toEqual(keys.map(identity));
          const seen = [...new Set(keys.map(identity))];
          const expected = [
            ...seen.filter((id) => id !== null),
            ...(!dropMissing && seen.includes(null) ? [null] : []),
          ];
          expect(sort ? labels.map(identity).sort() : labels.map(identity)).toEqual(
            sort ? expected.sort() : expected,
          );
        },
      ),
    );
  });

  test("typed arrays give what plain arrays give, in ascending order", () => {
    const numbers = fc.oneof(
      fc.array(fc.integer({ min: -9, max: 9 })),
      fc.array(fc.oneof(fc.double(), fc.nat(3), fc.constant(0.5))),
    );
    fc.assert(
      fc.property(
        numbers,
        fc.constantFrom(Float64Array, Float32Array, Int8Array, Uint32Array),
        fc.boolean(),
        (list, Class, sort) => {
          const typed = Class.from(list);
          const factor = factorize(typed, { sort });
          expect(factor).toEqual(factorize([...typed], { sort }));
          if (sort) expect(factor.labels).toEqual([...Float64Array.from(factor.labels).sort()]);
        },
      ),
    );
  });

  test("equal dates are one group, and not the number of their time", () => {
    expect(plain(factorize([new Date(5), 5, new Date(5)]))).toEqual({
      codes: [1, 0, 1],
      labels: [5, new Date(5)],
    });
  });

  test("keys do not meet Object.prototype", () => {
    expect([...groupBy(["valueOf", "k", "valueOf"]).aggregate(1, "len")]).toEqual([1, 2]);
  });

  test("64-bit keys stay exact, and match expected labels written as numbers", () => {
    const big = 2n ** 60n;
    expect(factorize(BigInt64Array.of(big + 1n, big, 10n, 9n)).labels).toEqual([9n, 10n, big, big + 1n]);
    expect([...factorize(BigInt64Array.of(2n, 1n), { labels: [1, 2] }).codes]).toEqual([1, 0]);
  });

  test("expected labels fix the groups", () => {
    const keys = ["b", "x", null, "a"];
    expect(plain(factorize(keys, { labels: ["c", "b", "a"] }))).toEqual({
      codes: [1, -1, -1, 2],
      labels: ["c", "b", "a"],
    });
    expect(plain(factorize(keys, { labels: ["a"], dropMissing: false }))).toEqual({
      codes: [-1, -1, 1, 0],
      labels: ["a", null],
    });
    expect(plain(factorize(keys, { labels: [null, "a"] }))).toEqual({
      codes: [-1, -1, 0, 1],
      labels: [null, "a"],
    });
  });

  test("codes are shaped as the keys", () => {
    expect(
      nested(
        factorize([
          ["b", "a"],
          ["a", null],
        ]).codes,
      ),
    ).toEqual([
      [1, 0],
      [0, -1],
    ]);
  });

  test("Arrow chunks may have different dictionaries", () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
    const chunk = (entries, codes) =>
      arrow.makeVector(
        arrow.makeData({
          type,
          data: Int8Array.from(codes),
          dictionary: arrow.vectorFromArray(entries, new arrow.Utf8()),
        }),
      );
    const column = chunk(["p", "q", "unused"], [0, 1]).concat(chunk(["q", "p"], [0, 0]));
    for (const keys of [
      column,
      flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ column }))).getChild("column"),
    ]) {
      expect(groupBy(keys).rows({ n: [1, "len"] })).toEqual([
        { key: "p", n: 1 },
        { key: "q", n: 3 },
      ]);
    }
  });

  test.each([
    [["x", "b", null, "a", "b"], undefined],
    [["x", "b", null, "a", "b"], new arrow.Utf8()],
    [[true, true, null, false, true], new arrow.Bool()],
    [[9, 7, null, 3, 7], new arrow.Int32()],
  ])("Arrow keys %j as %s", (list, type) => {
    const expected = factorize(list.slice(1));
    expect(factorize(arrow.vectorFromArray(list, type).slice(1))).toEqual(expected);
    expect(factorize(flechette.columnFromArray(list.slice(1)))).toEqual(expected);
  });
});

test("Arrow times match expected labels that are Dates, and the other way round", () => {
  const dates = [new Date(0), new Date(864e5)];
  expect([...factorize(arrow.vectorFromArray(dates), { labels: dates.toReversed() }).codes]).toEqual([1, 0]);
  expect([...factorize(dates, { labels: arrow.vectorFromArray(dates.toReversed()) }).codes]).toEqual([1, 0]);
});
