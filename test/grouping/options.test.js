import * as arrow from "apache-arrow";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createKeyedAccumulator, factorize, groupBy, toNested } from "../../src/index.ts";

describe("groupBy", () => {
  const key = fc.constantFrom("b", "a", "c", null);
  const pairs = fc.array(fc.tuple(key, fc.constantFrom(2, 1, NaN)), { maxLength: 60, size: "max" });

  test("makes the groups that a Map makes, under every option, and its codes index them", () => {
    fc.assert(
      fc.property(
        pairs,
        fc.record({ observed: fc.boolean(), sort: fc.boolean(), dropMissing: fc.boolean() }),
        (list, options) => {
          const [a, b] = [0, 1].map((i) => list.map((pair) => pair[i]));
          const ids = list.map(([a, b]) =>
            options.dropMissing && !(a && b) ? undefined : `${a ?? "~"} ${b || "~"}`,
          );
          const groups = groupBy({ a, b }, options);
          const columns = groups.columns({ n: [1, "len"] });
          const names = columns.a.map((a, i) => `${a ?? "~"} ${columns.b[i] ?? "~"}`);
          expect(Array.from(groups.codes, (code) => names[code])).toEqual(ids);
          expect([...columns.n]).toEqual(names.map((name) => ids.filter((id) => id === name).length));
          const seen = [...new Set(ids)].filter(Boolean);
          if (options.observed) expect(names).toEqual(options.sort ? seen.sort() : seen);
          else
            expect(groups.labels.a).toEqual(
              factorize(a, { sort: options.sort, dropMissing: options.dropMissing }).labels,
            );
          expect(groups.rows({ n: [1, "len"] }).map(({ n }) => n)).toEqual([...columns.n]);
        },
      ),
    );
  });

  test("is not changed by changes to its codes", () => {
    const groups = groupBy(["b", "a"]);
    groups.codes.fill(0);
    expect([...groups.aggregate([1, 2])]).toEqual([2, 1]);
  });

  test("keeps a dictionary's order, across chunks", () => {
    const chunk = (...indices) =>
      arrow.makeData({
        type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8(), 0, true),
        data: Int8Array.from(indices),
        dictionary: arrow.vectorFromArray(["low", "mid", "high", "top"], new arrow.Utf8()),
      });
    const level = new arrow.Vector([chunk(2, 2), chunk(0, 1)]);
    expect(factorize(level, { sort: "dictionary" })).toEqual({
      codes: Int32Array.of(2, 2, 0, 1),
      labels: ["low", "mid", "high"],
    });
    expect(toNested(groupBy(level, { sort: "dictionary" }).columns({ n: [1, "len"] }))).toEqual({
      key: ["low", "mid", "high"],
      n: [1, 1, 2],
    });
  });

  test("a keyed accumulator over a record gives what observed does, however it is split", () => {
    fc.assert(
      fc.property(pairs, fc.nat(60), (list, cut) => {
        const [a, b] = [0, 1].map((i) => list.map((pair) => pair[i]));
        const x = list.map((_, i) => i);
        const part = (from, to) => [a, b, x].map((column) => column.slice(from, to));
        const [[a1, b1, x1], [a2, b2, x2]] = [part(0, cut), part(cut)];
        const later = createKeyedAccumulator(["sum", "last"]).add({ b: b2, a: a2 }, x2).toBytes();
        const groups = groupBy({ a, b }, { observed: true });
        expect(
          createKeyedAccumulator(["sum", "last"]).add({ a: a1, b: b1 }, x1).merge(later).result(),
        ).toEqual({
          labels: groups.labels,
          values: groups.aggregate(x, ["sum", "last"]),
        });
      }),
    );
  });
});
