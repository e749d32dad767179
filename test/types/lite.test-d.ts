import { expectTypeOf, test } from "vitest";
import * as main from "../../src/index.js";
import { type AggregateOptions, aggregate, summarize } from "../../src/lite/index.js";

declare const codes: Int32Array;
declare const floats: Float32Array;
declare const rows: { city: string; day: Date; mm: number | null; wet?: boolean; id: bigint }[];

test("aggregate has the main entry point's types", () => {
  expectTypeOf(aggregate(codes, floats)).toEqualTypeOf(main.aggregate(codes, floats));
  expectTypeOf(aggregate(codes, [1, null], "nanmean")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate([0], 1, "count")).toEqualTypeOf<Int32Array>();
  expectTypeOf(aggregate([0], [true], { func: "any", fillValue: true })).toEqualTypeOf<Uint8Array>();
  expectTypeOf(aggregate(codes, floats, { func: "quantile", q: 0.9, size: 3 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(codes, floats, { size: 3 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(codes, floats, (list) => list.join())).toEqualTypeOf<(string | undefined)[]>();
  expectTypeOf(aggregate(codes, floats, { func: (list) => list.join(), fillValue: "" })).toEqualTypeOf<
    string[]
  >();
});

test("summarize has the main entry point's types", () => {
  const result = summarize(rows, {
    by: { city: "city", year: (row) => row.day.getFullYear() },
    where: (row) => row.wet,
    dropMissing: false,
    results: {
      n: "len",
      mm: ["mm", { func: "nanstd", ddof: 1 }],
      latest: ["day", "max"],
      all: ["mm", (list) => list.join()],
    },
  });
  expectTypeOf(result).toEqualTypeOf<
    {
      city: string | null;
      year: number | null;
      n: number;
      mm: number;
      latest: Date | undefined;
      all: string | undefined;
    }[]
  >();
  expectTypeOf(summarize(rows, { by: ["city", "wet"] })).toEqualTypeOf(
    main.summarize(rows, { by: ["city", "wet"] }),
  );
  const parsed = JSON.parse("[]");
  expectTypeOf(summarize(parsed, { by: "a", results: { b: ["b"] } })).toEqualTypeOf(
    main.summarize(parsed, { by: "a", results: { b: ["b"] } }),
  );
});

test("every function that takes text compiles on strings and dates", () => {
  const [row] = summarize(rows, {
    results: { a: ["city", "nanlen"], b: ["day", "count"], c: ["city", "nunique"], d: ["city", "last"] },
  });
  expectTypeOf(row.a + row.b + row.c).toEqualTypeOf<number>();
});

test("a union of names compiles only if lite has them all", () => {
  const [known, unknown] = [{} as "sum" | "mean", {} as "sum" | "sem"];
  expectTypeOf(aggregate(codes, floats, { func: known })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(codes, floats, known)).toEqualTypeOf<Float32Array>();
  summarize(rows, { results: { a: ["mm", known], b: ["mm", { func: known }] } });
  // @ts-expect-error
  aggregate(codes, floats, unknown);
  // @ts-expect-error
  aggregate(codes, floats, { func: unknown });
  // @ts-expect-error
  summarize(rows, { results: { a: ["mm", unknown] } });
  // @ts-expect-error
  summarize(rows, { results: { a: ["mm", { func: unknown }] } });
});

test("the type of the options survives the change of import", () => {
  const options: AggregateOptions<"max"> = { func: "max", fillValue: 2 };
  const same: main.AggregateOptions<"max"> = { func: "max", fillValue: 2 };
  expectTypeOf(aggregate(codes, floats, options)).toEqualTypeOf(main.aggregate(codes, floats, same));
});
